"""What a graded quiz adds to the reports: each student's own solutions, and signs of copying."""

import functools
import html
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nbformat import NotebookNode

from ....practice.quiz import Attempt
from ....practice.words import listed
from ...notebooks import tasks
from .pages import tag

Class = Mapping[str, Sequence[Attempt]]

_STRANGERS = 300  # made-up ids, to tell how common an answer is
_UNLIKELY = 0.1  # coincidences so strong that are expected in a whole honest class
_NAMED = 3


@dataclass(frozen=True, order=True)
class Likeness:
    """Wrong answers that fit the numbers of `others`, and how often a class would show that."""

    by_chance: float
    student: str
    questions: Sequence[int]
    others: Sequence[str]

    def __str__(self) -> str:
        which = "answer {} is" if len(self.questions) == 1 else "answers {} are"
        names = [*self.others[:_NAMED], *["others"] * (len(self.others) > _NAMED)]
        return (
            f"{self.student}: {which.format(listed(self.questions))} wrong for this student's "
            f"numbers, but right for those of {listed(names)}."
        )


def attempts(cells: Iterable[NotebookNode]) -> list[Attempt]:
    """Return what the hidden tests of a quiz left in these cells, which have been run."""
    found = []
    for cell in (cell for cell in cells if tasks.is_test(cell) and "quiz.mark(" in cell.source):
        for output in cell.outputs:
            try:
                found.append(Attempt(**json.loads(output["data"]["text/plain"])))
            except (KeyError, TypeError, ValueError):
                continue
    return found


def notes(notebook: NotebookNode) -> list[str]:
    """Return what the student and the instructor should know about the id."""
    ids = sorted({attempt.student_id for attempt in attempts(notebook.cells)})
    found = []
    if "" in ids:
        found.append("it gives no student id in `student_id`, so it has no numbers to be marked by")
    if len(ids) > 1:
        found.append(f"its student id changes part of the way through: {', '.join(map(repr, ids))}")
    if ids and any(tasks.is_added(c) and "practice.Quiz(" in c.source for c in notebook.cells):
        found.append("its list of questions differs from the quiz's, by which it was marked")
    return found


def question(task: tasks.Task) -> list[str]:
    """Return the question of a quiz's task, with this student's numbers."""
    return [_html(a.problem().text) for a in attempts(task.cells) if a.student_id]


def solution(task: tasks.Task) -> list[str]:
    """Return its worked solution."""
    heading = "**Worked solution, with your numbers**\n\n"
    return [_html(heading + a.problem().solution) for a in attempts(task.cells) if a.student_id]


def report(marked: Class) -> list[str]:
    """Return the part of the class's report that points to copying. Other work has none."""
    if not any(marked.values()):
        return []
    alike = likenesses(marked)
    strong = [*shared_ids(marked), *(str(x) for x in alike if x.by_chance < _UNLIKELY)]
    weak = [tag("p", str(x)) for x in alike if x.by_chance >= _UNLIKELY]
    parts = [tag("h2", "Signs of copying"), *(tag("p", text, "fail") for text in strong)]
    caution = "These are reasons to ask, and not proof. No score has been changed."
    parts.append(tag("p", caution if strong else "None that chance would not explain.", "aside"))
    if weak:
        summary = tag("summary", f"Matches that chance would easily explain: {len(weak)}")
        parts += ["<details>", summary, *weak, "</details>"]
    return parts


def shared_ids(marked: Class) -> list[str]:
    """Return a sentence for each id that is on several submissions."""
    return [
        f"{listed(students)} gave one and the same id, {id!r}."
        for id, students in _users(marked).items()
        if len(students) > 1
    ]


def likenesses(marked: Class) -> list[Likeness]:
    """Return each student's best match with a classmate's numbers, the least likely first.

    In a large class most wrong answers are right for somebody. So a match is weighed by how many
    ids it would fit, and counts for nothing if it is a known slip on the student's own numbers.
    """
    users, found = _users(marked), []
    for student, own in marked.items():
        wrong = [a for a in own if a.student_id and a.given and not _fits(a, a.student_id)]
        best: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for id, students in users.items():
            if student not in students:
                best[tuple(i for i, a in enumerate(wrong) if _fits(a, id))] += students
        matches = [
            Likeness(
                math.prod(_commonness(wrong[i]) for i in fitting)
                * math.comb(len(wrong), len(fitting))
                * len(marked)
                * (len(users) - 1),
                student,
                [wrong[i].number for i in fitting],
                sorted(others),
            )
            for fitting, others in best.items()
            if fitting
        ]
        found += sorted(matches)[:1]
    return sorted(found)


def _users(marked: Class) -> dict[str, list[str]]:
    users = defaultdict(list)
    for student, own in sorted(marked.items()):
        for id in sorted({attempt.student_id for attempt in own} - {""}):
            users[id].append(student)
    return users


def _fits(attempt: Attempt, id: str) -> bool:
    return _agrees(attempt, _answer(attempt.quiz, attempt.number, attempt.kind, id))


def _agrees(attempt: Attempt, number: float) -> bool:
    return any(math.isclose(value, number, rel_tol=6e-3) for value in attempt.given)


def _commonness(attempt: Attempt) -> float:
    if any(_agrees(attempt, value) for value, _ in attempt.problem().slips):
        return 1.0
    return (1 + sum(_fits(attempt, f"#{i}") for i in range(_STRANGERS))) / (1 + _STRANGERS)


@functools.cache
def _answer(quiz: str, number: int, kind: str, id: str) -> float:
    return Attempt(quiz, number, kind, id).problem().answer


def _html(markdown: str) -> str:
    """The text is the bank's, never a student's. Browsers set MathML with no script."""
    return str(_markdown()(markdown))


@functools.cache
def _markdown() -> Any:
    import mistune
    from latex2mathml.converter import convert

    def formula(_: object, tex: str) -> str:
        # Without the margin, fractions on neighbouring lines run into each other.
        opening = f'<math alttext="{html.escape(tex)}" style="margin: .3em 0"'
        return str(convert(tex).replace("<math", opening, 1))

    markdown: Any = mistune.create_markdown(plugins=["table", "math"])
    markdown.renderer.register("inline_math", formula)
    return markdown
