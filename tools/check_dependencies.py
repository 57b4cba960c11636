"""Check what pyproject.toml promises about the dependencies. Both checks ask the package index.

python tools/check_dependencies.py wheels          # ARM Linux needs no compiler
python tools/check_dependencies.py floors FOLDER   # a sample of the tests, on the lowest versions declared
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIREMENTS = [Requirement(text) for text in PROJECT["dependencies"]]
ARM_LINUX = {"sys_platform": "linux", "platform_system": "Linux", "platform_machine": "aarch64"}
ARM_TAGS = ["manylinux2014_aarch64", *(f"manylinux_2_{glibc}_aarch64" for glibc in range(17, 29))]
#: Between them, these use every dependency.
SAMPLE = (
    "tests/phx/test_units.py",
    "tests/phx/test_unit_spellings.py",
    "tests/phx/test_closed_forms.py",
    "tests/phx/test_fused.py",
    "tests/studies/test_paper_charts.py",
    "tests/phx/files",
    "tests/media/test_names.py",
    "tests/studies/test_rate_command.py",
    "tests/studies/test_simulate.py",
    "tests/studies/test_surroundings.py",
    "tests/formats",
)


def run(*command: object) -> None:
    if subprocess.run([str(part) for part in command], cwd=ROOT, check=False).returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}")


def wheels() -> None:
    # pip judges markers by the machine on which it runs, whatever --platform says.
    needed = [
        f"{each.name}{each.specifier}"
        for each in REQUIREMENTS
        if each.marker is None or each.marker.evaluate(ARM_LINUX)
    ]
    with tempfile.TemporaryDirectory() as folder:
        options = [
            "--quiet",
            "--only-binary=:all:",
            "--dest",
            folder,
            *(f"--platform={tag}" for tag in ARM_TAGS),
        ]
        run(sys.executable, "-m", "pip", "download", *options, *needed)
        print(f"ARM Linux: {len(list(Path(folder).glob('*.whl')))} wheels, and nothing to build")


def floors(environment: Path, tests: list[str]) -> None:
    lowest = [str(each).replace(">=", "==") for each in REQUIREMENTS]
    python = environment / "bin" / "python"
    if not python.exists():
        run(sys.executable, "-m", "venv", environment)
    run(
        python,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        *lowest,
        "pytest",
        "hypothesis",
        "ht",
        "mpmath",
    )
    run(python, "-m", "pip", "install", "--quiet", "--no-compile", "--no-deps", ROOT)
    # Another Numba would overwrite the kernels in the checkout.
    os.environ["NUMBA_CACHE_DIR"] = str(environment / "kernels")
    run(python, "-m", "pytest", "--quiet", "--tb=short", *(tests or SAMPLE))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["wheels"]:
            wheels()
        case ["floors", folder, *tests]:
            floors(Path(folder).absolute(), tests)
        case _:
            sys.exit(__doc__)
