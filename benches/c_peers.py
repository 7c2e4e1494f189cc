"""Builds the C peers at `-O2`, with CVODE and KLU from source: packaged builds of SUNDIALS may not be optimised."""

import json
import re
import subprocess
from functools import cache
from pathlib import Path

from measure import HERE, WORK

BUILD = WORK / "peers"
SUNDIALS_FOLDERS = ["sundials", "cvode", "nvector/serial", "sunnonlinsol/newton"]
SUNDIALS_FOLDERS += ["sunmatrix/band", "sunmatrix/dense", "sunmatrix/sparse"]
SUNDIALS_FOLDERS += ["sunlinsol/band", "sunlinsol/dense", "sunlinsol/klu"]
SUITESPARSE_PACKAGES = ["KLU", "AMD", "COLAMD", "BTF"]
# Sources for MPI, XBraid and GPUs, and SuiteSparse's variants for long indices and complex numbers.
UNUSED = re.compile(r"mpi|xbraid|fused|_(l|z|zl)(_|\.)")
SETTINGS = {
    "PACKAGE_VERSION_LABEL": "",
    "PRECISION_LEVEL": "#define SUNDIALS_DOUBLE_PRECISION 1",
    "INDEX_TYPE": "#define SUNDIALS_INT32_T 1",
    "SUNDIALS_CINDEX_TYPE": "int32_t",
    "SUNDIALS_CONFIGH_BUILDS": "",
}
EXPORTS = ["SUNDIALS_EXPORT", "SUNDIALS_DEPRECATED", "SUNDIALS_DEPRECATED_EXPORT"]


@cache
def sources() -> tuple[Path, Path]:
    """The folders of SUNDIALS and SuiteSparse."""
    command = ["cargo", "metadata", "-q", "--format-version=1", f"--manifest-path={HERE / 'peers/Cargo.toml'}"]
    packages = json.loads(subprocess.check_output(command))["packages"]
    folders = {package["name"]: Path(package["manifest_path"]).parent / "vendor" for package in packages}
    return folders["sundials-sys"], folders["suitesparse_sys"]


def flags() -> list[str]:
    sundials, suitesparse = sources()
    folders = [BUILD, sundials / "include", sundials / "src", sundials / "src/sundials"]
    folders += [suitesparse / "SuiteSparse_config", *(suitesparse / name / "Include" for name in SUITESPARSE_PACKAGES)]
    return ["-O2", "-DNDEBUG", "-std=gnu2x", *(f"-isystem{folder}" for folder in folders)]


def configure(sundials: Path) -> None:
    """Writes the two headers that CMake would, with every option off."""
    text = (sundials / "include/sundials/sundials_config.in").read_text()
    text = text.replace("#cmakedefine SUNDIALS_HAVE_POSIX_TIMERS", "#define SUNDIALS_HAVE_POSIX_TIMERS")
    text = re.sub(r"#cmakedefine01 (\w+)", r"#define \1 0", text)
    text = re.sub(r"#cmakedefine .*", "", text)
    text = re.sub(r"@(\w+)@", lambda name: SETTINGS.get(name[1], "0"), text)
    (BUILD / "sundials").mkdir(parents=True, exist_ok=True)
    (BUILD / "sundials/sundials_config.h").write_text(text)
    (BUILD / "sundials/sundials_export.h").write_text("".join(f"#define {name}\n" for name in EXPORTS))


def library() -> Path:
    archive = BUILD / "libpeers.a"
    if not archive.exists():
        sundials, suitesparse = sources()
        configure(sundials)
        folders = [sundials / "src" / name for name in SUNDIALS_FOLDERS] + [suitesparse / "SuiteSparse_config"]
        folders += [suitesparse / name / "Source" for name in SUITESPARSE_PACKAGES]
        files = [file for folder in folders for file in folder.glob("*.c") if not UNUSED.search(file.name)]
        subprocess.run(["gcc", *flags(), "-w", "-c", *files], cwd=BUILD, check=True)
        subprocess.run(["ar", "rcs", archive, *(f"{file.stem}.o" for file in files)], cwd=BUILD, check=True)
    return archive


@cache
def program(name: str) -> Path:
    """The executable of `peers/NAME.c`."""
    inputs = [HERE / f"peers/{name}.c", library()]
    subprocess.run(["gcc", *flags(), "-Wall", "-Wextra", "-Werror", *inputs, "-lm", "-o", BUILD / name], check=True)
    return BUILD / name
