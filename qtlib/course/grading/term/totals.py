"""Each student's marks and total, and the sheet of them."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from ..reports.ledger import Ledger
from ..reports.results import cell_text
from .students import Student

_AFTER = ("total", "max_total", "percent", "status", "dropped", "note", "name", "address")


class State(StrEnum):
    """What became of one student's work for one assignment."""

    MARKED = "marked"
    WAITING = "waits for marking"
    MISSING = "not handed in"
    UNGRADED = "could not be graded"
    EXCUSED = "excused"
    DOUBTFUL = "in doubt"


@dataclass(frozen=True)
class Mark:
    """`score` is after any late penalty, and counts what waits for a marker as 0."""

    assignment: str
    state: State
    max_score: float
    score: float = 0
    pending: float = 0
    is_enrolled: bool = True  # False if that week's sheet lists the class without this student

    @property
    def is_open(self) -> bool:
        return self.state in (State.WAITING, State.UNGRADED, State.DOUBTFUL)

    @property
    def settled(self) -> float:
        """The points that have been won or lost."""
        is_known = self.state in (State.MARKED, State.WAITING, State.MISSING)
        return self.max_score - self.pending if is_known else 0


@dataclass(frozen=True)
class Row:
    """One student's term."""

    student: Student
    marks: list[Mark]
    dropped: list[Mark]

    @classmethod
    def of(cls, student: Student, weeks: Sequence[Ledger], drop_lowest: int) -> "Row":
        """The lowest has the least share of its maximum so far, and of equals is worth most."""
        marks = [_mark(student, place, week) for place, week in enumerate(weeks)]
        due = [mark for mark in marks if mark.state != State.EXCUSED and mark.max_score]
        due.sort(key=lambda m: (round(m.score / m.max_score, 9), -m.max_score, m.is_open))
        return cls(student, marks, due[: min(drop_lowest, len(due) - 1)])

    @property
    def counted(self) -> list[Mark]:
        return [m for m in self.marks if m.state != State.EXCUSED and m not in self.dropped]

    @property
    def is_open(self) -> bool:
        return any(mark.is_open for mark in self.marks)


def sheet(rows: Sequence[Row]) -> bytes:
    """Return the term's sheet. A cell with no score says why, in words that a sum passes over."""
    table = [["student", *(mark.assignment for mark in rows[0].marks), *_AFTER], *map(_cells, rows)]
    text = io.StringIO()
    csv.writer(text).writerows([cell_text(cell) for cell in row] for row in table)
    # Excel garbles accents without a byte-order mark.
    encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    return text.getvalue().encode(encoding, errors="replace")


def _mark(student: Student, place: int, week: Ledger) -> Mark:
    seat, name, top = student.seats.get(place), week.assignment, week.max_score
    if seat and seat.excused:
        return Mark(name, State.EXCUSED, top)
    if not (entry := seat and seat.entry):
        if place in student.doubtful:
            return Mark(name, State.DOUBTFUL, top)
        # Only a folder with results.json, and so a digest of its marks, has the whole sheet.
        is_listed_in_full = bool(week.people and week.marks)
        return Mark(name, State.MISSING, top, is_enrolled=bool(seat) or not is_listed_in_full)
    if entry.score is None:
        return Mark(name, State.UNGRADED, top)
    state = State.WAITING if entry.pending else State.MARKED
    return Mark(name, state, top, entry.score, entry.pending or 0)


def _cells(row: Row) -> list[str]:
    student = row.student
    total = math.fsum(mark.score for mark in row.counted)
    top = math.fsum(mark.max_score for mark in row.counted)
    notes = [
        f"{mark.assignment} waits for marking ({mark.pending:g} points)"
        for mark in row.marks
        if mark.state == State.WAITING
    ]
    notes += [
        f"{row.marks[place].assignment}: {seat.entry.penalty:g} off for lateness"
        for place, seat in sorted(student.seats.items())
        if seat.entry and seat.entry.penalty and not seat.excused
    ]
    if away := [mark.assignment for mark in row.marks if not mark.is_enrolled]:
        notes.append(f"not in the platform's sheet for {', '.join(away)}")
    notes += [f"may be {other.label}" for other in student.may_be]
    notes += ["joined by name alone"] * student.by_name
    scored = (State.MARKED, State.WAITING)
    return [
        student.label,
        *(_number(mark.score) if mark.state in scored else mark.state for mark in row.marks),
        _number(total),
        _number(top),
        f"{100 * total / top:.1f}" if top else "",
        "provisional" if row.is_open else "final",
        "; ".join(mark.assignment for mark in row.marks if mark in row.dropped),
        "; ".join(notes),
        student.name,
        "; ".join(sorted(student.addresses)),
    ]


def _number(value: float) -> str:
    return f"{round(value, 6):.12g}"
