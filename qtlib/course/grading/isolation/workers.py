"""Grading several students at once, in processes that end when the grader does."""

import contextlib
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from multiprocessing.connection import Connection, wait
from typing import Any

from traitlets.config import Config

from ... import reason
from .launcher import Conditions, Launcher


class Workers:
    """Processes, as nbgrader changes the working directory. They warm up until they are needed.

    Make them before opening a database: SQLite's connections must not cross a fork.
    """

    def __init__(self, conditions: Conditions, jobs: int) -> None:
        self._conditions = conditions
        self._lifeline, self._held = multiprocessing.Pipe(duplex=False)
        self._processes: list[Any] = []
        # A fork saves importing nbgrader again, but is safe only while there is one thread.
        fork = conditions.fork and threading.active_count() == 1
        early = [Launcher(conditions) for _ in range(jobs * fork)]
        self._nurseries: list[Any] = []
        spare_cores = (os.cpu_count() or 1) - 1
        try:
            for launcher in early[:spare_cores]:
                launcher.warm_up()
            # Only now, so that the nurseries load their libraries meanwhile on the other cores.
            gc.disable()  # Imports make many objects and no garbage.
            from .autograde import warm_up

            warm_up()
            gc.freeze()  # Otherwise the first collection in each fork copies all of this memory.
            gc.enable()
            for launcher in early[spare_cores:]:  # These load while the first work is taken in.
                launcher.warm_up()
            self._idle = [self._start(early) for _ in range(jobs)]
        finally:
            gc.enable()
            for launcher in early:
                launcher.close()

    def autograde(
        self, students: Iterable[str], assignment: str, config: Config
    ) -> Iterator[tuple[str, str | None]]:
        """Yield each student once graded, with the reason if that failed.

        `students` is read as the work goes on, one ahead of it.
        """
        waiting = iter(students)
        student = next(waiting, None)
        busy: dict[Any, str] = {}

        def give_work() -> None:
            nonlocal student
            while self._idle and student is not None:
                worker = self._idle.pop()
                with contextlib.suppress(OSError):  # If it has died, its answer will show that.
                    worker.send((student, assignment, config))
                busy[worker], student = student, next(waiting, None)

        give_work()
        while busy:
            worker: Any = wait(list(busy))[0]
            done = busy.pop(worker)
            try:
                fault = worker.recv()
            except (EOFError, OSError):
                fault, worker = "The process that was grading it died.", self._start([])
            self._idle.append(worker)
            give_work()
            yield done, fault

    def close(self) -> None:
        self._held.close()
        for process in self._processes:
            process.join()
        for nursery in self._nurseries:
            nursery.wait()
        self._lifeline.close()

    def _start(self, early: list[Launcher]) -> Connection:
        """Fork a process that takes the first of the `early` launchers, or else spawn one."""
        context: Any = multiprocessing.get_context("fork" if early else "spawn")
        ours, theirs = multiprocessing.Pipe()
        arguments = (self._conditions, theirs, self._lifeline, self._held if early else None, early)
        self._processes.append(context.Process(target=_work, args=arguments))
        self._processes[-1].start()
        theirs.close()
        if early:
            self._nurseries.append(early.pop(0).disown())
        return ours


def _work(
    conditions: Conditions,
    requests: Connection,
    lifeline: Connection,
    held: Connection | None,
    early: list[Launcher],
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the grader to answer.
    # The copies that came with the fork would keep the lifeline and the other nurseries open.
    if held is not None:
        held.close()
    _others = [other.disown() for other in early[1:]]
    launcher = early[0] if early else Launcher(conditions)
    if not early:
        launcher.warm_up()
    threading.Thread(target=_end_with, args=(lifeline, launcher), daemon=True).start()
    try:
        with contextlib.suppress(EOFError, OSError):
            while True:
                student, assignment, config = requests.recv()
                requests.send(_grade(student, assignment, config, launcher))
    finally:
        launcher.close()


def _end_with(lifeline: Connection, launcher: Launcher) -> None:
    """The pipe closes when the grader has finished, or has been killed."""
    try:
        lifeline.recv_bytes()
    except (EOFError, OSError):
        launcher.abandon()
    finally:
        os._exit(0)


def _grade(student: str, assignment: str, config: Config, launcher: Launcher) -> str | None:
    from .autograde import autograde

    try:
        autograde(student, assignment, config, launcher)
    except Exception as error:
        return reason(error)
    return None
