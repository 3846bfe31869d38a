"""One drawn problem, and the verdict on an answer to it."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..check import diagnosis
from ..check.answers import Unreadable, read
from ..check.keys import UNITS, Key
from ..check.trials import Case, attempt
from . import typed
from .words import num

_MUST = "Check what the question asks for, and that all your rates and times share one unit."
_APART = 0.0251  # past a near miss, and no ratio of round numbers


@dataclass(frozen=True)
class Verdict:
    """`message` is plain text. `value` is the answer as a number, or None if it is not one."""

    right: bool
    message: str
    value: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem:
    """What a kind of problem returns. The text, the hint and the steps are Markdown.

    answer: an int if it must be exact. A float may be rounded to three significant figures.
    unit: "fraction", a unit of time, any other such as "calls an hour", or "" for none.
    steps: the worked solution. Each step is worth one mark in an exam.
    slips: for each likely mistake, the number that it gives and a plain sentence that names it.
    """

    text: str
    answer: float
    unit: str = ""
    hint: str
    steps: Sequence[str]
    slips: Sequence[tuple[float, str]]
    kind: str = ""  # filled in by `draw`

    @property
    def result(self) -> str:
        """The answer in words, with its unit."""
        unit = "" if self.unit == "fraction" else self.unit
        if num(self.answer) == "1":
            unit = re.sub(r"s\b", "", unit, count=1)
        return f"{num(self.answer)} {unit}".strip()

    @property
    def solution(self) -> str:
        steps = "\n".join(f"{i}. {step}" for i, step in enumerate(self.steps, start=1))
        return f"{steps}\n\n**Answer: {self.result}.**"

    @property
    def key(self) -> Key:
        """The answer and its slips, as the exercises' checks take them."""
        unit = self.unit if self.unit in UNITS else None
        slips = {sentence: value for value, sentence in self.slips}
        return Key(self.answer, must=_MUST, slips=slips, unit=unit)

    @property
    def is_telling(self) -> bool:
        """Whether the answer differs clearly from each slip, and is not in the text."""
        shown = set(re.findall(r"[0-9]+(?:\.[0-9]+)?%?", self.text))
        written = {num(self.answer, 3), f"{num(100 * self.answer, 3)}%"}
        if isinstance(self.answer, float) and shown & written:
            return False
        pairs = itertools.combinations([self.answer, *(value for value, _ in self.slips)], 2)
        return not any(math.isclose(a, b, rel_tol=_APART, abs_tol=1e-6) for a, b in pairs)

    def readings(self, given: object) -> list[float]:
        """Return `given` as a number, or as two where a comma leaves a doubt."""
        if isinstance(given, str):
            return typed.readings(given, self.unit)
        answer = read(given)
        if len(answer.entries) != 1 or not answer.numeric:
            comma = " In Python a decimal takes a point: 0.25." * isinstance(given, tuple)
            raise Unreadable(f"should be a single number.{comma}".removesuffix("."))
        return [float(answer.entries[0])]

    def check(self, given: object) -> Verdict:
        """Judge a number, or text such as "2/3", "0,25", "25%" or "1-exp(-2)"."""
        try:
            values = self.readings(given)
        except Unreadable as fault:
            return Verdict(False, f"Your answer {fault}.")
        key = self.key
        case = Case("answer", key.expected([{}])[0])
        trials = {value: attempt(case, value) for value in values}
        for value, trial in trials.items():
            if trial.right:
                return Verdict(True, f"{value:.6g} is right.", value)
        trial = replace(trials[values[0]], subject=f"You have {values[0]:.6g}.")
        return Verdict(False, diagnosis.explain(trial, [], key, None), values[0])

    def __repr__(self) -> str:
        return f"<Problem {self.kind}: {self.text}>"

    def _repr_markdown_(self) -> str:
        return self.text
