"""Endless practice: problems drawn with fresh numbers, with slips, hints and worked solutions.

>>> problem = draw("07_mean_wait", seed=3)
>>> problem.check(problem.answer).right
True
>>> problem.check("9**9**9").message
'Your answer is too large a number.'
"""

from .catalogue import draw, kinds, lectures, title
from .dice import Dice
from .problem import Problem, Verdict

__all__ = ["Dice", "Problem", "Verdict", "draw", "kinds", "lectures", "title"]
