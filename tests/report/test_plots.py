import random
import sys

import pytest

from pyomo_maxmin import Instance, InvalidOptionError, MissingExtraError, solve


def test_plots(monkeypatch):
    result = solve(Instance(values=[9, 6, 4], players=["north", "south"]))
    labels = [label.get_text() for label in result.plot().axes[0].get_yticklabels()]
    assert labels == ["north", "south"]
    assert result.plot("progress").axes[0].lines[0].get_ydata()[-1] == result.bound
    with pytest.raises(InvalidOptionError, match="'pie'"):
        result.plot("pie")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(MissingExtraError, match="pip install matplotlib"):
        result.plot("bottleneck")


def test_negative_values_go_left_and_everything_is_in_view():
    valuations = {"north": {"van": 9, "dishes": -12}, "south": {"bins": -2}}
    result = solve(Instance(valuations=valuations, min_copies={"dishes": 1, "bins": 1}))
    axes = result.plot().axes[0]
    boxes = [path.get_extents() for path in axes.collections[0].get_paths()]
    assert sorted((box.x0, box.x1) for box in boxes) == [(-12, 0), (-2, 0), (0, 9)]
    assert axes.get_xlim()[0] < -12 and list(axes.lines[-1].get_xdata()) == [-3, -2]
    low, high = result.plot("progress").axes[0].get_ylim()
    assert low < result.value == -3 < high


def test_every_player_in_an_excerpt_of_the_bottleneck_has_an_edge():
    rng = random.Random(0)
    lists = [[2 * p, 2 * p + 1, *rng.sample(range(600), 2)] for p in range(300)]
    result = solve(Instance(values=[1] * 600, eligible=lists), time_limit=0)
    prices = {"player_prices": dict.fromkeys(range(300), 3), "bound": 2}
    prices["resource_prices"] = dict.fromkeys(range(600), 1)
    certificate = result.certificate.model_copy(update=prices)
    axes = result.model_copy(update={"certificate": certificate}).plot("bottleneck").axes[0]
    players = {line.get_ydata()[0] for line in axes.lines if line.get_marker() == "o"}
    assert len(players) == 12 and "12 of its 300 players" in axes.get_title()
    assert players == {line.get_ydata()[0] for line in axes.lines if len(line.get_xdata()) == 2}


def test_a_spread_shows_its_windows():
    result = solve(Instance(values=[9, 6, 4], players=["north", "south"], goal="min-spread"))
    ruled_out, own = result.plot("bottleneck").axes[0].collections
    assert len(ruled_out.get_segments()) == len(result.proof.windows)
    assert own.get_segments()[0][:, 0].tolist() == [9, 10]
