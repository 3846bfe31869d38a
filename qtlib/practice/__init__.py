"""Endless practice: problems drawn with fresh numbers, with slips, hints and worked solutions.

In a notebook, `qt.practice.start("07")` does it all. Underneath:

>>> problem = draw("07_mean_wait", seed=3)
>>> problem.check(problem.answer).right
True
>>> problem.check("9**9**9").message
'Your answer is too large a number.'
"""

from pathlib import Path
from typing import TYPE_CHECKING

from .catalogue import Topics, draw, kinds, lectures, title
from .dice import Dice
from .problem import Problem, Verdict
from .progress import Progress, default_path
from .quiz import Quiz

if TYPE_CHECKING:
    from .widget import Practice

__all__ = ["Dice", "Problem", "Quiz", "Verdict", "draw", "kinds", "lectures", "start", "title"]


def start(
    topics: Topics = None, *, file: str | Path | None = None, seed: int | str | None = None
) -> "Practice":
    """Return the practice widget for a lecture ("07"), a range ("01-07") or the whole course.

    Progress is kept in `file`, by default practice.json at the top of the course's folder.
    The numbers are new every time, unless there is a `seed`.
    """
    from .widget import Practice  # A quiz has no need of ipywidgets.

    return Practice(kinds(topics), Progress(Path(file) if file else default_path()), seed)
