"""The grader's end of a nursery: it starts one, passes it requests, and keeps its folder clean."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ... import CourseError
from ...notebooks import STEADY
from . import Limits
from .sandbox import Sandbox

# Windows has no fork, and macOS's own libraries do not survive one.
CAN_FORK = sys.platform == "linux"

# `%pip install` must fail at once, and never change the instructor's Python.
_NO_INSTALLS = ("PIP_NO_INDEX", "PIP_NO_INPUT", "PIP_DRY_RUN", "UV_OFFLINE", "CONDA_OFFLINE")
# Slow to import, so the nursery does it only once a notebook's code has one of these words.
_LIBRARIES = {
    "matplotlib.pyplot": "matplotlib pyplot pylab plots widgets",
    "qtlib.practice": "practice",
    **{f"scipy.{name}": name for name in ("integrate", "interpolate", "spatial", "stats")},
}
NO_START = "Python could not be started to run the notebook. Is --memory too low?"


@dataclass(frozen=True)
class Conditions:
    """How students' code is run."""

    limits: Limits
    sandbox: Sandbox | None
    fork: bool


class Launcher:
    """Serves one notebook at a time, and replaces its nursery if that dies."""

    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self._nursery: subprocess.Popen[str] | None = None
        self._libraries: list[str] = []
        self._turn = threading.RLock()
        self._new_scratch()

    @contextlib.contextmanager
    def workplace(self, data: Path) -> Iterator[Path]:
        """Yield a folder with a copy of the files in `data`, other than notebooks."""
        try:
            with tempfile.TemporaryDirectory(dir=self.scratch, ignore_cleanup_errors=True) as own:
                folder = Path(own, "work")
                ignore = shutil.ignore_patterns("*.ipynb")
                yield shutil.copytree(data, folder, ignore=ignore, copy_function=shutil.copyfile)
        finally:
            if not self._is_clean():  # The next student must find nothing of this one's.
                self.close()
                self._new_scratch()

    def warm_up(self) -> None:
        """Start the nursery, unless it is running. Only the latter waits for its imports."""
        if not self.ask("ready"):
            self._start_nursery()

    def expect(self, code: str) -> None:
        """Have the next kernels start with the libraries that `code` may use."""
        used = set(re.findall(r"\w+", code))
        self._libraries = [name for name, words in _LIBRARIES.items() if used & set(words.split())]

    def start_kernel(self, folder: str, home: str, address: str) -> None:
        self.warm_up()
        self.ask("load", *self._libraries)
        if not self.ask("start", folder, home, address):
            raise CourseError(NO_START)

    def ask(self, *request: object) -> bool:
        """Return the nursery's answer, or False if there is no nursery any more."""
        with self._turn:
            if self._nursery is None:
                return False
            assert self._nursery.stdin and self._nursery.stdout
            try:
                print(json.dumps(request), file=self._nursery.stdin, flush=True)
                return self._nursery.stdout.readline().strip() == "True"
            except OSError:
                return False

    def close(self) -> None:
        """End the nursery and all that it started, and remove the scratch folder."""
        self._stop_nursery()
        self._scratch.cleanup()

    def disown(self) -> subprocess.Popen[str] | None:
        """Leave all to this launcher's copy in a fork. Return the nursery, to be waited for."""
        self._scratch._finalizer.detach()  # type: ignore[attr-defined]
        nursery, self._nursery = self._nursery, None
        for pipe in (nursery.stdin, nursery.stdout) if nursery else ():
            assert pipe is not None
            pipe.close()
        return nursery

    def abandon(self) -> None:
        """Close from another thread. The thread that is grading is left waiting for ever."""
        self._turn.acquire()
        self.close()

    def _new_scratch(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="qtlib-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)

    def _start_nursery(self) -> None:
        self._stop_nursery()
        sandbox, limits = self.conditions.sandbox, self.conditions.limits
        command = [sys.executable, "-m", f"{__package__}.nursery", str(limits.megabytes)]
        command += ["fork"] if self.conditions.fork else []
        environment = sandbox.environment(self.scratch) if sandbox else dict(os.environ)
        self._nursery = subprocess.Popen(
            [*sandbox.command(self.scratch), *command] if sandbox else command,
            cwd=self.scratch,
            env=environment | STEADY | dict.fromkeys(_NO_INSTALLS, "1"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            start_new_session=True,  # It outlives a killed grader for long enough to clear up.
        )

    def _stop_nursery(self) -> None:
        with self._turn, contextlib.suppress(OSError):
            nursery, self._nursery = self._nursery, None
            if nursery is not None:
                nursery.communicate()

    def _is_clean(self) -> bool:
        try:
            return os.access(self.scratch, os.W_OK | os.X_OK) and not any(self.scratch.iterdir())
        except OSError:
            return False
