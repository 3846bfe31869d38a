"""One student's result, and grades.csv."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

from nbformat import NotebookNode

from ...notebooks import tasks
from .. import late
from ..intake.platforms import Owner
from ..intake.roster import Match
from .ledger import Entry
from .ledger import TaskResult as TaskResult

if TYPE_CHECKING:  # nbgrader takes a second to load
    from nbgrader.api import SubmittedNotebook

UNTRIED = re.compile(r"`(\w+)` is not attempted yet")

_COLUMNS = ("student", "assignment", "score", "max_score", "manual_pending", "status", "note")
_TIMES = ("handed_in", "due", "days_late", "score_before_penalty", "penalty")
_HARMLESS = re.compile(r"-|[+-]?[\d.,]+%?")


@dataclass
class Result:
    """One student's row. `score` is after the `penalty`; `manual_pending` waits for a marker."""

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
    lateness: late.Lateness | None = None  # if there is a due time
    penalty: float = 0

    @property
    def status(self) -> str:
        return "ungraded" if self.score is None else "repaired" if self.repaired else "graded"

    @property
    def note(self) -> str:
        return "; ".join(self.notes)

    @property
    def score_before_penalty(self) -> float | None:
        return None if self.score is None else round(self.score + self.penalty, 9)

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
            self.lateness.days if self.lateness else None,
            self.penalty,
            self.by_task,
        )

    def fill(self, notebook: NotebookNode, graded: SubmittedNotebook) -> None:
        """Take the scores from the gradebook, and the messages from the notebook that was run."""
        found = (task_result(task, graded) for task in tasks.split(notebook))
        self.by_task = [task for task in found if task is not None]
        earned = sum(grade.score for grade in graded.grades)
        self.penalty = self.lateness.penalty(earned, self.max_score) if self.lateness else 0
        self.score = round(earned - self.penalty, 9)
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


def sheet(results: Iterable[Result], *, with_times: bool = False) -> bytes:
    """Return grades.csv. Each member of a group has a row, which names the submission too."""
    rows = [
        {name: getattr(result, name) for name in _COLUMNS}
        | {"student": student, "group": result.student if result.members else ""}
        | _times(result)
        for result in results
        for student in result.members or [result.student]
    ]
    group = ["group"] if any(row["group"] for row in rows) else []
    columns = [*_COLUMNS, *group, *(_TIMES if with_times else ())]
    text = io.StringIO()
    csv.writer(text).writerows(
        [columns, *([cell_text(row.get(c)) for c in columns] for row in rows)]
    )
    # Excel garbles accents without a byte-order mark, but some importers trip over one.
    encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    return text.getvalue().encode(encoding, errors="replace")


def _times(result: Result) -> dict[str, str | float | None]:
    if result.lateness is None or result.score is None:
        return {}
    time, due = result.lateness.handed_in.time, late.show(result.lateness.due)
    values = (late.show(time) if time else "", due, result.lateness.days)
    return dict(zip(_TIMES, (*values, result.score_before_penalty, result.penalty), strict=True))


def cell_text(value: str | float | None) -> str:
    """Write a value for a spreadsheet, which must not run any of it as a formula."""
    if not isinstance(value, str):
        return "" if value is None else f"{value:g}"
    risky = value.lstrip().startswith(("=", "+", "-", "@")) and not _HARMLESS.fullmatch(value)
    return f"'{value}" if risky else value
