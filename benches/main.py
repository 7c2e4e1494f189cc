"""Runs each workload beside its peer, checks that the answers agree, and prints the ratio of their times."""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import events
import functions
import integration
import translation
from measure import WORK, Bench, BenchmarkError, Row

BENCHMARKS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "ladder": integration.ladder,
    "grid": integration.grid,
    "room": integration.room,
    "derivatives": integration.derivatives,
    "resistors": integration.resistors,
    "scaling": translation.scaling,
    "ladder.mo": translation.modelica_ladder,
    "libraries": translation.libraries,
    "events": events.mean_event,
    "water": functions.water,
    "loop": functions.loop,
    "stepping": functions.stepping,
}
NEED_LIBRARIES = ["libraries", "events", "water"]


def duration(seconds: float) -> str:
    unit, name = next((unit for unit in [(1, "s"), (1e-3, "ms")] if seconds >= unit[0]), (1e-6, "µs"))
    return f"{seconds / unit:.3g} {name}"


def line(row: Row) -> str:
    ratio = row.ours / row.theirs
    verdict = "" if row.target is None else f"{row.target:g}, {'met' if ratio <= row.target else 'missed'}"
    cells = [row.work, duration(row.ours), row.beside, duration(row.theirs), f"{ratio:.3g}", verdict, row.note]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of: {', '.join(BENCHMARKS)}")
    parser.add_argument("--cutset", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--repeats", type=int, default=5, help="take the fastest of this many runs")
    parser.add_argument("-L", dest="libraries", type=Path, action="append", default=[], help="a folder of libraries")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}")
    names = options.names or [name for name in BENCHMARKS if name not in NEED_LIBRARIES or options.libraries]

    WORK.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.cutset, max(1, options.repeats), options.libraries)
    print("| Work | cutset | Beside | Its time | Ratio | Target | Notes |\n|---|---|---|---|---|---|---|", flush=True)
    status = 0
    for name in names:
        try:
            for row in BENCHMARKS[name](bench):
                print(line(row), flush=True)
        except BenchmarkError as error:
            print(f"{name}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
