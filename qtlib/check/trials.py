"""Trying an answer on one input."""

import contextlib
import copy
import functools
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import calls
from .answers import Answer, Unreadable, read
from .keys import STANDARD_ERRORS, Expected, Inputs
from .verdicts import CheckFailed, brief, call_text

_NUMBERS = {bool, int, float, np.bool_, np.int64, np.float64}
_FEW = 3  # runs, in which nearly every use of the global generators shows
_UNWATCHED = contextlib.nullcontext(set[str]())


@dataclass(frozen=True)
class Case:
    """A variable, or one call of a function. Messages give no detail of a hidden call."""

    name: str
    expected: Expected
    inputs: Inputs | None = None  # None for a variable
    hidden: str = ""  # a few words on what is special about it
    without: Sequence[str] = ()
    runs: int = 0  # of a simulation
    statistic: Callable[..., Any] | None = None

    @property
    def title(self) -> str:
        if self.hidden:
            return f"On a hidden input ({self.hidden}), `{self.name}`"
        return f"`{self.name}`" if self.inputs is None else call_text(self.name, self.inputs)

    def subject(self, result: object) -> str:
        verb = "is" if self.inputs is None else "gives"
        return f"{self.title} {verb} {'a wrong result' if self.hidden else brief(result)}."


@dataclass(frozen=True)
class Trial:
    """What an answer gave. With a `fault`, the message is complete and the result is beside it."""

    case: Case
    subject: str = ""
    answer: Answer | None = None
    fault: str = ""
    labels: Sequence[str] = ()  # for the entries of a simulation's statistic
    changed: Sequence[str] = ()  # arguments that the function altered

    @functools.cached_property
    def right(self) -> bool:
        expected = self.case.expected
        if self.fault or self.answer is None:
            return not self.fault  # It refused the input, as it should.
        return self.answer.form == expected.form and expected.ruler.matches(
            self.answer, expected.right
        )


def attempt(case: Case, thing: Any) -> Trial:
    """Try the student's variable or function on a case."""
    try:
        if case.inputs is None:
            return _trial(case, thing)
        if not callable(thing):
            raise CheckFailed(f"`{case.name}` should be a function, but it is {brief(thing)}.")
        if case.runs:
            return _simulate(case, thing)
        calls.seed_globals(0)
        with calls.quietly():
            result, changed = _call(case, thing, case.without)
        if case.expected.form is None:
            return Trial(case)
        return replace(_trial(case, result), changed=changed)
    except CheckFailed as failure:
        return Trial(case, fault=str(failure))


def measure(case: Case, function: Any, seed: int, without: Sequence[str] = ()) -> Trial:
    """One run of a simulation, reduced to the numbers that are compared with theory."""
    calls.seed_globals(seed)
    with calls.quietly():
        result, _ = _call(case, function, without, rng=calls.generator(seed))
        answer, parts = _reduced(case, result)
    labels = [
        label + f" (entry {i})" * bool(np.ndim(part))
        for label, part in parts.items()
        for i in range(np.size(part))
    ]
    return Trial(case, answer=answer, labels=labels)


def sample(case: Case, function: Any, seeds: range) -> Any:
    """An array with a row for each run. Most of the time that grading takes is spent here."""
    counted: dict[int, Answer] = {}  # Many simulations give a count, and the same few recur.

    def row(seed: int, seeded: bool) -> Sequence[object]:
        if seeded:
            calls.seed_globals(seed)
        result, _ = _call(case, function, (), rng=calls.generator(seed))
        if type(result) is not int:
            return _reduced(case, result)[0].entries
        if result not in counted:
            counted[result] = _reduced(case, result)[0]
        return counted[result].entries

    # Seeding the global generators is slow, so it is done only for an answer that draws on them.
    before, rows = calls.globals_now(), []
    with calls.quietly():
        try:
            for part in (seeds[:_FEW], seeds[_FEW:]):
                rows += [row(seed, False) for seed in part]
                if calls.globals_now() != before:
                    break
            else:
                return np.array(rows)
        except CheckFailed:
            if calls.globals_now() == before:
                raise
        return np.array([row(seed, True) for seed in seeds])


