"""Keeping a copy of the course up to date without touching what its owner has changed."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .. import CourseError
from . import files


@dataclass
class Changes:
    """The files that were added, updated or removed, and those kept although the course changed."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def refresh(folder: Path, wanted: Mapping[str, bytes], record: str) -> Changes:
    """Make `folder` hold the `wanted` files.

    The file `record` lists a fingerprint of each file as it was handed out. Only a file that still
    has that fingerprint is ever replaced or removed.
    """
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for the course.")
    given, changes = _recorded(folder / record), Changes()
    try:
        for name in sorted({*wanted, *given}):
            _refresh_file(folder, name, wanted.get(name), given, changes)
    finally:  # or what an interrupted run wrote would later pass for somebody's work
        files.write(folder / record, (json.dumps(given, indent=1, sort_keys=True) + "\n").encode())
    return changes


def not_ours(folder: Path, names: Iterable[str], record: str) -> list[str]:
    """Return those of `names` that are in `folder`, but not as `refresh` wrote them."""
    given = _recorded(folder / record)

    def is_ours(path: Path) -> bool:
        return path.is_file() and _fingerprint(path.read_bytes()) == given.get(path.name)

    paths = (folder / name for name in names)
    return [p.name for p in paths if p.is_symlink() or (p.exists() and not is_ours(p))]


def _refresh_file(
    folder: Path, name: str, content: bytes | None, given: dict[str, str], changes: Changes
) -> None:
    path = folder / name
    new = None if content is None else _fingerprint(content)
    present = _fingerprint(path.read_bytes()) if path.is_file() else None
    if path.is_symlink() or (path.exists() and present not in (new or "", given.get(name, ""))):
        if new != given.get(name):
            changes.kept.append(name)
    elif content is not None:
        if present != new:
            files.write(path, content)
            (changes.updated if present else changes.added).append(name)
        given[name] = _fingerprint(content)
    else:
        if present:
            path.unlink()
            changes.removed.append(name)
            for parent in Path(name).parents[:-1]:
                if not any((folder / parent).iterdir()):
                    (folder / parent).rmdir()
        del given[name]


def _fingerprint(content: bytes) -> str:
    # Git on Windows changes the line endings, which is not anybody's work.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:24]


def _recorded(path: Path) -> dict[str, str]:
    """Return the record. Without one, every file that differs counts as somebody's work."""
    try:
        entries = dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, TypeError, ValueError):
        return {}
    inside = path.parent.resolve()
    return {n: str(f) for n, f in entries.items() if inside in (inside / str(n)).resolve().parents}
