"""Integration beside hand-written C."""

import math
from collections.abc import Iterator
from dataclasses import replace

from c_peers import program
from measure import HERE, Bench, BenchmarkError, Row, Run, distance, example, model_file, peer_once, require_agreement

TOLERANCE = 1e-6


def beside_cvode(bench: Bench, work: str, run: Run, peer: str, size: int, allowed: float) -> tuple[Row, Row]:
    """Compares at equal tolerance, and at the error that cutset reached."""
    command = (program(peer), str(size))
    reference = peer_once(*command, "1e-12").values
    error = require_agreement(run.values, reference, allowed)
    ours = run.seconds("integrate")
    same = bench.peer(*command, str(TOLERANCE))
    errors = f"errors {error:.0e} and {distance(same.values, reference):.0e}"
    at_tolerance = Row(work, ours, "CVODE, equal tolerance", same.seconds, None, errors)

    # CVODE's time is interpolated between the two half-decades of tolerance whose errors enclose cutset's.
    looser = None
    for half_decades in range(8, 23):
        tolerance = str(10 ** (-half_decades / 2))
        reached = distance(peer_once(*command, tolerance).values, reference)
        if reached <= error:
            seconds = bench.peer(*command, tolerance).seconds
            if looser:
                share = math.log(error / reached) / math.log(looser[1] / reached)
                seconds *= (bench.peer(*command, looser[0]).seconds / seconds) ** share
            return at_tolerance, Row(work, ours, "CVODE, equal error", seconds, None, f"{run.stats['steps']} steps")
        looser = (tolerance, reached)
    tightest = bench.peer(*command, tolerance).seconds
    return at_tolerance, Row(work, ours, "CVODE, tolerance 1e-11", tightest, None, f"its error is still {reached:.0e}")


def ladder(bench: Bench) -> Iterator[Row]:
    run = bench.simulate(model_file("ladder", 10_000), "y", 10, 0.02)
    at_tolerance, at_error = beside_cvode(bench, "integrate ladder 10000", run, "ladder", 10_000, 1e-4)
    at_error.target = 1.0
    yield from (at_tolerance, at_error)


def grid(bench: Bench) -> Iterator[Row]:
    run = bench.simulate(model_file("grid", 100), "y", 10, 0.02)
    at_tolerance, at_error = beside_cvode(bench, "integrate grid 100", run, "mesh", 100, 1e-4)
    at_error.target = 0.8
    yield from (at_tolerance, at_error)


def room(bench: Bench) -> Iterator[Row]:
    run = bench.simulate(HERE / "models/heated_room.dym", "air.T", 365 * 86400, 3600)
    at_tolerance, at_error = beside_cvode(bench, "a year of the heated room", run, "room", 365, 1e-2)
    at_tolerance.target = 0.25
    yield from (at_tolerance, at_error)


def resistors(bench: Bench) -> Iterator[Row]:
    """The mesh acts as one resistor, so the charging of its capacitor has a closed form."""
    direct = bench.peer(program("mesh"), "100")
    lag = direct.values[0] * 0.013
    times = [0.02 * k for k in range(1, 501)]
    exact = [(math.sin(t) - lag * math.cos(t) + lag * math.exp(-t / lag)) / (1 + lag * lag) for t in times]
    run = bench.simulate(model_file("resistors", 100), "y", 10, 0.02, "--tolerance=1e-10")
    error = require_agreement(run.values, exact, 1e-9)
    if run.stats["loop_factorizations"] != 1:
        raise BenchmarkError(f"the loop was factored {run.stats['loop_factorizations']} times")
    note = f"factored once, error {error:.0e}"
    yield Row(
        "a solution of resistors 100",
        run.seconds("integrate") / run.stats["derivative_calls"],
        "KLU, factoring",
        direct.seconds,
        None,
        note,
    )


def derivatives(bench: Bench) -> Iterator[Row]:
    """The explicit method makes many calls. `ladder` checks that the two right-hand sides agree."""
    model = model_file("ladder", 10_000)
    runs = [replace(bench, repeats=1).simulate(model, "y", 0.05, 0.05, "--method=tsit45") for _ in range(bench.repeats)]
    in_a_run = min(run.stats["seconds"]["derivatives"] / run.stats["derivative_calls"] for run in runs)
    alone = bench.peer(example("evaluation_time"), "derivatives", model).seconds
    theirs = bench.peer(program("ladder"), "10000").seconds
    yield Row("derivatives of ladder 10000", alone, "a gcc -O2 loop", theirs, 1.2, "each called over and over")
    yield Row("the same within a run", in_a_run, "a gcc -O2 loop", theirs, None, "with copying, and caches shared")
