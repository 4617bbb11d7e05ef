"""The tables about start-up."""

from ..runs import Record, Run
from ..start import FIRST_WAITS
from .cells import by_seed, grouped, table


def _runs(records: list[Record]) -> dict[str, Run]:
    return {record.key.case: record.run for record in records if not record.run.failure}


def start(records: list[Record]) -> str:
    runs, rows = _runs(records), []
    if run := runs.get("script"):
        highs = run.figures["highs"]
        rows.append(["the small script with HiGHS", f"{highs:.2f} s"])
        for cache in ("empty", "warm"):
            seconds = run.figures[cache]
            cell = f"{seconds:.2f} s, {seconds / highs:.2f} times HiGHS's"
            rows.append([f"the small script with our solver, {cache} cache", cell])
    if run := runs.get("one more solve"):
        cell = " / ".join(f"{1000 * run.figures[name]:.1f} ms" for name in ("median", "mean"))
        rows.append(["one more solve of 3 players and 10 resources: median / mean", cell])
    for name in FIRST_WAITS:
        if run := runs.get(f"first wait: {name}"):
            cell = " / ".join(f"{run.figures[cache]:.1f} s" for cache in ("empty", "warm"))
            rows.append([f"the first solve of {name}: empty / warm cache", cell])
    for name, title in (
        ("compile restricted", "compiling what sparse-1000 needs"),
        ("compile all", "`pyomo-maxmin compile`, which compiles everything"),
    ):
        if run := runs.get(name):
            rows.append([title, f"{run.seconds:.0f} s"])
    return table(["", "time"], rows)


def estates(records: list[Record]) -> str:
    def cell(solver: str, column: list[Record]) -> str:
        runs = [record.run for record in column if record.key.solver == solver]
        longest = max((run.seconds for run in runs), default=0)
        return f"{sum(run.proved for run in runs)} of {len(runs)} optimal, within {longest:.2f} s"

    chosen = (record for record in records if record.key.case.startswith("estate"))
    return by_seed(
        grouped(chosen, lambda record: record.key.seed),
        {
            "as the first solve of a process, warm cache": lambda column: cell("fresh", column),
            "with the kernels loaded": lambda column: cell("loaded", column),
        },
    )


def recognition(records: list[Record]) -> str:
    run = _runs(records).get("recognition")
    return f"> {run.figures['text']}\n" if run else ""
