"""What each of three heirs could guarantee by dividing and choosing last. The data is made up."""

from pyomo_maxmin import Instance, solve

valuations = {
    "eldest": {"piano": 50, "car": 42, "clock": 21, "books": 17, "desk": 14, "rug": 9, "bike": 7},
    "middle": {"piano": 20, "car": 65, "clock": 12, "books": 30, "desk": 11, "rug": 16, "bike": 6},
    "youngest": {"piano": 35, "car": 38, "clock": 5, "books": 8, "desk": 25, "rug": 19, "bike": 30},
}

for heir, values in valuations.items():
    result = solve(Instance(values=values, players=range(len(valuations))), algorithm="exact")
    print(f"The {heir}'s maximin share is {result.value}: {list(result.allocation.values())}")
