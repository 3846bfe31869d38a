"""Telling, without loading nbgrader, that grading again would change nothing."""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..notebooks import files, ipynb
from ..notebooks.home import PACKAGE, lectures
from .choices import Choices, Copy, Request

_NOTE = ".last-run.json"


def inputs(root: Path, name: str) -> str:
    """Return a fingerprint of what a run reads outside its folder, other than what was given."""
    solution = Copy.of(root / "solutions" / name).digest
    stamps = [*_stamps(PACKAGE), *_stamps(lectures(root))]
    return ipynb.digest([solution, stamps, sys.executable, shutil.which("bwrap")])


def outputs(out: Path) -> str:
    """Return a fingerprint of the folder: the gradebook, the choices, and all that was written."""
    # Some disks keep times only to 2 s, so those that are edited by hand are read as well.
    tops = [Copy.of(path).digest for path in sorted(out.glob("[!.]*")) if path.is_file()]
    return ipynb.digest([tops, list(_stamps(out))])


def note(out: Path, read: str, written: str, said: list[str]) -> None:
    """Record the two fingerprints of a run that left nothing undone, and what it said."""
    files.write(out / _NOTE, json.dumps({"seen": [read, written], "said": said}).encode())


def last_words(
    root: Path, name: str, handed_in: Path | None, out: Path, request: Request
) -> list[str] | None:
    """Return what the last run said, if this one would end with the very same files."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        last = json.loads((out / _NOTE).read_bytes())
        if request.undo_add or last["seen"] != [inputs(root, name), outputs(out)]:
            return None
        before = Choices.load(out)
        if (choices := before.updated(handed_in, request)) == before:
            opening = "Nothing has changed since the last run, which said:"
            return [*choices.reminders(), opening, *last["said"]]
    return None


def _stamps(folder: Path) -> Iterator[tuple[str, int, int, int]]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if name[0] != "." and name != "__pycache__")
        for name in sorted(name for name in names if name[0] != "."):
            with suppress(OSError):
                found = (path := Path(parent, name)).stat()
                yield str(path), found.st_size, found.st_mtime_ns, found.st_ctime_ns
