"""The questions of an exam: which kinds, and versions of each that are equally hard."""

import difflib
import math
import re
from collections.abc import Iterator, Sequence

from .... import practice
from ....practice import Problem
from ... import CourseError
from .. import papers

QUESTIONS = 5
APART = 0.03  # between two versions' answers: six times what an answer may be out by
_DRAWS = 600


def choose(topics: str, count: int | None, seed: str) -> list[str]:
    """Return the kinds to ask: a short one to open with, then long ones in the course's order."""
    kinds = papers.choose(topics, count, QUESTIONS, seed, _searching)
    named = [part.strip() for part in topics.split(",")]
    free = [kind for kind in kinds if kind not in named]
    if free and len(kinds) > 1 and min(map(_marks, kinds)) > 2:
        others = [k for k in practice.kinds(topics) if k[:2] == free[0][:2] and k not in kinds]
        kinds[kinds.index(free[0])] = min([free[0], *others], key=_marks)
    first = min(kinds, key=_marks)
    return sorted(kinds, key=lambda kind: kind != first)


def versions(kind: str, count: int, seed: str) -> list[Problem]:
    """Return problems that are solved in the same way, but whose answers are well apart.

    Asking for more leaves the first ones as they were.
    """
    found: list[Problem] = []
    for problem in _most_alike_first(kind, seed):
        if not any(math.isclose(problem.answer, p.answer, rel_tol=APART) for p in found):
            found.append(problem)
        if len(found) == count:
            return found
    raise CourseError(
        f"{kind} gives only {len(found)} versions with clearly different answers, not {count}. "
        "Ask for fewer --versions, or give other --topics or another --seed."
    )


def _marks(kind: str) -> int:
    return len(practice.draw(kind).steps)


def _searching(kinds: Sequence[str]) -> list[str]:
    return [k for k in kinds if _marks(k) >= 4 or practice.title(k).startswith("Choose the model")]


def _most_alike_first(kind: str, seed: str) -> Iterator[Problem]:
    """A draw can change the model, the quantity asked for or the length of a sum.

    So those with the very working of the first draw go first, and then those nearest to it. One
    that rests on other results is left out.
    """
    draws = (practice.draw(kind, f"exam {seed} {n}") for n in range(_DRAWS))
    first, rest = next(draws), []
    yield first
    for problem in draws:
        if _results(problem) == _results(first):
            if _working(problem) == _working(first):
                yield problem
            else:
                rest.append(problem)
    matcher = difflib.SequenceMatcher(b=_working(first), autojunk=False)

    def likeness(problem: Problem) -> float:
        matcher.set_seq1(_working(problem))
        return matcher.quick_ratio()

    yield from sorted(rest, key=likeness, reverse=True)


def _results(problem: Problem) -> list[str]:
    return re.findall(r"(?:Theorem|Definition|Approximation)s? ([0-9]+\.[0-9]+)", problem.solution)


def _working(problem: Problem) -> str:
    """The solution's formulas, without their numbers."""
    return re.sub(r"[0-9][0-9.]*", "#", "".join(re.findall(r"\$[^$]+\$", problem.solution)))
