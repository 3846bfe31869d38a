"""The process that runs one notebook: a shell, with limits and a guard for the test cells."""

import gc
import importlib
import json
import os
import random
import socket
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import psutil
from ipykernel.parentpoller import ParentPollerUnix, ParentPollerWindows

from qtlib.check import calls

from . import guard, shell

MAX_FILE = 200_000_000  # bytes

_ALWAYS = (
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
        shell.make()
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


def run(folder: str, home: str, address: str) -> None:
    """Be a kernel that works in `folder`, and keeps its own files in `home`.

    `address` is JSON: where the grader is listening, and the password that it expects.
    """
    _lower("RLIMIT_FSIZE", MAX_FILE)
    _lower("RLIMIT_CORE", 0)
    Path(folder).mkdir(parents=True, exist_ok=True)  # An earlier cell may have removed it.
    os.chdir(folder)
    os.environ.update(TMPDIR=home, NBGRADER_EXECUTION="autograde")
    _move_home(home)
    tempfile.tempdir = None
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    shell.make()
    guard.remember()
    place, password = json.loads(address)
    with socket.socket(socket.AF_UNIX if isinstance(place, str) else socket.AF_INET) as connection:
        connection.connect(place if isinstance(place, str) else tuple(place))
        connection.sendall(password.encode())
        shell.serve(connection, home)


def _move_home(home: str) -> None:
    """Outside a sandbox the home folder stays, for matplotlib's slowly built list of fonts."""
    os.environ["IPYTHONDIR"] = home
    if "QTLIB_SANDBOX" in os.environ:
        os.environ["HOME"] = home


def _lower(name: str, limit: int) -> None:
    if sys.platform != "win32":
        import resource

        kind = getattr(resource, name)
        present = [n for n in resource.getrlimit(kind) if n != resource.RLIM_INFINITY]
        resource.setrlimit(kind, (min([limit, *present]),) * 2)


def _follow_nursery() -> None:
    """Have a kernel that was not forked end with the nursery, and on Windows heed interrupts."""
    if sys.platform == "win32":
        handles = (int(os.environ[name]) for name in ("JPY_INTERRUPT_EVENT", "JPY_PARENT_PID"))
        ParentPollerWindows(*handles).start()
    elif os.getppid() != 1:
        ParentPollerUnix().start()


if __name__ == "__main__":
    _follow_nursery()
    importlib.import_module("matplotlib")  # for the allowances
    run(*sys.argv[1:])
