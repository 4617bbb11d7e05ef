import pickle

from pyomo_maxmin import Instance, solve
from pyomo_maxmin._data.description import Remarks, describe, doubts


def test_counts_names_goal_and_rules():
    instance = Instance(
        valuations={"Smith, Jo": dict.fromkeys(range(7), 1), "\x1b[0m": {}},
        resources=range(8),
        goal="min-distance",
        centre=2.5,
        weights={"Smith, Jo": 2},
        limits={"budget": {"amounts": {0: 1}, "at_most": 1}},
        apart=[[0, 1], [2, 3]],
    )
    assert describe(instance) == [
        'players: 2 ("Smith, Jo", \\x1b[0m)',
        "resources: 8 (0, 1, 2, 3, 4, 5 and 2 more)",
        "values: each player's own",
        "goal: min-distance (bring every share close to 2.5)",
        "rules: weights (1 player), limits (budget), apart (2 groups)",
        "players who can get nothing: 1 (\\x1b[0m)",
        "resources that nobody may get: 1 (7)",
    ]


def test_remarks_travel_with_an_instance_and_leave_it_equal():
    plain, marked = (Instance(values=[1], players=["p"]) for _ in range(2))
    marked._remarks = Remarks(("column 'id'", "row 3"), ("Row 3 is odd.",))
    assert marked == plain and not doubts(plain)
    solved = pickle.loads(pickle.dumps(solve(marked))).instance
    assert describe(solved) == [*describe(plain), "skipped: column 'id'; row 3"]
    assert doubts(solved) == ["Row 3 is odd."]
