"""Writing the term's sheet and its page, without losing what was typed into either."""

import hashlib
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from ... import CourseError
from ...notebooks import files
from . import page, students, totals, weeks
from .totals import Row

_SEAL = re.compile(rb"<!-- qtlib term: sheet (\w+), page (\w+) -->\n\Z")
_SHOWN = 10


def write(
    root: Path,
    folders: Sequence[Path],
    out: Path,
    *,
    drop_lowest: int,
    say: Callable[[str], object],
) -> list[Row]:
    """Join `folders`, which are in the order of the term, into the sheet `out` and a page."""
    # `graded/*` also names the sheet and the page of the last run, and any downloads kept there.
    folders = [path for path in folders if not path.is_file()] or folders
    _check(folders, out)
    found, warnings = weeks.read(folders, root)
    if drop_lowest >= len(found):
        raise CourseError(f"--drop-lowest must be under {len(found)}, the number of assignments.")
    everybody, doubts = students.join(found)
    if any(student.may_be for student in everybody):
        doubts.append(
            "Those rows are kept apart. To settle it, grade the folders again with --sheet, or "
            "give a student's files the same name in each."
        )
    if by_name := sum(student.by_name for student in everybody):
        doubts.append(
            f"Joined by name alone, as the sheet notes: {by_name}. Two students of one name who "
            "never hand in the same assignment would be taken for one. Grading with --sheet "
            "rules that out, if the sheet has addresses."
        )
    rows = [Row.of(student, found, drop_lowest) for student in everybody]
    _save(out, totals.sheet(rows), page.page(rows, found, warnings, doubts), say)

    hidden = len(doubts) - _SHOWN
    for text in (*(f"Warning: {w}" for w in warnings), *doubts[:_SHOWN]):
        say(text)
    if hidden > 0:
        say(f"The page has {hidden} more lines on who is in doubt.")
    say(f"Students: {len(rows)}. In order: {', '.join(week.assignment for week in found)}.")
    gone, behind = page.stopped(rows), page.falling_behind(rows)
    say(f"Stopped handing in: {len(gone)}. Falling behind: {len(behind)}.")
    if away := [row.student.label for row in rows if not all(m.is_enrolled for m in row.marks)]:
        say(
            f"Not in every week's sheet, as if they joined late or left: {'; '.join(away)}. "
            "Those weeks count as 0."
        )
    if provisional := sum(row.is_open for row in rows):
        say(f"Provisional, with work that is unmarked, ungraded or in doubt: {provisional}.")
    say(f"See {out} and {out.with_suffix('.html')}.")
    return rows


def _check(folders: Sequence[Path], out: Path) -> None:
    if out.is_dir() or out.suffix.lower() not in ("", ".csv", ".txt"):
        raise CourseError(
            f"--out names the sheet, which is a CSV file such as term.csv, not {out}."
        )
    for folder in folders:
        if out.resolve().is_relative_to(folder.resolve()):
            raise CourseError(f"{out} is inside {folder}. Choose an --out outside the folders.")


def _save(out: Path, sheet: bytes, html: bytes, say: Callable[[str], object]) -> None:
    """The page ends with digests of both files, by which the next run tells an edit."""
    beside = out.with_suffix(".html")
    old = beside.read_bytes() if beside.is_file() else b""
    written = seal.groups() if (seal := _SEAL.search(old)) else ()
    sealed = html + b"<!-- qtlib term: sheet %s, page %s -->\n" % (_digest(sheet), _digest(html))
    for path, content in ((out, sheet), (beside, sealed)):
        present = path.read_bytes() if path.exists() else content
        if present != content and _digest(_SEAL.sub(b"", present)) not in written:
            copy = files.keep_copy(path, path.parent)
            say(f"{path} is not as `qtlib term` left it, so that version is kept as {copy}.")
        files.write(path, content)


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
