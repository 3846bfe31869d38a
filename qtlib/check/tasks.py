"""The kinds of check: a value, a choice, a list of properties, a function and a simulation.

Each takes the *name* of the student's answer, so that a missing one gets a message as well. Its
key is the one in `KEYS` under that name, unless another is given. `rules`, `without` and
`statistic` replace those of the key.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from . import calls, diagnosis, mending
from .answers import read
from .keys import EXACT, KEYS, Expected, Inputs, Key, Rules, SealedKey
from .progress import CHOICES, reporting
from .trials import Case, Trial, attempt
from .verdicts import CheckFailed, not_attempted, passed

AnyKey = Key | SealedKey
Notebook = dict[str, Any]

_SECOND_LOOK = 3  # seconds for the other examples, once one has failed


def value(name: str, key: AnyKey | None = None, *, rules: Rules | None = None) -> None:
    """Check the variable called `name`."""
    notebook = sys._getframe(1).f_globals
    with reporting(name, notebook, gently=key is None):
        _judge(name, notebook, None, _key(name, key, rules=rules))
        passed(f"`{name}` is right.")


def warm_up(name: str) -> None:
    """Check a variable that earns no points. A wrong one is never an error."""
    notebook = sys._getframe(1).f_globals
    with reporting(name, notebook, unscored=True):
        if notebook.get(name, ...) is ...:
            raise not_attempted(name, "Replace the `...` with your answer, and run this cell.")
        _judge(name, notebook, None, _key(name, None))
        passed(f"`{name}` is right.")


def choice(name: str, options: Sequence[int | str]) -> None:
    """Check only that a variable is one of `options`, where a verdict would invite guessing.

    Follow it with a `value` check in the hidden region.
    """
    notebook = sys._getframe(1).f_globals
    with reporting(name, notebook, gently=bool(KEYS)):
        CHOICES.add(name)
        trial = _form_only(name, notebook)
        if trial.answer not in [read(option) for option in options]:
            listed = ", ".join(map(repr, options))
            raise CheckFailed(f"{trial.subject} It should be one of {listed}.")
        passed(f"`{name}` is one of the choices. Whether it is the right one is judged in grading.")


def properties(name: str, rules: Rules) -> None:
    """Check a variable for which many answers are right: it must keep every rule."""
    notebook = sys._getframe(1).f_globals
    with reporting(name, notebook):
        trial = _form_only(name, notebook)
        if trial.answer and (broken := diagnosis.broken_rule(trial.answer, {}, rules)):
            raise CheckFailed(f"{trial.subject} {broken}")
        passed(f"`{name}` has every property that the task asks for.")


def function(
    name: str,
    examples: Sequence[Inputs],
    key: AnyKey | None = None,
    *,
    rules: Rules | None = None,
    without: Sequence[str] | None = None,
) -> None:
    """Check the function called `name` on `examples` and, in grading, on the hidden inputs."""
    notebook = sys._getframe(1).f_globals
    with reporting(name, notebook, gently=key is None):
        key = _key(name, key, rules=rules, without=without)
        _judge(name, notebook, examples, key)
        passed(f"`{name}` is right on {_tried(examples, key)}.")


def simulation(
    name: str,
    examples: Sequence[Inputs],
    key: AnyKey | None = None,
    *,
    statistic: Callable[..., Any] | None = None,
    rules: Rules | None = None,
    without: Sequence[str] | None = None,
) -> None:
    """Check a function that simulates, by its average over many runs.

    It is called with each example and a numpy generator `rng`. Rules are applied to the average.
    """
    notebook = sys._getframe(1).f_globals
    with reporting(name, notebook, gently=key is None):
        key = _key(name, key, statistic=statistic, rules=rules, without=without)
        _judge(name, notebook, examples, key, key.runs)
        passed(f"`{name}` agrees with theory over {key.runs} runs on {_tried(examples, key)}.")


def cases(name: str, examples: Sequence[Inputs] | None, key: AnyKey, runs: int) -> Iterator[Case]:
    """Yield what an answer is tried on: the examples, and then any hidden inputs."""
    if examples is None:
        yield Case(name, key.expected([{}])[0])
        return
    if not examples:
        raise ValueError("A check needs at least one example.")
    how: dict[str, Any] = dict(without=key.without, runs=runs, statistic=key.statistic)
    for inputs, expected in zip(examples, key.expected(examples), strict=True):
        yield Case(name, expected, inputs, **how)
    for label, inputs in key.hidden.items():
        yield Case(name, key.expected([inputs])[0], inputs, label, **how)


def _judge(
    name: str, notebook: Notebook, examples: Sequence[Inputs] | None, key: AnyKey, runs: int = 0
) -> None:
    """Return if the answer is right; otherwise say the most that can be said with confidence."""
    thing, others = _look_up(name, notebook), []
    with calls.keeping_globals():
        waiting = list(cases(name, examples, key, runs))
        visible = [case for case in waiting if not case.hidden]
        while (trial := attempt(waiting.pop(0), thing)).right:
            if not waiting:
                return
            others.append(trial)
        with calls.deadline(_SECOND_LOOK):
            for case in waiting if diagnosis.needs_more(trial) else ():
                if case.expected.form and not case.hidden:
                    others.append(attempt(case, thing))
    visible.sort(key=lambda case: case is not trial.case)
    edit = (
        None
        if trial.case.hidden
        else mending.search(notebook, visible, diagnosis.deepest(trial, others))
    )
    raise CheckFailed(diagnosis.explain(trial, others, key, edit))


def _key(name: str, key: AnyKey | None, **options: Any) -> AnyKey:
    if key is None and name not in KEYS:
        raise CheckFailed(
            f"`{name}` cannot be checked yet. Run the two code cells at the top of the notebook "
            "first: the imports, and the folded cell below them, which holds the keys."
        )
    given = {option: setting for option, setting in options.items() if setting is not None}
    return replace(key or KEYS[name], **given)


def _look_up(name: str, notebook: Notebook) -> Any:
    if name not in notebook:
        raise CheckFailed(
            f"`{name}` does not exist yet. Run the cell above first, and keep the name as it is."
        )
    if notebook[name] is Ellipsis or calls.is_untouched(notebook[name]):
        advice = "Write your answer in the cell above, run that cell, then run this one again."
        raise not_attempted(name, advice)
    return notebook[name]


def _form_only(name: str, notebook: Notebook) -> Trial:
    trial = attempt(Case(name, Expected("", EXACT)), _look_up(name, notebook))
    if trial.fault:
        raise CheckFailed(trial.fault)
    return trial


def _tried(examples: Sequence[Inputs], key: AnyKey) -> str:
    these = "this example" if len(examples) == 1 else f"these {len(examples)} examples"
    return f"{these} and on the hidden inputs" if key.hidden else f"{these}. Grading tries others"
