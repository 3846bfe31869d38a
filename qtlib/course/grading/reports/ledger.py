"""results.json: all that a run found, in a form that can be read without nbgrader."""

import hashlib
import json
import re
import sqlite3
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ... import CourseError
from ..intake import tables

FILE = "results.json"

HandMarks = dict[str, list[list[Any]]]

_FORMAT = 1
_MARKS = """
SELECT handed.student_id, cell.name, score, extra, words
FROM (
    SELECT notebook_id, cell_id, manual_score AS score, extra_credit AS extra, NULL AS words
    FROM grade WHERE manual_score IS NOT NULL OR extra_credit IS NOT NULL
    UNION ALL
    SELECT notebook_id, cell_id, NULL, NULL, manual_comment FROM comment WHERE manual_comment != ''
) AS mark
JOIN base_cell AS cell ON cell.id = mark.cell_id
JOIN submitted_notebook AS notebook ON notebook.id = mark.notebook_id
JOIN submitted_assignment AS handed ON handed.id = notebook.assignment_id
ORDER BY 1, 2, 3, 4, 5
"""


@dataclass(frozen=True)
class Section:
    """A section of a lecture, and those of its numbered results that a task cites."""

    lecture: str  # such as "07_mm1"
    title: str
    results: list[str] = field(default_factory=list)

    @property
    def number(self) -> str:
        return self.lecture.partition("_")[0]


@dataclass(frozen=True)
class TaskResult:
    """The points for one task, the messages of the checks that failed, and what it rests on."""

    title: str
    score: float
    max_score: float
    pending: float
    failures: list[str]
    sections: list[Section] = field(default_factory=list)
    kind: str = ""  # of practice problem, if the task is a quiz's


@dataclass(frozen=True)
class Listed:
    """Somebody in the platform's sheet. `handles` are logins, addresses and student numbers."""

    id: str
    student: str
    name: str
    handles: list[str]
    excused: bool


@dataclass(frozen=True)
class Entry:
    """One submission. `score` is after any penalty, and None if it could not be graded."""

    student: str  # as in the gradebook; `members` have the rows of grades.csv if it is a group's
    status: str
    score: float | None
    pending: float | None
    members: list[str] = field(default_factory=list)
    owner: dict[str, Any] = field(default_factory=dict)  # the fields of an `Owner`
    people: list[str] = field(default_factory=list)  # ids in the sheet
    days_late: int | None = None  # None if there is no due time, or no record
    penalty: float = 0
    tasks: list[TaskResult] = field(default_factory=list)


@dataclass(frozen=True)
class Ledger:
    """One assignment. With no sheet, `platform` and `people` are empty."""

    assignment: str
    max_score: float
    entries: list[Entry]
    platform: str = ""
    people: list[Listed] = field(default_factory=list)
    marks: str = ""  # a digest of the marks by hand that the scores include

    def absent(self) -> list[Listed]:
        """Return those in the sheet who are behind no submission."""
        present = {id for entry in self.entries for id in entry.people}
        return [person for person in self.people if person.id not in present]

    def is_behind(self, folder: Path) -> bool:
        """Whether marks have been entered since. An older folder cannot tell."""
        return bool(self.marks) and self.marks != digest(hand_marks(folder))

    def serialize(self) -> bytes:
        return json.dumps({"format": _FORMAT} | asdict(self), indent=1).encode()


def read(folder: Path) -> Ledger:
    """Return the results in an output folder. An older one has no identities and no tasks."""
    path = folder / FILE if (folder / FILE).is_file() else folder / "grades.csv"
    if not (folder / "qtlib.json").is_file():
        raise CourseError(f"Nothing has been graded in {folder}. Name the --out of `qtlib grade`.")
    again = "Run `qtlib grade` on that folder again."
    if not path.is_file():
        raise CourseError(f"The grading in {folder} has not finished. {again}")
    try:
        return _parse(json.loads(path.read_bytes())) if path.name == FILE else _from_grades(path)
    except (ValueError, TypeError, LookupError, AttributeError, StopIteration):
        raise CourseError(f"{path} is damaged, or is from a later qtlib. {again}") from None


def hand_marks(folder: Path) -> HandMarks:
    """Return the marks and comments that the gradebook now holds, by student."""
    path = folder.resolve() / "gradebook.db"
    found: HandMarks = {}
    try:
        # Not read-only, as a run that was killed may have left a change to be rolled back.
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True, timeout=60)) as book:
            for student, *mark in book.execute(_MARKS):
                found.setdefault(student, []).append(mark)
    except sqlite3.Error as error:
        raise CourseError(f"{path} cannot be read ({error}). Restore it from a backup.") from None
    return found


def digest(marks: HandMarks) -> str:
    return hashlib.sha256(json.dumps(marks).encode()).hexdigest()


def _parse(raw: dict[str, Any]) -> Ledger:
    if raw.pop("format") != _FORMAT:
        raise ValueError
    for entry in raw["entries"]:
        for task in entry["tasks"]:
            task["sections"] = [Section(**section) for section in task["sections"]]
        entry["tasks"] = [TaskResult(**task) for task in entry["tasks"]]
    raw["entries"] = [Entry(**entry) for entry in raw["entries"]]
    raw["people"] = [Listed(**person) for person in raw["people"]]
    return Ledger(**raw)


def _from_grades(path: Path) -> Ledger:
    """It was that release's only result, and may have been through a spreadsheet since."""
    with tables.reading(path) as found:
        header, *below = next(
            tables.padded(table[start:])
            for table in found
            for start, row in enumerate(table[: tables.TITLE_ROWS])
            if "max_score" in map(str.lower, row)
        )
        rows = [dict(zip(map(str.lower, header), row, strict=False)) for row in below]
        rows = [row for row in rows if row["assignment"]]  # A row of totals has none.
        entries: dict[str, Entry] = {}
        for row in rows:
            student, group = (_unguarded(row.get(key, "")) for key in ("student", "group"))
            score, pending = (_points(row, key) for key in ("score", "manual_pending"))
            name = group or student
            entry = entries.setdefault(name, Entry(name, row["status"], score, pending))
            entry.members.extend([student] if group else [])
        return Ledger(
            rows[0]["assignment"], _points(rows[0], "max_score") or 0, [*entries.values()]
        )


def _points(row: dict[str, str], key: str) -> float | None:
    if not re.fullmatch(r"(-?\d*[.,]?\d+([eE][-+]?\d\d?)?)?", row[key]):
        raise CourseError(f"the {key} of {row['student']} is {row[key]!r}. Make it a number.")
    return float(row[key].replace(",", ".")) if row[key] else None


def _unguarded(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a name."""
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell
