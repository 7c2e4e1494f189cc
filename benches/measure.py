"""Runs cutset and its peers, and times them. Times are processor time, the least of several runs."""

import csv
import json
import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import workloads

HERE = Path(__file__).resolve().parent
WORK = HERE.parent / "target/bench"

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """A tool failed, or two answers disagree."""


@dataclass
class Row:
    """One line of the report."""

    work: str
    ours: float
    beside: str
    theirs: float
    target: float | None
    note: str = ""


@dataclass
class Answer:
    """Values at the output points after the start, and the time that they took."""

    values: list[float]
    seconds: float


@dataclass
class Run:
    """One run of cutset."""

    values: list[float]
    process_seconds: float
    peak_bytes: int
    stats: dict[str, Any]
    # The share of the run for which it had a processor, by which its own wall-clock figures are scaled.
    share: float

    def seconds(self, phase: str) -> float:
        return float(self.stats["seconds"][phase]) * self.share


@dataclass
class Bench:
    cutset: Path
    repeats: int
    libraries: list[Path]

    def simulate(self, model: str | Path, variable: str, stop: float, interval: float, *options: str) -> Run:
        command: Command = [self.cutset, "simulate", model, f"--var={variable}", f"--stop={stop}", *options]
        runs = [simulate_once([*command, f"--interval={interval}"]) for _ in range(self.repeats)]
        return min(runs, key=lambda run: run.process_seconds)

    def peer(self, *command: str | Path) -> Answer:
        return min((peer_once(*command) for _ in range(self.repeats)), key=lambda answer: answer.seconds)


def simulate_once(command: Command) -> Run:
    output, stats = WORK / "result.csv", WORK / "stats.json"
    started = time.perf_counter()
    full = [*command, "--no-event-rows", "-o", output, "--stats", stats]
    with subprocess.Popen(full, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        messages = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    wall, seconds = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    if status != 0:
        raise BenchmarkError(f"cutset failed: {messages.strip()[:300]}")
    with output.open() as file:
        values = [float(row[1]) for row in list(csv.reader(file))[2:]]
    return Run(values, seconds, 1024 * usage.ru_maxrss, json.loads(stats.read_text()), min(1.0, seconds / wall))


def peer_once(*command: str | Path) -> Answer:
    """Runs a program that prints its values and then its time."""
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        raise BenchmarkError(f"the peer failed: {finished.stderr.strip()[-300:]}")
    *values, seconds = map(float, finished.stdout.split())
    return Answer(values, seconds)


def example(name: str) -> Path:
    """Builds one of the workspace's example programs."""
    command = ["cargo", "build", "--release", "--workspace", f"--example={name}", "--message-format=json"]
    messages = map(json.loads, subprocess.check_output(command, cwd=HERE.parent).splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


def model_file(name: str, size: int) -> Path:
    path = WORK / f"{name}-{size}" / (name if "." in name else f"{name}.dym")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(workloads.text(name, size))
    return path


def distance(values: Sequence[float], reference: Sequence[float]) -> float:
    if len(values) != len(reference):
        raise BenchmarkError(f"there are {len(values)} values for {len(reference)}")
    return max(abs(value - exact) for value, exact in zip(values, reference, strict=True))


def require_agreement(values: Sequence[float], reference: Sequence[float], allowed: float) -> float:
    error = distance(values, reference)
    if not error <= allowed:
        raise BenchmarkError(f"the answers differ by {error:.1e}, more than {allowed:.0e}")
    return error
