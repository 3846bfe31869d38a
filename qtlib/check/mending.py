"""Looking for one small edit that makes a wrong answer right.

The idea is from Singh, Gulwani and Solar-Lezama, "Automated feedback generation for introductory
programming assignments" (PLDI 2013). The search only ever changes a message.

It works in another process, on the student's statements run afresh. That process can write to no
file and to no screen, and is ended after two seconds whatever it is doing.
"""

import contextlib
import io
import logging
import marshal
import math
import os
import pickle
import select
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from . import calls, edits, history, trials
from .answers import Answer, read
from .edits import Edit
from .keys import EXACT
from .trials import Case

SECONDS = 2.0
PATIENCE = 0.05  # seconds for one edit, beyond five times what the answer itself takes
CAN_FORK = sys.platform == "linux"  # macOS's own libraries do not survive a fork

_START_SECONDS = 2.0  # more, for a new Python to load numpy
_MOST_TYPED = 20_000
_FIRST_RUNS, _SOME_RUNS = 6, 60  # of a simulation; the first are enough to rule out most edits
_STRICTER = 0.6  # of its tolerance, which leaves a little over three standard errors
_CHANGES = ("os.", "shutil.", "socket.", "sqlite3.", "subprocess.", "tempfile.", "webbrowser.")
_HARMLESS = ("os.listdir", "os.scandir", "os.walk", "os.putenv", "os.unsetenv", "os.add_dll")

_Job = tuple[list[str], Sequence[Case], int]  # the arguments of `_first_that_passes`


def search(
    notebook: dict[str, Any], cases: Sequence[Case], deepest: int = edits.FORMULA
) -> Edit | None:
    """Return an edit of the answer with which it passes all of `cases`, if one is found in time."""
    first = cases[0]
    # A count or a choice could be found by writing sums and asking which are one edit away.
    if first.inputs is None and not first.expected.exact:
        return None
    try:
        program = history.statements_behind(first.name, notebook["In"])
        if not program or sum(map(len, program)) > _MOST_TYPED:
            return None
        reply = (_in_a_fork if CAN_FORK else _in_a_new_python)((program, cases, deepest))
        return Edit(*marshal.loads(reply))
    except Exception:  # No history, no reply or no process: the check says what it can without.
        return None


def _first_that_passes(program: list[str], cases: Sequence[Case], deepest: int) -> Edit | None:
    name, codes = cases[0].name, [compile(text, "<cell>", "exec") for text in program]

    def made(codes: list[Any]) -> Any:
        names: dict[str, Any] = {"__name__": "__main__", "np": np}  # for the edits
        for code in codes:
            with contextlib.suppress(Exception):  # A cell may have stopped there.
                exec(code, names)
        return names.get(name)

    made(codes)  # Once for the imports, and then against the clock.
    began = time.perf_counter()
    first, thing = cases[0], made(codes)
    as_written = _average(first, thing, _FIRST_RUNS) if first.runs else None
    if not first.runs and _passes(cases, thing):
        return None  # These statements are not what made the wrong answer.
    patience = PATIENCE + 5 * (time.perf_counter() - began)
    # Where a few runs are enough to show the fault, they are enough to show that it has gone.
    runs = _SOME_RUNS if first.runs and not _agrees(first, thing, _SOME_RUNS) else first.runs
    # A whole number or a refusal can come out right by luck, so it gets only the likelier edits.
    deepest = deepest if first.expected.near or runs else min(deepest, edits.DETAIL)
    for place, code, edit in edits.of_program(program, deepest, slow=bool(runs)):
        promising = False
        with _alarm(patience), contextlib.suppress(Exception):
            thing = made([*codes[:place], code, *codes[place + 1 :]])
            promising = (
                _agrees(first, thing, _FIRST_RUNS, as_written) if runs else _passes([first], thing)
            )
        if (
            promising
            and _holds_up(cases, thing, runs)
            and not _could_be_guessed(first, thing, edit)
        ):
            return edit
    return None


