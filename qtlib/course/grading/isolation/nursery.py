"""A process that starts students' kernels, watches their memory, and ends all that they start.

It reads one request a line and answers True or False. It never sees a notebook, so a kernel that
is forked from it, with the libraries already imported, inherits nothing of any student's.
"""

import contextlib
import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable

import psutil
from jupyter_client.launcher import launch_kernel

from . import student_kernel

MAX_PROCESSES = 64

_WATCH_SECONDS = 0.2
_PR_SET_PDEATHSIG, _PR_SET_DUMPABLE, _PR_SET_CHILD_SUBREAPER = 1, 4, 36


class Nursery:
    """Looks after one kernel at a time."""

    def __init__(self, megabytes: int, fork: bool, pipes: list[int]) -> None:
        self.megabytes, self.fork, self.pipes = megabytes, fork, pipes
        self.myself = psutil.Process()
        self.kernel: psutil.Process | None = None
        self.spawned: subprocess.Popen[bytes] | None = None
        self.seen: set[psutil.Process] = set()
        self.done = threading.Event()
        self.watcher: threading.Thread | None = None

    def start(self, *arguments: str) -> None:
        self.stop()
        if self.fork:
            pid = self._fork(*arguments)
        else:
            command = [sys.executable, "-m", student_kernel.__name__, *arguments]
            # This also sets up the event by which a kernel on Windows is interrupted.
            self.spawned = launch_kernel(command)
            pid = self.spawned.pid
        self.kernel = psutil.Process(pid)
        self.done.clear()
        self.watcher = threading.Thread(target=self._watch)
        self.watcher.start()

    def load(self, *libraries: str) -> None:
        self.stop()
        if self.fork:
            student_kernel.warm_up(libraries)

    def alive(self) -> bool:
        self._enforce()
        return self.kernel in self.seen

    def interrupt(self) -> None:
        if sys.platform == "win32":
            from jupyter_client.win_interrupt import send_interrupt

            send_interrupt(self.spawned.win32_interrupt_event)
        else:
            self._signal_group(signal.SIGINT)

    def stop(self) -> None:
        if self.watcher is None:
            return
        self.done.set()
        self.watcher.join()  # A fork must find no other thread.
        self._kill_all()
        self.kernel = self.spawned = self.watcher = None

    def _fork(self, *arguments: str) -> int:
        if sys.platform == "linux":
            if pid := os.fork():
                return pid
            try:
                os.setsid()
                for pipe in self.pipes:
                    os.close(pipe)
                _prctl(_PR_SET_DUMPABLE, 1)
                _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
                student_kernel.limit_memory(2 * self.megabytes)
                student_kernel.run(*arguments)
            finally:
                os._exit(1)
        raise OSError("Kernels are forked only on Linux.")

    def _watch(self) -> None:
        while not self.done.wait(_WATCH_SECONDS):
            self._enforce()

    def _enforce(self) -> None:
        """End a kernel that holds too much. Left alive, it would starve the later tasks."""
        own, family, used = self.myself.memory_info(), self._family(), 0.0
        for process in family:
            with contextlib.suppress(psutil.Error):
                memory = process.memory_info()
                if self.fork:
                    # It shares the nursery's pages, and may reserve twice the limit unused.
                    used += max(memory.rss - own.rss, (memory.data - own.data) * 0.6, 0)
                else:
                    used += memory.rss
        if used > self.megabytes * 1e6 or len(family) > MAX_PROCESSES:
            self._kill_all()

    def _family(self) -> set[psutil.Process]:
        # Except on Linux, an orphan is no longer a descendant, so each is remembered.
        self.seen = set(filter(_running, {*self.seen, *self.myself.children(recursive=True)}))
        return self.seen

    def _kill_all(self) -> None:
        family = self._family()
        if sys.platform != "win32":
            self._signal_group(signal.SIGKILL)
            if os.getpid() == 1:  # The sandbox is ours alone, and no fork can outrun this.
                with contextlib.suppress(ProcessLookupError):
                    os.kill(-1, signal.SIGKILL)
        deadline = time.monotonic() + 10
        while family and time.monotonic() < deadline:
            for process in family:
                with contextlib.suppress(psutil.Error):
                    process.kill()
            time.sleep(0.005)
            family = self._family()
        psutil.wait_procs(self.myself.children(), timeout=1)
        self.kernel = None

    def _signal_group(self, number: int) -> None:
        if sys.platform != "win32" and (kernel := self.kernel) is not None:
            with contextlib.suppress(OSError):
                os.killpg(kernel.pid, number)


def _running(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def main(megabytes: int, fork: bool) -> None:
    """Serve requests until the grader closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _prctl(_PR_SET_DUMPABLE, 0)  # No kernel may reach into this process's memory or pipes.
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    pipes = [os.dup(0), os.dup(1)]
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    if fork:
        student_kernel.warm_up()
    nursery = Nursery(megabytes, fork, pipes)
    actions: dict[str, Callable[..., bool | None]] = {
        "ready": lambda: True,
        "load": nursery.load,
        "start": nursery.start,
        "alive": nursery.alive,
        "interrupt": nursery.interrupt,
        "stop": nursery.stop,
    }
    try:
        for line in os.fdopen(pipes[0]):
            action, *arguments = json.loads(line)
            os.write(pipes[1], f"{actions[action](*arguments) is not False}\n".encode())
    finally:
        nursery.stop()


if __name__ == "__main__":
    main(int(sys.argv[1]), "fork" in sys.argv[2:])
    os._exit(0)  # Tidying up the imported libraries would take a second.
