"""What an event costs in a real controller, beside evaluating all its equations."""

import json
import subprocess
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from measure import HERE, Bench, Row

CONTROLLER = "Buildings.Controls.OBC.ASHRAE.G36.AHUs.MultiZone.VAV.Validation.Controller"
YEAR = 365 * 86400


def example(name: str) -> Path:
    """Builds one of the compiler's example programs."""
    command = ["cargo", "build", "--release", "--workspace", f"--example={name}", "--message-format=json"]
    messages = map(json.loads, subprocess.check_output(command, cwd=HERE.parent).splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


def mean_event(bench: Bench) -> Iterator[Row]:
    options = [f"-L{library}" for library in bench.libraries]
    once = replace(bench, repeats=1)
    runs = [once.simulate(CONTROLLER, "conAHU.ySupFan", YEAR, 86400, *options) for _ in range(bench.repeats)]
    count = runs[0].stats["event_calls"]
    ours = min(run.seconds("events") for run in runs) / count
    whole = bench.peer(example("whole_evaluation"), CONTROLLER, *bench.libraries).seconds
    yield Row("an event of the multizone VAV controller", ours, "all its equations", whole, 2, f"{count} events")
