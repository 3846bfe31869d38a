"""Set up the course, then open it or test it. Needs only Python 3.11 or later.

python run.py [OPTIONS]         open the course; options go to JupyterLab
python run.py test [OPTIONS]    run the tests; options go to pytest
python run.py test --quick      leave out the slow ones, and take about two minutes
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
RECEIPT = VENV / "installed.txt"  # written last, so an interrupted install has none
OLDEST_PYTHON = (3, 11)


def set_up(dev: bool) -> None:
    """Install the course into .venv, unless that has been done for this pyproject.toml."""
    # The folder is part of the fingerprint, because an environment cannot be moved.
    project = (ROOT / "pyproject.toml").read_bytes()
    folder, version = (hashlib.sha256(b).hexdigest() for b in (bytes(ROOT), project))
    receipt = RECEIPT.read_text().split() if RECEIPT.exists() else []
    usable = receipt[:1] == [folder] and succeeds(PYTHON, "-c", "")
    if usable and receipt[1:2] == [version] and (not dev or "dev" in receipt):
        return

    print("Installing the course into .venv. This takes a few minutes, once.", flush=True)
    RECEIPT.unlink(missing_ok=True)
    # pip takes a half-installed package for a whole one, so anything doubtful is made afresh.
    base = getattr(sys, "_base_executable", sys.executable)  # never the Python being replaced
    if not usable and not succeeds(base, "-m", "venv", "--clear", VENV):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv first.")
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", "-e", ".[dev]" if dev else "."):
        sys.exit("The install failed; see above. Check your connection, then run this again.")
    RECEIPT.write_text(f"{folder} {version} {'dev' if dev else ''}")


def succeeds(*command: "str | Path") -> bool:
    try:
        return subprocess.call(command, cwd=ROOT, env=environment()) == 0
    except OSError:
        return False


def environment() -> "dict[str, str]":
    """Activate .venv, so that `qtlib` and `nbgrader` work in JupyterLab's terminals too."""
    path = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", os.defpath)])
    quiet = {"PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    return {**os.environ, **quiet, "PATH": path, "VIRTUAL_ENV": str(VENV)}


def main(arguments: "list[str]") -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("The course needs Python 3.11 or later. Get it from https://www.python.org.")
    testing = arguments[:1] == ["test"]
    try:
        set_up(dev=testing)
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the same command to start again.")

    # Each test process may start a kernel or a browser, so more than four only costs memory.
    tests = ["pytest", "-n", "auto", "--maxprocesses", "4"]
    for word in arguments[1:]:
        tests += ["-m", "not slow", "--ignore", "tests/browser"] if word == "--quick" else [word]
    lab = ["qtlib", "lab", str(ROOT), *arguments]
    command = [str(PYTHON), "-m", *(tests if testing else lab)]
    if testing:  # The test processes fill the cores already, and BLAS threads would fight them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.chdir(ROOT)
    if os.name != "nt":
        os.execve(PYTHON, command, environment())  # so that stopping this stops JupyterLab
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for JupyterLab to answer
    return subprocess.call(command, env=environment())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
