"""Install the committed project from its wheel and from a git URL, and run it outside the checkout,
read-only.

Both go into one new environment, one after the other. Needs Linux or macOS, and git.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parent.parent
#: The index of one small kernel that every rating needs.
SMALL_KERNEL = "_isobar.flash_quality-*.nbi"
#: Listens as the page does, until the app has sent the duty of 41W2.
LISTENER = """
import sys
from websockets.sync.client import connect
with connect(sys.argv[1], proxy=None, max_size=None) as socket:
    socket.send('{"method": "init", "data": {}}')
    while ">458.8<" not in socket.recv(timeout=300):
        pass
"""


def run(*command: str | Path, **options: object) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, check=False, **options
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done


def app_job(environment: Path, phx: list[str | Path], **options: object) -> None:
    """Start the app, load its page with all that it links, and wait for its first rating."""
    command = [*map(str, phx), "app", "41W2", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as app:
        try:
            address = app.stdout.readline().strip() or sys.exit("phx app has printed no address")
            load = build_opener(ProxyHandler({})).open
            page = load(address)
            links = re.findall(r'<(?:script|link|img) [^>]*(?:src|href)="([^"]+)"', page.read().decode())
            if "plotly.min.js" not in links or not all(
                load(urljoin(page.url, link)).read() for link in links
            ):
                sys.exit("the app's page lacks some of its files")
            socket = f"ws{page.url.removeprefix('http')}websocket/"
            run(environment / "bin" / "python", "-c", LISTENER, socket, **options)
        finally:
            app.terminate()


def main_job(environment: Path, folder: Path, *, app: bool = False) -> None:
    """Rate and sweep 41W2 as a user who may not write to the installation."""
    folder.mkdir(exist_ok=True)
    home = {"HOME": str(folder), "XDG_CACHE_HOME": str(folder / "cache"), "PATH": os.environ["PATH"]}
    # The installation has no bytecode; without a place for it, each run would compile all its libraries.
    home["PYTHONPYCACHEPREFIX"] = str(environment.with_name("bytecode"))
    # Root ignores file permissions, unless it gives up that right.
    as_user = (
        ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 and shutil.which("setpriv") else []
    )
    phx = [*as_user, environment / "bin" / "phx"]
    run("chmod", "-R", "a-w", environment)
    try:
        first = run(*phx, "rate", "41W2", "--json", cwd=folder, env=home)
        second = run(
            *phx, "sweep", "41W2", "--vary", "plate.length=0.5m:3m:11", "--out", "out", cwd=folder, env=home
        )
        if app:
            app_job(environment, phx, cwd=folder, env=home)
    finally:
        run("chmod", "-R", "u+w", environment)
    checks = {
        "the duty is 458.8 kW": abs(json.loads(first.stdout)["duty"] / 458.8e3 - 1) < 1e-3,
        "the first run says that it compiles": "compiling" in first.stderr,
        "the second run finds the compiled kernels": "compiling" not in second.stderr,
        "the installation was not written to": not any(environment.rglob("*.nbi")),
        "the sweep has its table and a chart": (folder / "out/results.csv").exists()
        and any(folder.glob("out/*.png")),
    }
    if failed := [name for name, holds in checks.items() if not holds]:
        sys.exit(f"{folder.name}: not true that {'; that '.join(failed)}")
    print(f"{folder.name}: installs and runs{', with the app' * app}")


def hand_on_kernels(source: Path, target: Path) -> None:
    """All but one, so that the next user compiles too. A kernel whose source differs is compiled anyway."""
    # Numba's cache folder on Linux, and on macOS.
    for cache in ("cache/numba", "Library/Caches/numba"):
        if (source / cache).exists():
            shutil.copytree(source / cache, target / cache, ignore=shutil.ignore_patterns(SMALL_KERNEL))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = folder / "environment"
        run(sys.executable, "-m", "venv", environment)
        run(environment / "bin" / "python", "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        install = [
            environment / "bin" / "python",
            "-m",
            "pip",
            "install",
            "--no-compile",
            "-c",
            ROOT / "constraints.txt",
        ]
        run(*install, *(f"{wheel}[app]" for wheel in folder.glob("*.whl")))
        main_job(environment, folder / "wheel", app=True)
        run(*install, "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
        hand_on_kernels(folder / "wheel", folder / "git")
        main_job(environment, folder / "git")


if __name__ == "__main__":
    main()
