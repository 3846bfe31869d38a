"""Choosing the questions of a quiz or an exam."""

from collections.abc import Callable, Sequence

from ... import practice
from ...practice import words
from .. import CourseError

Shortlist = Callable[[Sequence[str]], list[str]]


def choose(topics: str, count: int | None, usual: int, seed: str, prefer: Shortlist) -> list[str]:
    """Return `count` different kinds, spread evenly over the lectures and in the course's order.

    Kinds that `topics` names are all taken. Of a lecture's others, those that `prefer` returns
    go first. With no `count` there are `usual` questions, or just those named.
    """
    try:
        offered = practice.kinds(topics)
    except ValueError as error:
        raise CourseError(str(error)) from None
    chosen = [kind for kind in offered if kind in map(str.strip, topics.split(","))]
    if count is None:
        count = len(chosen) if chosen == offered else min(max(usual, len(chosen)), len(offered))
    if not len(chosen) <= count <= len(offered):
        least, most = max(1, len(chosen)), words.count(len(offered), "questions")
        span = most if least == len(offered) else f"from {least} to {most}"
        raise CourseError(
            f"--topics {topics} gives {span}, not {count}. Change --questions, or the topics."
        )
    dice, piles = practice.Dice(seed), []
    for lecture in practice.lectures(topics):
        left = [kind for kind in offered if kind[:2] == lecture and kind not in chosen]
        best = prefer(left)
        piles.append(sorted(dice.sample(left, len(left)), key=lambda kind: kind not in best))
    while len(chosen) < count:
        piles = [pile for pile in piles if pile]
        wanted = min(count - len(chosen), len(piles))
        # Evenly spaced, and always with the latest lecture.
        chosen += [piles[-1 - i * len(piles) // wanted].pop(0) for i in range(wanted)]
    return sorted(chosen, key=practice.kinds().index)
