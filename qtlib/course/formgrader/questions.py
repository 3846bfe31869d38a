"""The questions that are marked by hand: each one's rubric, and how far its marking has come."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode, v4
from nbgrader.api import BaseCell, Grade, Gradebook

from .. import CourseError
from ..notebooks import ipynb, tasks

WAITING, MARKED, BLANK = "waiting", "marked", "blank"

_RUBRIC = re.compile(r"^.*BEGIN MARK SCHEME.*\n((?s:.*?))^.*END MARK SCHEME.*$", re.MULTILINE)
_DELIMITER = re.compile(r"^.*(BEGIN|END) SOLUTION.*\n?", re.MULTILINE)


class Answer(NamedTuple):
    """One student's answer, known by the id of the submitted notebook."""

    submission: str
    state: str


@dataclass(frozen=True)
class Question:
    """A cell with points to give. Its `rubric` and `model` answer are markdown cells."""

    name: str
    title: str
    rubric: list[NotebookNode]
    model: list[NotebookNode]

    def answers(self, gradebook: Gradebook) -> list[Answer]:
        """Return them in the Formgrader's order, which gives away no names."""
        rows = (
            gradebook.db.query(Grade.notebook_id, Grade.manual_score, Grade.auto_score)
            .join(BaseCell, BaseCell.id == Grade.cell_id)
            .filter(BaseCell.name == self.name)
        )
        # nbgrader gives a written answer a score of its own, 0, only if nothing was written.
        return sorted(
            Answer(id, MARKED if by_hand is not None else WAITING if auto is None else BLANK)
            for id, by_hand, auto in rows
        )


def read(folder: Path, gradebook: Gradebook) -> list[Question]:
    """Return the questions of a graded folder, from its copy of the solution."""
    names = [assignment.name for assignment in gradebook.assignments]
    paths = [folder / "source" / name / f"{name}.ipynb" for name in names]
    if len(paths) != 1 or not paths[0].is_file():
        raise CourseError(f"The grading in {folder} did not finish. Run `qtlib grade` again.")
    try:
        solution = ipynb.parse(paths[0].read_bytes())
    except CourseError:
        raise CourseError(f"{paths[0]} is damaged. Run `qtlib grade` again.") from None
    rubrics = {}
    for cell in solution.cells:  # First, since a heading in a rubric starts no new task.
        rubrics[cell.id] = [_as_text(cell, text) for text in _RUBRIC.findall(cell.source)]
        cell.source = _DELIMITER.sub("", _RUBRIC.sub("", cell.source))
    found = []
    for task in tasks.split(solution):
        asked = [c for c in task.cells if tasks.is_manual(c) and c.metadata.nbgrader.get("points")]
        for cell in asked:
            name, others = tasks.grade_id(cell), [other for other in asked if other is not cell]
            rubric = [part for c in task.cells if c not in others for part in rubrics[c.id]]
            model = [_as_text(cell, cell.source)] if tasks.is_answer(cell) else []
            found.append(Question(name, task.name + f" ({name})" * bool(others), rubric, model))
    return found


def count(answers: list[Answer]) -> dict[str, int]:
    """Return how many answers are in each state."""
    return {state: sum(a.state == state for a in answers) for state in (WAITING, MARKED, BLANK)}


def following(answers: list[Answer], current: str, *, review: bool) -> str | None:
    """Return the next that waits, going round to any passed over; or to `review`, the next."""
    later = [answer for answer in answers if answer.submission > current]
    earlier = [answer for answer in answers if answer.submission < current]
    wanted = (WAITING, MARKED) if review else (WAITING,)
    choices = later if review else later + earlier
    return next((answer.submission for answer in choices if answer.state in wanted), None)


def _as_text(cell: NotebookNode, text: str) -> NotebookNode:
    source = text if cell.cell_type == "markdown" else f"````python\n{text.rstrip()}\n````"
    shown: NotebookNode = v4.new_markdown_cell(source, attachments=cell.get("attachments", {}))
    return shown
