"""Draw allocation.png, the picture of the README and of the first page. The data is made up.

python docs/allocation.py
"""

from pathlib import Path

from matplotlib.figure import Figure

from pyomo_maxmin import Instance, solve

BLUE, ORANGE = "#3b6ea5", "#b8500f"
DONATIONS = Instance(
    values={"van": 42, "fridge": 26, "oven": 18, "bike": 14, "beds": 9, "freezer": 6, "tables": 4},
    eligible={
        "kitchen": ["van", "fridge", "oven", "freezer"],
        "pantry": ["van", "fridge", "bike", "tables"],
        "shelter": ["van", "oven", "bike", "beds"],
    },
)


def draw_problem(axes, instance):
    for row, listed in enumerate(instance.eligible.values()):
        columns = [instance.resources.index(resource) for resource in listed]
        axes.plot(columns, [row] * len(columns), "o", color=BLUE, markersize=9)
    names = [f"{resource}\n{value}" for resource, value in instance.values.items()]
    axes.set_xticks(range(len(names)), names, size=9)
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.set_xlabel("donations and their values")
    axes.grid(color="0.9")
    axes.set_title("The problem: who can use what", loc="left", weight="bold")


def draw_answer(axes, result):
    values = result.instance.values
    for row, (player, bundle) in enumerate(result.allocation.items()):
        start = 0
        for resource in sorted(bundle, key=values.get, reverse=True):
            bar = axes.barh(row, values[resource], 0.62, start, color=BLUE, edgecolor="white")
            axes.bar_label(bar, [resource], label_type="center", color="white", size=8)
            start += values[resource]
        axes.text(start + 0.6, row, result.shares[player], va="center", weight="bold")
    axes.axvline(result.bound, color=ORANGE, linestyle="--", zorder=0)
    claim = f"The bound: no allocation gives\nall three more than {result.bound}"
    axes.text(result.bound - 0.6, 2.8, claim, color=ORANGE, ha="right", va="center")
    axes.set_xlabel("total value received")
    axes.set_xlim(0, 1.05 * max(result.shares.values()))
    axes.set_title(f"The answer: each gets at least {result.value}", loc="left", weight="bold")


if __name__ == "__main__":
    figure = Figure(figsize=(10.4, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[3, 4])
    draw_problem(left, DONATIONS)
    draw_answer(right, solve(DONATIONS))
    for axes in (left, right):
        axes.set_yticks(range(len(DONATIONS.players)), DONATIONS.players)
        axes.set_ylim(3.2, -0.5)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(left=False)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=150, metadata={"Software": None})
