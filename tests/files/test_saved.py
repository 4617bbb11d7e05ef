import json
import os
import random
from fractions import Fraction
from pathlib import Path

import pytest

from pyomo_maxmin import (
    ConflictingRulesError,
    FileError,
    Instance,
    InvalidInstanceError,
    Result,
    files,
    read,
    solve,
    verify,
)
from pyomo_maxmin.evidence import Branch, Certificate, Enumeration, Leaf, Proof, Window
from tests.files.samples import LABELS, NEWER_LABELS, wide_instance
from tests.oracles import GAP_INSTANCES, random_instance

SAVED = Path(__file__).parents[1] / "saved"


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


@pytest.mark.parametrize("seed", range(100))
def test_every_keyword_comes_back_whole_and_in_order(tmp_path, seed):
    instance = wide_instance(seed)
    instance.save(tmp_path / "instance.json")
    back = read(tmp_path / "instance.json")
    assert (back, back.players, back.resources) == (instance, instance.players, instance.resources)


def test_valuations_may_be_a_matrix(tmp_path):
    (tmp_path / "data.json").write_text('{"valuations": [[1, null], ["-1/3", 0.5]]}')
    assert read(tmp_path / "data.json").valuations == {0: {0: 1}, 1: {0: Fraction(-1, 3), 1: 0.5}}


def saved_format(thing, folder):
    thing.save(folder / "saved.json")
    return json.loads((folder / "saved.json").read_text())["format"]


@pytest.mark.parametrize(
    ("fields", "version"),
    [
        ({"goal": "max-min", "limits": {}, "weights": {0: 2}}, 1),
        ({"players": LABELS}, 1),
        *(({"players": [label]}, 2) for label in NEWER_LABELS),
        ({"goal": "min-max"}, 2),
        ({"min_copies": {0: 1}}, 2),
    ],
)
def test_an_instance_gets_the_oldest_format_that_holds_it(tmp_path, fields, version):
    assert saved_format(Instance(**{"values": [1], "players": [0]} | fields), tmp_path) == version


LEAF = Leaf(player_prices={None: 1}, resource_prices={("r", 1): 2})
NODES = (Branch(players=(7,), resources=(2.5,)), LEAF, LEAF)


@pytest.mark.parametrize(
    ("parts", "version"),
    [
        ({"nodes": NODES}, 1),
        ({"nodes": (*NODES[:2], Enumeration(bundles=3))}, 2),
        ({"nodes": (Leaf(player_prices={}, resource_prices={0: -1}),)}, 2),
        ({"nodes": (), "windows": (Window(above=None, below=Fraction(1, 3), nodes=NODES),)}, 2),
    ],
)
def test_every_part_of_a_proof_comes_back(tmp_path, parts, version):
    certificate = Certificate(bound=1, player_prices={}, resource_prices={})
    proof = Proof(bound=1, **parts)
    result = Result(
        status="optimal", value=1, bound=1, allocation={}, certificate=certificate, proof=proof
    )
    assert saved_format(result, tmp_path) == version
    assert Result.load(tmp_path / "saved.json") == result


@pytest.mark.parametrize("name", ["format-1-rules", "format-1-proof"])
def test_what_format_1_holds_is_written_as_it_always_was(tmp_path, name):
    for kind, load in (("instance", read), ("result", Result.load)):
        load(SAVED / f"{name}.{kind}.json").save(tmp_path / "again.json")
        assert (tmp_path / "again.json").read_text() == (SAVED / f"{name}.{kind}.json").read_text()


@pytest.mark.parametrize("seed", range(40))
def test_results_of_every_goal_come_back_whole(tmp_path, seed):
    instance, path = wide_instance(seed), tmp_path / "result.json"
    try:
        result = solve(instance)
    except ConflictingRulesError as error:
        path.write_text(files.conflict_json(error, instance))
        back, saved = files.load_outcome(path)
        assert (str(back), vars(back), saved) == (str(error), vars(error), instance)
    else:
        result.save(path)
        back = Result.load(path)
        assert back == result
    verify(instance, back)


def test_saved_evidence_that_rules_conflict_still_opens():
    instance, path = (
        read(SAVED / "format-2-conflict.instance.json"),
        SAVED / "format-2-conflict.result.json",
    )
    verify(instance, files.load_outcome(path)[0])
    with pytest.raises(InvalidInstanceError, match="holds no allocation"):
        Result.load(path)


@pytest.mark.parametrize(
    "name", ["format-1-rules", "format-1-proof", "format-2-rules", "format-2-spread"]
)
def test_saved_files_still_open(name):
    instance, result = (
        read(SAVED / f"{name}.instance.json"),
        Result.load(SAVED / f"{name}.result.json"),
    )
    verify(instance, result)
    assert result.instance == instance and result.history and result.status == "optimal"


def test_a_result_keeps_its_start_in_format_3(tmp_path):
    saved = Result.load(SAVED / "format-3-start.result.json")
    verify(read(SAVED / "format-3-start.instance.json"), saved)
    assert saved.changes == 2
    assert saved._moved() == [(("crate", 1), ["north"], []), ("desk", [7], ["south"])]
    assert saved_format(saved, tmp_path) == 3
    assert Result.load(tmp_path / "saved.json") == saved


def test_nouns_are_saved_without_a_newer_format(tmp_path):
    instance = Instance(values={"a": 1}, players=["p"], nouns={"resource": "person/people"})
    assert saved_format(instance, tmp_path) == 1
    assert read(tmp_path / "saved.json")._remarks.wording.resource == ("person", "people")
    assert saved_format(solve(instance), tmp_path) == 1
    back = Result.load(tmp_path / "saved.json")
    assert back.instance._remarks.wording == instance._remarks.wording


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
        ('{"format": 4}', "format 4.*Upgrade"),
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