def _reduced(case: Case, result: Any) -> tuple[Answer, Mapping[str, Any]]:
    """Return a run's numbers, and the parts that the statistic names."""
    answer = _read(case, result)
    parts: Mapping[str, Any] = {}
    if case.statistic is not None:
        try:
            summary = case.statistic(answer.plain, **(case.inputs or {}))
            if isinstance(summary, Mapping):
                parts, summary = summary, list(summary.values())
                if _NUMBERS.issuperset(map(type, summary)):
                    summary = list(map(float, summary))
                else:
                    summary = np.hstack(summary)
            answer = read(summary)
        except Exception:
            raise CheckFailed(
                f"{case.subject(result)} It is not of the form that the task asks."
            ) from None
    if not (numeric := answer.numeric):
        # A run may report an event as True or False: its average is the probability.
        entries = tuple(x if type(x) is str else float(x) for x in answer.entries)
        answer = Answer(answer.shape, entries)
    if answer.form != case.expected.form or not (numeric or answer.numeric):
        form = "of the form that the task asks" if case.statistic else case.expected.form
        raise CheckFailed(f"{case.subject(result)} It should be {form}.")
    return answer, parts


def _simulate(case: Case, function: Any) -> Trial:
    first = measure(case, function, 0, case.without)
    if measure(case, function, 0).answer != first.answer or first.answer is None:
        raise CheckFailed(
            f"{case.title} gives two different results from the same seed. Draw every random "
            "number from the `rng` that is passed in, and do not make a generator of your own."
        )
    runs = sample(case, function, range(case.runs))
    with calls.quietly():
        mean, spread = runs.mean(axis=0).reshape(first.answer.shape), runs.std(axis=0)
    shown = "" if case.hidden or case.statistic else f": {case.runs} runs average {brief(mean)}"
    subject = f"{case.title} is off by more than chance{shown}."
    trial = replace(first, subject=subject, answer=_read(case, mean))
    due_spread = np.array(case.expected.ruler.atol) * np.sqrt(case.runs) / STANDARD_ERRORS
    # A slip that shrinks the result shrinks its spread too, and is the better thing to name.
    if np.all(spread < due_spread / 10) and (
        trial.right or (runs.any() and np.all(runs == runs[0]))
    ):
        raise CheckFailed(
            f"{case.title} barely changes from one seed to the next, unlike a simulation. "
            "Times that are far too short or too long can do that. So can seeding `rng` again, "
            "or a mean or a formula in place of a draw."
        )
    return trial


def _call(case: Case, function: Any, without: Sequence[str], **extra: Any) -> tuple[Any, list[str]]:
    """Return the result and the arguments that were altered. Raise CheckFailed if there is none."""
    result = failure = None
    given = case.inputs or {}
    is_fixed = _NUMBERS.issuperset(map(type, given.values()))
    inputs = dict(given) if is_fixed else copy.deepcopy(dict(given))
    with calls.watching(without) if without else _UNWATCHED as used:
        try:
            result = calls.call(function, inputs | extra)
        except (Exception, SystemExit) as error:
            failure = error
    if used:
        raise CheckFailed(
            f"{case.title} calls {min(used)}. This task asks you to implement the method "
            "yourself; use the library afterwards, in a cell of your own, to compare."
        )
    if isinstance(result, BaseException) or result is ValueError:
        raise CheckFailed(f"{case.title} returns an error as its result. Use `raise` for that.")
    if case.expected.form is None:
        if not isinstance(failure, ValueError):
            did = _stop(case, failure, function) if failure else f"gives {brief(result)}"
            instead = "" if case.hidden else f", but it {did}"
            raise CheckFailed(
                f"{case.title} should raise ValueError, as the task describes{instead}. "
                "Look at your test for an input that has no answer: it does not catch this one."
            )
    elif failure is not None:
        stop = _stop(case, failure, function)
        refusal = " This input has an answer, so look at the test that refuses it."
        advice = refusal * ("`raise ValueError" in stop)
        if isinstance(failure, OverflowError):
            advice = " A number outgrew floating point. Build each term from the last, or use logs."
        raise CheckFailed(f"{case.title} {stop}.{advice}")
    elif result is None:
        raise CheckFailed(
            f"{case.title} gives None. Is a `return` missing, or does a search end too soon?"
        )
    changed = []
    for label, before in given.items() if not case.runs else ():
        with contextlib.suppress(Unreadable):
            changed += [label] * (read(before) != read(inputs[label]))
    return result, changed


def _stop(case: Case, failure: BaseException, function: Any) -> str:
    # The text of an error could show a hidden input.
    detail = f" ({textwrap.shorten(str(failure), 200)})" if str(failure) and not case.hidden else ""
    line = calls.failing_line(failure, function)
    return f"stops with {type(failure).__name__}{detail}" + f" at the line `{line}`" * bool(line)


def _trial(case: Case, result: Any) -> Trial:
    return Trial(case, case.subject(result), _read(case, result, case.expected.unordered))


def _read(case: Case, result: Any, unordered: bool = False) -> Answer:
    try:
        return read(result, unordered=unordered)
    except Unreadable as problem:
        raise CheckFailed(f"{case.subject(result)} It {problem}.") from None
