"""What the cells of a quiz call. Its numbers come from its name and the student's id."""

import json
import numbers
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ..check import verdicts
from ..check.answers import Unreadable
from ..check.progress import reporting
from ..check.verdicts import CheckFailed, brief, not_attempted, passed
from .catalogue import draw
from .problem import Problem

_NO_ID = (
    "There is no student id, and your problems are drawn from it. In the cell that sets "
    '`student_id`, type yours in quotes in place of the dots, as in `student_id = "ab123"`. '
    "Then run that cell, and the ones below it."
)
_HOW = (
    "Replace the `...` with your answer, and run that cell. If Python cannot read the answer, "
    'put it in quotes, as in `"1-exp(-2)"`.'
)


@dataclass(frozen=True)
class Attempt:
    """One question as it was marked. It is left in the test cell's output, for the reports."""

    quiz: str
    number: int
    kind: str
    student_id: str
    given: Sequence[float] = ()  # the readings of the answer, if it is a number

    def problem(self, student_id: str | None = None) -> Problem:
        """The question with this student's numbers, or with another's."""
        return draw(self.kind, f"{self.quiz} {self.number} {student_id or self.student_id}")


@dataclass(frozen=True)
class Quiz:
    """A question of each of `kinds`. `notebook` holds `student_id`, `answer_1`, `answer_2`, ..."""

    name: str
    kinds: Sequence[str]
    notebook: Mapping[str, Any] = field(repr=False)
    _marked: set[int] = field(default_factory=set, init=False, repr=False)

    @property
    def student_id(self) -> str:
        """The id, without its case or outer spaces; "" if there is none."""
        given = self.notebook.get("student_id")
        if isinstance(given, bool) or not isinstance(given, str | numbers.Integral):
            return ""
        text = unicodedata.normalize("NFC", str(given).strip().casefold())
        return text if any(map(str.isalnum, text)) else ""

    @property
    def problems(self) -> list[Problem]:
        """This student's problems."""
        return [self._problem(number) for number in range(1, len(self.kinds) + 1)]

    def show(self, number: int) -> None:
        """Show a question with this student's numbers."""
        with reporting("student_id", dict(self.notebook), unscored=True):
            problem = self._problem(number)
            _display(problem.text, problem.text)
            print(f"These are the numbers for the id {self.student_id!r}.")

    def confirm(self, number: int) -> None:
        """Check only that the answer is a number, since a verdict would invite guessing."""
        name = f"answer_{number}"
        with reporting(name, dict(self.notebook), gently=True):
            values = " or ".join(f"{value:.6g}" for value in self._readings(number))
            if number not in self._marked:
                passed(f"`{name}` is read as {values}. Whether that is right is judged in grading.")

    def mark(self, number: int) -> None:
        """Judge the answer, and show the worked solution. Only the hidden tests call this."""
        attempt, given = self._attempt(number), list[float]()
        try:
            given = self._readings(number)
        finally:
            solution = attempt.problem().solution if attempt.student_id else ""
            _display(json.dumps(asdict(attempt) | {"given": given}), solution)
        verdict = attempt.problem().check(self.notebook[f"answer_{number}"])
        said = verdict.message.removeprefix("You have ").replace(
            "Not right yet.", "That is not right."
        )
        if not verdict.right:
            raise CheckFailed(f"`answer_{number}` is {said}")
        self._marked.add(number)
        passed(f"`answer_{number}` is right.")

    def _attempt(self, number: int) -> Attempt:
        if not 1 <= number <= len(self.kinds):
            raise ValueError(
                f"There is no question {number}: they run from 1 to {len(self.kinds)}."
            )
        return Attempt(self.name, number, self.kinds[number - 1], self.student_id)

    def _problem(self, number: int) -> Problem:
        if not self.student_id:
            raise CheckFailed(_NO_ID)
        return self._attempt(number).problem()

    def _readings(self, number: int) -> list[float]:
        problem, name = self._problem(number), f"answer_{number}"
        if (given := self.notebook.get(name, ...)) is ...:
            raise not_attempted(name, _HOW)
        try:
            return problem.readings(given)
        except Unreadable as fault:
            raise CheckFailed(f"`{name}` is {brief(given)}. It {fault}.") from None


def _display(text: str, markdown: str) -> None:
    verdicts.show(text, markdown, "text/markdown")
