"""Naming a course's notebooks, and writing files without losing anybody's work."""

import itertools
import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from .. import CourseError


def assignments(folder: Path) -> list[str]:
    """Return the names of the subfolders of `folder` that hold a notebook."""
    found = {path.parent.name for path in folder.glob("*/*.ipynb")}
    return sorted(name for name in found if not name.startswith("."))


def select(wanted: str, names: Iterable[str]) -> list[str]:
    """Return the names that `wanted` stands for: 07_mm1, 07, or a path that ends in the name."""
    names = sorted(names)
    short = Path(wanted).name.removesuffix(".ipynb")
    if short in names:
        return [short]
    found = [name for name in names if short and short.zfill(2) == name.split("_")[0]]
    if not found:
        choices = f"Choose from {', '.join(names)}." if names else "The course has none yet."
        raise CourseError(f"No notebook is called {wanted!r}. {choices}")
    return found


def assignment(root: Path, wanted: str) -> str:
    """Return the one assignment of the course at `root` that `wanted` stands for."""
    name, *others = select(wanted, assignments(root / "solutions"))
    if others:
        raise CourseError(f"{wanted!r} could be {name} or {others[0]}. Give the whole name.")
    return name


def write(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that it is never seen half written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def update(path: Path, old: bytes | None, new: bytes) -> bool:
    """Write `new` over `old` (None for no file), and return whether that changed anything."""
    present = path.read_bytes() if path.exists() else None
    if present == new:
        return False
    if present != old:
        raise CourseError("it was edited during the build, and is left as it is. Build it again.")
    write(path, new)
    return True


def keep_copy(path: Path, folder: Path) -> Path:
    """Copy `path` to an unused name in `folder`, and return the copy."""
    names = (folder / f"{path.stem}-kept-{n}{path.suffix}" for n in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    shutil.copy2(path, copy)
    return copy