@contextlib.contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Like `calls.deadline`, whose thread takes longer to start than most edits take to try."""

    def ring(*_: object) -> None:
        raise calls.TooSlow

    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, ring)
        with contextlib.suppress(calls.TooSlow):
            try:
                signal.setitimer(signal.ITIMER_REAL, seconds)
                yield
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
    else:
        with calls.deadline(seconds):
            yield


def _holds_up(cases: Sequence[Case], thing: Any, runs: int) -> bool:
    """Try every example: a simulation for `runs` runs, and then in full as far as time allows."""
    passes = False
    with _alarm(SECONDS / 2):
        passes = all(_agrees(c, thing, runs) for c in cases) if runs else _passes(cases, thing)
        passes = passes and all(c.runs == runs or _agrees(c, thing, c.runs) for c in cases)
    return passes


def _could_be_guessed(case: Case, thing: Any, edit: Edit) -> bool:
    """Whether a value is so round that sums could be written just to see which is an edit away."""
    is_open = case.inputs is None and edit.depth != edits.WRITING
    return is_open and not np.ndim(thing) and math.isclose(float(f"{float(thing):.3g}"), thing)


def _average(case: Case, thing: Any, runs: int) -> Answer | None:
    try:
        mean = trials.sample(case, thing, range(runs)).mean(axis=0)
        return read(mean if case.expected.form != "a single number" else mean[0])
    except Exception:
        return None


def _agrees(case: Case, thing: Any, runs: int, unlike: Answer | None = None) -> bool:
    """Whether so few runs agree with theory, and give another average than `unlike`."""
    mean, slack = _average(case, thing, runs), _STRICTER * np.sqrt(case.runs / runs)
    expected = case.expected
    return (
        mean is not None and mean != unlike and expected.ruler.matches(mean, expected.right, slack)
    )


def _passes(cases: Sequence[Case], thing: Any) -> bool:
    for case in cases:
        trial = trials.attempt(replace(case, without=()), thing)
        answer, expected = trial.answer, case.expected
        if not trial.right:
            return False
        # Among hundreds of edits, some would come within a loose tolerance by chance.
        if answer and expected.exact and not EXACT.matches(answer, expected.exact[""]):
            return False
    return True


def _serve(job: _Job, pipe: int) -> None:
    """Be the other process: cut it off from the student's things, search, and reply."""
    try:
        nowhere = os.open(os.devnull, os.O_RDWR)
        for standard in (0, 1, 2):
            os.dup2(nowhere, standard)
        sys.stdout = sys.stderr = calls.Discard()
        sys.dont_write_bytecode = True
        logging.disable()
        warnings.simplefilter("ignore")
        if ipython := sys.modules.get("IPython"):
            ipython.InteractiveShell.clear_instance()  # `display` then only prints
        _limit_memory()
        sys.addaudithook(_refuse_changes)
        edit = _first_that_passes(*job)
        os.write(pipe, marshal.dumps(tuple(edit)) if edit else b"")
    finally:
        os._exit(0)


def _refuse_changes(event: str, arguments: tuple[Any, ...]) -> None:
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR | os.O_CREAT)
    if writes or (event.startswith(_CHANGES) and not event.startswith(_HARMLESS)):
        raise PermissionError(event)


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(OSError, ValueError):
            pages = int(Path("/proc/self/statm").read_text().split()[0])
            room = pages * resource.getpagesize() + 400_000_000
            resource.setrlimit(resource.RLIMIT_AS, (room, room))


def _in_a_fork(job: _Job) -> bytes:
    ours, theirs = os.pipe()
    with os.fdopen(ours, "rb", buffering=0) as pipe:
        try:
            with warnings.catch_warnings(action="ignore"):  # about the kernel's other threads
                child = os.fork()
            if not child:
                _serve(job, theirs)
        finally:
            os.close(theirs)
        try:
            return pipe.read(65536) if select.select([pipe], [], [], SECONDS)[0] else b""
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _in_a_new_python(job: _Job) -> bytes:
    request = io.BytesIO()
    _Pickler(request).dump(job)
    start = (
        f"import os, pickle, sys; sys.path[:] = {sys.path!r}; from {__name__} import _serve; "
        "_serve(pickle.load(sys.stdin.buffer), os.dup(1))"
    )
    command, patience = [sys.executable, "-c", start], SECONDS + _START_SECONDS
    done = subprocess.run(command, input=request.getvalue(), capture_output=True, timeout=patience)
    return done.stdout


class _Pickler(pickle.Pickler):
    """A statistic is defined in the notebook, so it has to travel as code."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, FunctionType) and thing.__module__ == "__main__":
            return _function, (marshal.dumps(thing.__code__), thing.__defaults__)
        return NotImplemented


def _function(code: bytes, defaults: tuple[Any, ...] | None) -> FunctionType:
    return FunctionType(marshal.loads(code), {"np": np, "math": math}, argdefs=defaults)
