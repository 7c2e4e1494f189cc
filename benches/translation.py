"""From text to trajectory: beside Rumoca, and as models grow."""

import shutil
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from measure import HERE, WORK, Bench, BenchmarkError, Row, model_file, peer_once, require_agreement

# A class, a variable to compare, and the stop time.
LIBRARY_CASES = [
    ("Modelica.Electrical.Analog.Examples.CauerLowPassAnalog", "C5.v", 60.0),
    ("Modelica.Mechanics.Rotational.Examples.First", "inertia3.w", 1.0),
    ("Modelica.Thermal.HeatTransfer.Examples.TwoMasses", "mass1.T", 1.0),
    ("Buildings.Controls.OBC.CDL.Reals.Validation.LimitSlewRate", "sleRatLim.y", 480.0),
    ("Buildings.Controls.OBC.CDL.Reals.Validation.Line", "line1.y", 1.0),
]


def beside_rumoca(bench: Bench, work: str, model: str, variable: str, stop: float, folders: list[Path]) -> Row:
    run = bench.simulate(model, variable, stop, stop / 500, *(f"-L{library}" for library in bench.libraries))
    peer = peer_once(
        sys.executable, HERE / "peers/rumoca_run.py", model, str(stop), str(stop / 500), variable, *folders
    )
    require_agreement(run.values, peer.values, 3e-3 * (max(peer.values) - min(peer.values)))
    return Row(
        work,
        run.process_seconds,
        "Rumoca",
        peer.seconds,
        1 / 50,
        f"{peer.seconds / run.process_seconds:.0f} times faster",
    )


def modelica_ladder(bench: Bench) -> Iterator[Row]:
    yield beside_rumoca(bench, "whole process, ladder.mo 1000", str(model_file("ladder.mo", 1000)), "y", 10, [])


def folder_of(bench: Bench, library: str) -> Path:
    for folder in bench.libraries:
        if (folder / library).is_dir():
            return folder
    raise BenchmarkError(f"name the folder that holds {library} with -L")


def cdl_alone(bench: Bench) -> Path:
    """Rumoca reads all that it is given, which takes minutes for Buildings. So it gets a copy with only CDL."""
    source, copy, cdl = folder_of(bench, "Buildings"), WORK / "cdl", Path("Buildings/Controls/OBC/CDL")
    shutil.copytree(source / cdl, copy / cdl, dirs_exist_ok=True)
    for package in cdl.parents[:-1]:
        shutil.copy(source / package / "package.mo", copy / package)
    return copy


def libraries(bench: Bench) -> Iterator[Row]:
    for name, variable, stop in LIBRARY_CASES:
        folders = [folder_of(bench, "Modelica")] + ([cdl_alone(bench)] if name.startswith("Buildings.") else [])
        yield beside_rumoca(bench, f"whole process, {name.split('.')[-1]}", name, variable, stop, folders)


def scaling(bench: Bench) -> Iterator[Row]:
    small = bench.simulate(model_file("ladder", 15_000), "y", 1e-3, 1e-3)
    large = replace(bench, repeats=min(2, bench.repeats)).simulate(model_file("ladder", 150_000), "y", 1e-3, 1e-3)
    require_agreement(large.values, small.values, 1e-9)
    equations = large.stats["equations"]
    note = f"{equations} equations, {large.peak_bytes / equations:.0f} bytes each"
    yield Row(
        "translate ladder 150000", large.seconds("translate"), "ladder 15000", small.seconds("translate"), 12, note
    )
