"""Finding the kinds of problem, and drawing one.

A lecture's kinds are the public functions of its file in `bank`, from the easiest to the hardest.
"""

import functools
import importlib
import inspect
import numbers
import pkgutil
import re
from collections.abc import Callable
from dataclasses import replace

from . import bank
from .dice import Dice, Redraw
from .problem import Problem

Kind = Callable[[Dice], Problem]

LECTURES = tuple(
    sorted(m.name[-2:] for m in pkgutil.iter_modules(bank.__path__) if m.name[:-2] == "lecture_")
)

_TRIES = 2000
_SPAN = re.compile(r"([0-9]{1,2})(?:\s*[-–]\s*([0-9]{1,2}))?")

Topics = str | int | None


def kinds(topics: Topics = None) -> list[str]:
    """Return the names of the kinds of problem for "07", "01-07", or the whole course.

    Lectures, ranges and names of kinds can be joined by commas, as in "03,05-06,07_mean_wait".
    """
    parts = [f"{LECTURES[0]}-{LECTURES[-1]}"] if topics is None else str(topics).split(",")
    return list(dict.fromkeys(kind for part in parts for kind in _named(part.strip())))


def lectures(topics: Topics = None) -> list[str]:
    """Return the numbers of the lectures from which those kinds come."""
    return list(LECTURES) if topics is None else sorted({kind[:2] for kind in kinds(topics)})


def title(kind: str) -> str:
    """Return a few words on what a kind practises."""
    return (inspect.getdoc(_find(kind)) or kind).splitlines()[0].removesuffix(".")


def draw(kind: str | Kind, seed: int | str = 0) -> Problem:
    """Return a problem of the named kind, or of one that you are writing.

    One kind and seed give the same problem on every machine and in every release.
    """
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral | str):
        raise TypeError(f"The seed must be a whole number or a string, not {seed!r}.")
    name, function = (kind.__name__, kind) if callable(kind) else (kind, _find(kind))
    dice = Dice(f"{name} {seed}")
    for _ in range(_TRIES):
        try:
            problem = function(dice)
        except Redraw:
            continue
        if problem.is_telling:
            return replace(problem, kind=name)
    raise ValueError(
        f"{name} gave no usable problem in {_TRIES} tries. Its conditions are too tight, its "
        "answer is always in its text, or a slip always gives nearly the answer or another slip."
    )


def _named(part: str) -> list[str]:
    if "_" in part:
        _find(part)
        return [part]
    ends = _SPAN.fullmatch(part)
    first, last = (ends[1].zfill(2), (ends[2] or ends[1]).zfill(2)) if ends else ("", "")
    found = [kind for lecture in LECTURES if first <= lecture <= last for kind in _of(lecture)]
    if not found or last > LECTURES[-1]:
        raise ValueError(
            f"There are no problems for {part!r}. Choose from the lectures "
            f"{', '.join(LECTURES)}, or give a range such as 01-07."
        )
    return found


def _find(kind: str) -> Kind:
    lecture = str(kind)[:2]
    near = _of(lecture) if lecture in LECTURES else {}
    if kind not in near:
        raise ValueError(
            f"No kind of problem is called {kind!r}. Choose from {', '.join(near or kinds())}."
        )
    return near[kind]


@functools.cache
def _of(lecture: str) -> dict[str, Kind]:
    module = importlib.import_module(f"{bank.__name__}.lecture_{lecture}")
    return {
        f"{lecture}_{name}": thing
        for name, thing in vars(module).items()
        if inspect.isfunction(thing) and thing.__module__ == module.__name__ and name[0] != "_"
    }
