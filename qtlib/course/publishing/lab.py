"""`qtlib lab`: lay the course out in a student's folder, and open it."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ..notebooks import copies
from ..notebooks.home import SOLUTIONS, STUDENT_PAGES, home, read

_RECORD = ".qtlib-lab.json"
_STUDENT_SETTINGS = str(Path(__file__).with_name("student"))  # `start` names it too, for Binder


def usual_folder() -> Path:
    """Return the course that the present folder belongs to, or else a new folder in it."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / _RECORD).is_file() or _is_repository(folder):
            return folder
    return Path("queueing-course")


def lay_out(folder: Path) -> copies.Changes:
    """Add what `folder` lacks, and update the files in it that nobody has changed."""
    if _is_repository(folder):
        return copies.Changes()  # git looks after it, and its later weeks may be held back
    return copies.refresh(folder, read(home(), "lectures", "exercises", *STUDENT_PAGES), _RECORD)


def arguments(folder: Path, options: Sequence[str]) -> list[str]:
    """Return JupyterLab's options: open the first lecture, unless `options` say otherwise."""
    lectures = sorted(path.name for path in (folder / "lectures").glob("[!.]*.ipynb"))
    first = ["00_welcome.ipynb"] if "00_welcome.ipynb" in lectures else lectures[:1]
    defaults = [f"--LabApp.default_url=/lab/tree/lectures/{name}" for name in first]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        defaults.append("--allow-root")
    given = {option.split("=")[0] for option in options}
    return [*(default for default in defaults if default.split("=")[0] not in given), *options]


def settings_path(folder: Path) -> str:
    """Return JUPYTER_CONFIG_PATH: the user's own, after what hides the instructor's menus."""
    inherited = os.environ.get("JUPYTER_CONFIG_PATH", "").split(os.pathsep)
    own = [path for path in inherited if path not in ("", _STUDENT_SETTINGS)]
    teaching = any(folder.glob(SOLUTIONS)) or (folder / "gradebook.db").exists()
    return os.pathsep.join(own if teaching else [_STUDENT_SETTINGS, *own])


def launch(folder: Path, options: Sequence[str]) -> int:
    """Run JupyterLab on `folder` until it is stopped."""
    command = [sys.executable, "-m", "jupyterlab", *arguments(folder, options)]
    # So that `qtlib` works in JupyterLab's terminals even if its environment is not active.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    # The course's matrices are small, and threads make them many times slower on a busy machine.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PATH": path}
    environment["JUPYTER_CONFIG_PATH"] = settings_path(folder)
    os.chdir(folder)
    if os.name != "nt":
        os.execve(sys.executable, command, environment)  # so that stopping this stops JupyterLab
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for JupyterLab to answer
    return subprocess.call(command, env=environment)


def _is_repository(folder: Path) -> bool:
    return all((folder / name).exists() for name in ("lectures", "qtlib", "run.py"))
