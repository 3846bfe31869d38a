"""An ordinary IPython kernel, with limits and a guard for the test cells."""

import contextlib
import gc
import importlib
import os
import random
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from ipykernel.kernelapp import IPKernelApp
from IPython.core.compilerop import CachingCompiler

from qtlib.check import calls

from . import allowances, guard

MAX_PRINTED = 1_000_000  # characters a cell
MAX_FILE = 200_000_000  # bytes

_ALWAYS = (
    "ipykernel.debugger",
    "IPython.core.completerlib",
    "IPython.core.debugger",
    "IPython.core.oinspect",
    "IPython.extensions.storemagic",
    # qtlib's solvers import these when they are called.
    "scipy.linalg",
    "scipy.optimize",
    "scipy.sparse.csgraph",
    "scipy.sparse.linalg",
)


def warm_up(libraries: Sequence[str] = _ALWAYS) -> None:
    """Import, once for all the kernels that will be forked, what takes them longest."""
    if set(libraries) <= sys.modules.keys():
        return
    gc.disable()  # Imports make many objects and no garbage.
    # What matplotlib and IPython write on first use must not stay in the scratch folder.
    with tempfile.TemporaryDirectory() as home:
        _move_home(home)
        for name in libraries:
            importlib.import_module(name)
    for seed in range(1000):  # as many as a simulation's check uses
        calls.generator(seed)
    guard.remember()
    gc.freeze()  # Otherwise the first collection in each kernel copies all of this memory.
    gc.enable()


def limit_memory(megabytes: int) -> None:
    """Turn a huge allocation into a MemoryError, before the nursery has to kill the kernel."""
    _lower("RLIMIT_DATA", psutil.Process().memory_info().data + megabytes * 10**6)


def run(folder: str, home: str, *arguments: str) -> None:
    """Be a kernel that works in `folder`, and keeps its own files in `home`."""
    _lower("RLIMIT_FSIZE", MAX_FILE)
    _lower("RLIMIT_CORE", 0)
    Path(folder).mkdir(parents=True, exist_ok=True)  # An earlier cell may have removed it.
    os.chdir(folder)
    os.environ.update(IPYTHONDIR=home, TMPDIR=home, NBGRADER_EXECUTION="autograde")
    _move_home(home)
    tempfile.tempdir = None
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    guard.remember()
    app: Any = IPKernelApp.instance()
    app.initialize([*arguments, "--HistoryManager.enabled=False"])
    # IPython 9 would hoard a copy of all that is printed, rationed or not.
    app.shell._tee = lambda channel: contextlib.nullcontext()
    # ipykernel's own names each cell by a slow hash, for a debugger.
    app.shell.compile = CachingCompiler()
    allowances.make(app.shell)
    for stream in (sys.stdout, sys.stderr):
        app.shell.events.register("pre_run_cell", _ration(stream))
    app.start()


def _move_home(home: str) -> None:
    """Outside a sandbox the home folder stays, for matplotlib's slowly built list of fonts."""
    if "QTLIB_SANDBOX" in os.environ:
        os.environ["HOME"] = home


def _lower(name: str, limit: int) -> None:
    if sys.platform != "win32":
        import resource

        kind = getattr(resource, name)
        present = [n for n in resource.getrlimit(kind) if n != resource.RLIM_INFINITY]
        resource.setrlimit(kind, (min([limit, *present]),) * 2)


def _ration(stream: Any) -> Callable[[object], None]:
    """Drop a flood of printing before it is sent. Return what renews the ration."""
    write, flush, room, is_due = stream.write, stream.flush, MAX_PRINTED, False

    def rationed(text: str) -> int:
        nonlocal room, is_due
        if room > 0:
            write(text[:room])
        room, is_due = room - len(text), True
        return len(text)

    def flush_if_due() -> None:
        """ipykernel flushes several times a cell, and each time waits for another thread."""
        nonlocal is_due
        if is_due:
            is_due = False
            flush()

    def renew(_: object) -> None:
        nonlocal room
        room = MAX_PRINTED

    stream.write, stream.flush = rationed, flush_if_due
    return renew


if __name__ == "__main__":
    importlib.import_module("matplotlib")  # for the allowances
    run(*sys.argv[1:])
