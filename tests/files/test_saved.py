import datetime
import json
import os
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from pyomo_maxmin import FileError, Instance, InvalidInstanceError, Result, read, solve, verify
from tests.oracles import GAP_INSTANCES, random_instance

SAVED = Path(__file__).parents[1] / "saved"
LABELS = [
    *(1, "1", "1'", ("a", (2, "b")), 2.5, None, "é\ud800", "", "1/3"),
    *(datetime.date(2026, 1, 2), frozenset({3}), Fraction(1, 3), Decimal("0.1")),
]


@pytest.mark.parametrize("seed", range(60))
def test_instances_and_results_come_back_whole(tmp_path, seed):
    rng, instance = random.Random(seed), random_instance(seed, rules=seed % 2)
    if seed % 2 == 0:
        values, lists = (
            (instance.values.values(), instance.eligible.values())
            if seed > 10
            else GAP_INSTANCES[seed // 2 % 2][:2]
        )
        unit = rng.choice([Fraction(1, 3), Fraction(1, 10), 10**40, Fraction(10**30 + 1, 10**30)])
        players, resources = rng.sample(LABELS, len(lists)), rng.sample(LABELS, len(values))
        instance = Instance(
            values={r: v * unit for r, v in zip(resources, values, strict=True)},
            eligible={
                p: [resources[r] for r in listed] for p, listed in zip(players, lists, strict=True)
            },
        )
    result = solve(instance, leximin=seed % 3 == 0)
    instance.save(tmp_path / "instance.json")
    result.save(tmp_path / "result.json")
    assert read(tmp_path / "instance.json") == instance
    assert Result.load(tmp_path / "result.json") == result


@pytest.mark.parametrize("name", ["format-1-rules", "format-1-proof"])
def test_files_of_format_1_still_open(name):
    instance, result = (
        read(SAVED / f"{name}.instance.json"),
        Result.load(SAVED / f"{name}.result.json"),
    )
    verify(instance, result)
    assert result.instance == instance and result.history and result.status == "optimal"


def test_the_documented_keys_are_enough(tmp_path):
    instance, path = Instance(values={"van": 0.5}, players=["p"]), tmp_path / "result.json"
    solve(instance).save(path)
    document = json.loads(path.read_text())
    keys = ("format", "status", "value", "bound", "allocation", "certificate")
    path.write_text(json.dumps({key: document[key] for key in keys}))
    verify(instance, Result.load(path))
    assert (document["format"], document["value"], document["allocation"]) == (
        1,
        0.5,
        {"p": ["van"]},
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"values": {"a": 1,\n"a": 2}, "players": ["p"]}', "Row 2: the key 'a' is repeated"),
        ('{"values": {"a": 1},\n\n"player": ["p"]}', "Row 3: the key 'player' is unknown. Did"),
        ('{"values": {"a": 1},}', "Row 1, column .*not valid JSON"),
        ('{"values": {"a": 1e999999999}, "players": ["p"]}', "'a' has more than 400 digits"),
        ('{"values": {"a": NaN}, "players": ["p"]}', "'a' must be finite"),
        ('{"values": {"a": "9"}, "players": ["p"]}', "'a' must be a number"),
        ('{"values": {"a": 1}, "eligible": {"p": "a"}}', "'p' needs a list"),
        ('{"values": {"a": 1}, "eligible": {"p": [["a"]]}}', "no label"),
        ('{"values": [' + "9" * 100_000 + "]}", "digits"),
        ('{"values": ' + "[" * 100_000, "nested too deeply"),
        ('{"format": 2}', "format 2.*Upgrade"),
        ('{"labels": 3}', "not an instance"),
        ('{"allocation": {}}', "saved result"),
        ("[1]", "JSON object"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_json_is_named(tmp_path, text, message):
    (tmp_path / "data.json").write_text(text)
    with pytest.raises(InvalidInstanceError, match=message):
        read(tmp_path / "data.json")


@pytest.mark.parametrize(
    "key", ["status", "value", "allocation", "certificate", "proof", "history", "instance"]
)
@pytest.mark.parametrize("junk", ["x", [1], {"a": [None]}])
def test_a_damaged_result_is_refused(tmp_path, key, junk):
    document = json.loads((SAVED / "format-1-proof.result.json").read_text()) | {key: junk}
    (tmp_path / "result.json").write_text(json.dumps(document))
    if (key, junk) == ("allocation", {"a": [None]}):
        assert Result.load(tmp_path / "result.json").allocation == junk
        return
    with pytest.raises(InvalidInstanceError, match=r"result\.json"):
        Result.load(tmp_path / "result.json")


@pytest.mark.parametrize("number", ['"1e999999999"', "1e999999999", "1e-999999999", '" 1E9999 "'])
@pytest.mark.parametrize(
    "path",
    [
        ["value"],
        ["bound"],
        ["levels_proved"],
        ["certificate", "bound"],
        ["certificate", "player_prices", "0"],
        ["proof", "bound"],
        ["proof", "nodes", 1, "resource_prices", "6"],
        ["relaxation", "target"],
        ["history", 0, "value"],
    ],
    ids=str,
)
def test_a_huge_exponent_in_a_result_is_not_expanded(tmp_path, path, number):
    part = document = json.loads((SAVED / "format-1-proof.result.json").read_text())
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = "here"
    (tmp_path / "result.json").write_text(json.dumps(document).replace('"here"', number))
    with pytest.raises(InvalidInstanceError, match="more than 400 digits"):
        Result.load(tmp_path / "result.json")


def test_a_result_may_spell_its_numbers_as_text(tmp_path):
    document = json.loads((SAVED / "format-1-proof.result.json").read_text())
    (tmp_path / "result.json").write_text(json.dumps(document | {"value": "2.5", "bound": "7/2"}))
    result = Result.load(tmp_path / "result.json")
    assert (result.value, result.bound) == (Fraction(5, 2), Fraction(7, 2))


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "data.json"
    path.write_text("old")
    with pytest.raises(FileError, match="cannot be saved"):
        Instance(values=[1], players=[object()]).save(path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space left"):
        Instance(values=[1], players=[0]).save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("data.json", "old")]
