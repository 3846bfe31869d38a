"""The tasks on which the class did badly, under the sections of the lectures that they rest on."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from .... import practice
from ..reports.ledger import Ledger, TaskResult
from ..reports.results import UNTRIED
from ..reports.summary import slip

MASTERED = 0.7  # of the points

_NOT_SET = 0.8  # A task that this share of the class left blank was probably not asked for.
_ENOUGH = 0.5  # With less than this share of its answers marked, a task is not judged.


@dataclass
class Idea:
    """A section of a lecture or a kind of quiz problem, with the weak tasks on it."""

    title: str
    tasks: list[str] = field(default_factory=list)
    answers: list[TaskResult] = field(default_factory=list)

    @property
    def share(self) -> float:
        """Of the points that could have been won."""
        return _share(self.answers)

    def commonest_slip(self) -> tuple[str, int]:
        """Return what the checks said most often, and to how many."""
        told = ({slip(f) for f in a.failures if not UNTRIED.match(f)} for a in self.answers)
        counts = Counter(text for texts in told for text in sorted(texts))
        return next(iter(counts.most_common(1)), ("", 0))


def not_mastered(weeks: Sequence[Ledger]) -> tuple[list[Idea], list[str]]:
    """Return the ideas, weakest first, and the tasks that hardly anybody tried."""
    ideas: dict[str, Idea] = {}
    unset = []
    for week in weeks:
        by_task: dict[tuple[str, str], list[TaskResult]] = defaultdict(list)
        for entry in week.entries:
            for task in entry.tasks:
                if task.max_score and entry.score is not None:
                    by_task[task.title, task.kind].append(task)
        for (title, _), found in by_task.items():
            name, marked = f"{week.assignment}, {title}", [t for t in found if not t.pending]
            if len(marked) <= _ENOUGH * len(found):
                continue
            if sum(map(_is_blank, marked)) >= _NOT_SET * len(marked):
                unset.append(name)
                continue
            if _share(marked) >= MASTERED:  # Task by task, lest easy ones hide a hard one.
                continue
            about = _about(found[0]) or name
            idea = ideas.setdefault(about, Idea(about))
            idea.tasks.append(name)
            idea.answers += marked
    return sorted(ideas.values(), key=lambda idea: idea.share), unset


def _about(task: TaskResult) -> str:
    where = [f"Lecture {section.number}: {section.title}" for section in task.sections[:1]]
    # A later release may have a kind that this one lacks.
    what = [practice.title(task.kind)] if task.kind in practice.kinds() else []
    return " · ".join([*where, *what])


def _share(answers: list[TaskResult]) -> float:
    return sum(answer.score for answer in answers) / sum(answer.max_score for answer in answers)


def _is_blank(task: TaskResult) -> bool:
    return not task.score and bool(task.failures) and all(map(UNTRIED.match, task.failures))
