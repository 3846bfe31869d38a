"""The grader's end of a nursery: kernels for nbclient that the nursery starts and stops."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from queue import Empty
from typing import Any

from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

from ... import CourseError
from ...notebooks.kernel import STEADY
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
_NO_START = "Python could not be started to run the notebook. Is --memory too low?"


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

    def adopt(self, manager: AsyncKernelManager) -> None:
        """Make the nursery the place where `manager` starts its kernel."""
        manager.provisioner = _Provisioner(kernel_spec=manager.kernel_spec, parent=manager)
        manager.provisioner.launcher = self
        manager.client_factory = _Client

    def warm_up(self) -> None:
        """Start the nursery, unless it is running. Only the latter waits for its imports."""
        if not self.ask("ready"):
            self._start_nursery()

    def expect(self, code: str) -> None:
        """Have the next kernels start with the libraries that `code` may use."""
        used = set(re.findall(r"\w+", code))
        self._libraries = [name for name, words in _LIBRARIES.items() if used & set(words.split())]

    def start_kernel(self, arguments: list[str], folder: str, home: str) -> None:
        self.warm_up()
        self.ask("load", *self._libraries)
        if not self.ask("start", arguments, folder, home):
            raise CourseError(_NO_START)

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


class _Client(AsyncKernelClient):
    def start_channels(self, *_: bool, **__: bool) -> None:
        # The kernel is not listening yet, and ZeroMQ would try again only after 0.1 to 0.2 s.
        self.context.reconnect_ivl = 5  # ms
        super().start_channels(hb=False)  # It is the nursery that says whether a kernel lives.

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """The stock client goes on to wait for silence, which takes longer than a fork does."""
        began = time.monotonic()
        while await self.is_alive() and not (timeout and time.monotonic() - began > timeout):
            self.kernel_info()
            with contextlib.suppress(Empty):
                await self.get_shell_msg(timeout=1)
                # What was published before this client had subscribed is lost: ask again.
                while not (await self.get_iopub_msg(timeout=0.01))["parent_header"]:
                    pass
                return
        raise CourseError(_NO_START)


class _Provisioner(LocalProvisioner):
    launcher: Launcher
    running = False

    @property
    def has_process(self) -> bool:
        return self.running

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        home = kwargs["env"]["IPYTHONDIR"]
        self.launcher.start_kernel(cmd[cmd.index("-f") :], kwargs["cwd"], home)
        self.running = True
        return self.connection_info

    async def poll(self) -> int | None:
        return None if self.running and self.launcher.ask("alive") else 1

    async def send_signal(self, signum: int) -> None:
        if signum == signal.SIGINT:
            self.launcher.ask("interrupt")

    async def kill(self, restart: bool = False) -> None:
        self.launcher.ask("stop")
        self.running = False

    async def cleanup(self, restart: bool = False) -> None:
        await self.kill()  # A kernel that died by itself may have left processes.
        await super().cleanup(restart)
