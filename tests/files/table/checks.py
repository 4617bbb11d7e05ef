"""Tables on one line, with " / " between rows, and one check of what reading them gives."""

import re
import warnings

import pytest

from pyomo_maxmin import Instance, InvalidInstanceError, read

LONG, MATRIX = "resource,value,player / ", "resource,value,ann,bo / "


def shared(values=None, rules=None, **lists):
    """An instance in which each keyword is a player, with its resources in one text."""
    eligible = {player: listed.split() for player, listed in lists.items()}
    return Instance(values=values or {"car": 8, "rug": 5}, eligible=eligible, **rules or {})


USUAL = shared(ann="car", bo="car rug")
OWN = Instance(valuations={"ann": {"car": 8}, "bo": {"car": 3, "rug": 5}})
ALONE = Instance(values={"car": 8, "rug": 5}, players=["ann", "bo"])


def lines(table):
    return table.replace(" / ", "\n")


def check(reading, expected, doubt=None):
    """`expected` is an instance or an error's pattern. Without a `doubt`, nothing may warn.

    Whatever an error advises must read the table.
    """
    if isinstance(expected, str):
        with pytest.raises(InvalidInstanceError, match=expected) as refusal:
            reading()
        for call in re.findall(r"\(In Python: (read\(.*\))\)$", str(refusal.value), re.MULTILINE):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                assert eval(call, {"read": read}).resources
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert reading() == expected
    messages = "\n".join(str(warning.message) for warning in caught)
    assert re.search(doubt, messages) if doubt else not messages


def cases(*rows):
    """Make a test of rows (table, expected, doubt, options), of which the last two are optional."""

    @pytest.mark.parametrize("row", rows, ids=lambda row: row[0][:70])
    def test(load, row):
        table, expected, doubt, options = (*row, None, None)[:4]
        options = {"players": ["ann", "bo"]} | (options or {}) if expected is ALONE else options
        check(lambda: load(lines(table), **options or {}), expected, doubt)

    return test
