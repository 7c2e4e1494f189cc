"""What functions cost that are not inlined, and what a run costs that is advanced in steps."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from measure import HERE, Bench, BenchmarkError, Row, Run, example, require_agreement

WATER = HERE / "models/Water.mo"


def per_evaluation(run: Run) -> float:
    return run.seconds("derivatives") / int(run.stats["derivative_calls"])


def water(bench: Bench) -> Iterator[Row]:
    libraries = [f"-L{library}" for library in bench.libraries]
    found, given = (bench.simulate(WATER, "d[1]", 30000, 300, f"--set=region={n}", *libraries) for n in (0, 1))
    require_agreement(found.values, given.values, 1e-2)

    def functions(volumes: int) -> list[str]:
        flat = subprocess.check_output([bench.cutset, "flatten", WATER, f"--set=n={volumes}", *libraries], text=True)
        return [line for line in flat.splitlines() if line.startswith("function ")]

    one, hundred = functions(1), functions(100)
    if hundred != one or not one:
        raise BenchmarkError(f"a hundred volumes hold {len(hundred)} functions, and one holds {len(one)}")
    note = f"{len(one)} functions for 1 volume and for 100"
    yield Row("IF97's `rho_ph`", per_evaluation(found), "with `region = 1`", per_evaluation(given), 2, note)


def loop(bench: Bench) -> Iterator[Row]:
    model = HERE / "models/Refrigerant.mo"
    looped, unrolled = (bench.simulate(model, "d[1]", 100, 1, f"--set=unrolled={it}") for it in ("false", "true"))
    require_agreement(looped.values, unrolled.values, 1e-5)
    yield Row("a `while` loop", looped.seconds("integrate"), "its unrolled form", unrolled.seconds("integrate"), 1.5)


def stepping(bench: Bench) -> Iterator[Row]:
    """The room's sensor is sampled every 120 s, and each step is one such period."""
    program, steps = example("stepping_time"), 100_000
    room: list[str | Path] = [HERE / "models/heated_room.dym", "air.T", str(120 * steps)]
    stepped, whole = (bench.peer(program, *room, str(count)) for count in (steps, 0))
    require_agreement(stepped.values, whole.values, 1e-3)
    yield Row("100,000 calls of `advance`", stepped.seconds, "one `simulate`", whole.seconds, 2)
