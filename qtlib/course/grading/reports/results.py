"""One student's result, and grades.csv."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING

from nbformat import NotebookNode

from ...notebooks import tasks
from ..intake.platforms import Owner
from ..intake.roster import Match
from .ledger import Entry, Section
from .ledger import TaskResult as TaskResult

if TYPE_CHECKING:  # nbgrader takes a second to load
    from nbgrader.api import SubmittedNotebook

UNTRIED = re.compile(r"`(\w+)` is not attempted yet")

_COLUMNS = ("student", "assignment", "score", "max_score", "manual_pending", "status", "note")
_HARMLESS = re.compile(r"-|[+-]?[\d.,]+%?")


@dataclass
class Result:
    """One student's row. `manual_pending` counts the points that still wait for a marker."""

    student: str
    assignment: str
    max_score: float
    owner: Owner
    score: float | None = None
    manual_pending: float | None = None
    repaired: bool = False
    notes: list[str] = field(default_factory=list)
    by_task: list[TaskResult] = field(default_factory=list)
    members: list[str] = field(default_factory=list)  # if the work is a group's

    @property
    def status(self) -> str:
        return "ungraded" if self.score is None else "repaired" if self.repaired else "graded"

    @property
    def note(self) -> str:
        return "; ".join(self.notes)

    def entry(self, match: Match) -> Entry:
        """Return what results.json keeps of it."""
        return Entry(
            self.student,
            self.status,
            self.score,
            self.manual_pending,
            self.members,
            asdict(self.owner),
            [person.id for person in match.people],
            tasks=self.by_task,
        )

    def fill(
        self,
        notebook: NotebookNode,
        graded: SubmittedNotebook,
        sections: Mapping[str, list[Section]] | None = None,
    ) -> None:
        """Take the scores from the gradebook, and the messages from the notebook that was run."""
        found = (task_result(task, graded) for task in tasks.split(notebook))
        self.by_task = [replace(t, sections=(sections or {}).get(t.title, [])) for t in found if t]
        self.score = graded.score
        self.manual_pending = sum(task.pending for task in self.by_task)
        if stopped := tasks.stoppages(notebook):
            self.notes.append(f"ran out of time or memory, or Python stopped, in {stopped}")
        if modules := ", ".join(tasks.missing_modules(notebook)):
            self.notes.append(f"it uses the module {modules}, which the grader does not have")


def task_result(task: tasks.Task, graded: SubmittedNotebook) -> TaskResult | None:
    """Return what the gradebook holds for a task, or None if it carries no points."""
    names = {tasks.grade_id(cell) for cell in task.cells if not tasks.is_unscored(cell)}
    if not (grades := [grade for grade in graded.grades if grade.name in names]):
        return None
    return TaskResult(
        task.name,
        score=sum(grade.score for grade in grades),
        max_score=sum(grade.max_score for grade in grades),
        pending=sum(grade.max_score for grade in grades if grade.needs_manual_grade),
        failures=[
            why for cell in task.cells if tasks.is_test(cell) and (why := tasks.failure(cell))
        ],
    )


def sheet(results: Iterable[Result]) -> bytes:
    """Return grades.csv. Each member of a group has a row, which ends in the submission's name."""
    rows = [
        [cell_text(getattr(replace(result, student=student), name)) for name in _COLUMNS]
        + [cell_text(result.student if result.members else "")]
        for result in results
        for student in result.members or [result.student]
    ]
    width = len(_COLUMNS) + any(row[-1] for row in rows)
    text = io.StringIO()
    csv.writer(text).writerows(row[:width] for row in [[*_COLUMNS, "group"], *rows])
    # Excel garbles accents without a byte-order mark, but some importers trip over one.
    encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    return text.getvalue().encode(encoding, errors="replace")


def cell_text(value: str | float | None) -> str:
    """Write a value for a spreadsheet, which must not run any of it as a formula."""
    if not isinstance(value, str):
        return "" if value is None else f"{value:g}"
    risky = value.lstrip().startswith(("=", "+", "-", "@")) and not _HARMLESS.fullmatch(value)
    return f"'{value}" if risky else value
