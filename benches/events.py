"""What an event costs in a real controller, beside evaluating all its equations."""

from collections.abc import Iterator
from dataclasses import replace

from measure import Bench, Row, example

CONTROLLER = "Buildings.Controls.OBC.ASHRAE.G36.AHUs.MultiZone.VAV.Validation.Controller"
YEAR = 365 * 86400


def mean_event(bench: Bench) -> Iterator[Row]:
    options = [f"-L{library}" for library in bench.libraries]
    once = replace(bench, repeats=1)
    runs = [once.simulate(CONTROLLER, "conAHU.ySupFan", YEAR, 86400, *options) for _ in range(bench.repeats)]
    count = runs[0].stats["event_calls"]
    ours = min(run.seconds("events") for run in runs) / count
    whole = bench.peer(example("evaluation_time"), "all", CONTROLLER, *bench.libraries).seconds
    yield Row("an event of the multizone VAV controller", ours, "all its equations", whole, 2, f"{count} events")
