"""What to say of a wrong answer.

Many mistakes can give one number. So a cause is named only on good evidence: a match to many
digits, or on every example. Otherwise the message says what is true of the number.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from . import calls
from .answers import Answer, read
from .edits import FORMULA, OFF_BY_ONE, WRITING, Edit
from .keys import EXACT, NEAR, Rules, Terms
from .trials import Trial

_FACTORS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 24, 60, 100, 1000, 3600)
_FAR = 150  # tolerances, within which a simulation's error is looked for


def explain(failed: Trial, others: Sequence[Trial], key: Terms, edit: Edit | None) -> str:
    """Return the message for a failed trial, given the answer's other trials and any mend."""
    trials = [failed, *filter(_comparable, others)]
    slip = None if failed.fault else _slip(trials)
    if edit is None and failed.fault.endswith("the form that the task asks."):
        return f"{failed.fault} {key.must}"
    if edit is None:
        return failed.fault or f"{failed.subject} {slip or _facts(trials, key)}"
    where = (
        "Look at that line." if edit.line in failed.fault else f"Look at the line `{edit.line}`."
    )
    # The edit may only make up for the slip, in another line, as a shifted range does for a time.
    if slip and (edit.kind == OFF_BY_ONE if failed.case.runs else edit.depth != WRITING):
        return f"{failed.subject} {slip}"
    if slip and failed.case.runs:  # Averages are alike too easily for either to be sure.
        both = (
            "One small change makes it seem to agree with theory, by mending that or another slip."
        )
        return f"{failed.subject} {slip} {both} {edit.kind} {where}"
    passes = "gives the right answer" if failed.case.inputs is None else "passes every example"
    passes = "seems to agree with theory" if failed.case.runs else passes
    praise = f"{'Most of your' if edit.depth == FORMULA else 'Your'} method looks right"
    opening = failed.fault or failed.subject
    # An edit can work by luck where it gives a whole number or an average.
    is_sure = edit.depth != FORMULA and (failed.case.expected.near or failed.fault)
    kind = edit.kind if is_sure else f"This may be why: {edit.kind}"
    if slip:  # Both fit, and only the student can tell which it was.
        opening, praise = f"{opening} {slip}", "If that is not your slip, your method looks right"
    return f"{opening} {praise}: with one small change it {passes}. {kind} {where}"


def deepest(failed: Trial, others: Sequence[Trial]) -> int:
    """How deep an edit can be, and still be mentioned."""
    is_named = not failed.fault and _slip([failed, *filter(_comparable, others)])
    return WRITING if is_named and not failed.case.runs else FORMULA


def needs_more(failed: Trial) -> bool:
    """Whether other examples could change the message. A simulation's are slow to run."""
    return not failed.fault and (not failed.case.runs or _slip([failed]) is not None)


def broken_rule(answer: Answer, inputs: Any, rules: Rules) -> str | None:
    for sentence, holds in rules.items():
        try:
            with calls.quietly():
                if not np.all(holds(answer.plain, **inputs)):
                    return sentence
        except Exception:  # a rule that cannot even be applied is not kept
            return sentence
    return None


def _comparable(trial: Trial) -> bool:
    return trial.answer is not None and trial.answer.form == trial.case.expected.form


def _equals(trial: Trial, answer: Answer, slip: str = "") -> bool:
    """Whether `answer` is a slip's, or else the right one, to as many digits as the student has."""
    expected = trial.case.expected
    given = trial.answer.entries if trial.answer else ()
    if expected.exact and any(type(x) is float and float(f"{x:.5g}") != x for x in given):
        return EXACT.matches(answer, expected.exact[slip])
    return expected.ruler.matches(answer, expected.slips[slip] if slip else expected.right)


def _slip(trials: Sequence[Trial]) -> str | None:
    """Return the foreseen slip that accounts for every trial, as firmly as is due."""
    failed = trials[0]
    for slip in failed.case.expected.slips:
        tried = (trial for trial in trials if slip in trial.case.expected.slips)
        if not all(trial.answer and _equals(trial, trial.answer, slip) for trial in tried):
            continue
        if failed.case.runs:
            return f"{_direction(failed)} One mistake that gives such averages: {slip}"
        confirmed = sum(not t.right and slip in t.case.expected.slips for t in trials) > 1
        is_of_the_number = slip.startswith(("That ", "Those ", "These "))
        return slip if confirmed or is_of_the_number else f"One mistake that gives this: {slip}"
    return None


def _facts(trials: Sequence[Trial], key: Terms) -> str:
    failed = trials[0]
    case, answer = failed.case, failed.answer
    assert answer is not None
    # Where the length may be part of the answer, only the kind of thing is given away.
    kind = str(case.expected.form).partition(", of length")[0]
    if not answer.form.startswith(kind):
        return f"It should be {kind}."
    if answer.form != case.expected.form:
        return f"It has the wrong number of entries. {key.must}"
    facts = [f"Your function changes its argument `{name}` as it goes." for name in failed.changed]
    rule = broken_rule(answer, case.inputs or {}, key.rules)
    if case.runs:
        facts.append(_direction(failed))
    elif answer.numeric and (case.inputs is not None or case.expected.near):
        facts += _of_the_numbers(trials)
    if not facts and not rule:
        facts.append("Not right yet.")
    return " ".join([*facts, rule or key.must])


def _of_the_numbers(trials: Sequence[Trial]) -> list[str]:
    """Say which entries are wrong, and how they stand to the right ones."""
    failed = trials[0]
    answer, expected = failed.answer, failed.case.expected
    assert answer is not None
    offsets = dict(expected.ruler.offsets(answer, expected.right))
    wrong = [i for i, offset in offsets.items() if offset is None]
    it, which = "It", []
    if len(wrong) < len(offsets) and not expected.unordered:
        places = [_place(i, answer.shape) for i in wrong]
        listed = ", ".join(places[:4]) + " and more" * (len(places) > 4)
        rest = "; the rest is right" * (len(offsets) == len(answer.entries) and len(places) <= 4)
        it, which = "That part", [f"What is wrong is {listed}{rest}."]
    for says, undo in _relations(failed):
        if all(_is_undone(trial, undo) for trial in trials):
            return [*which, f"{it} {says}."]
    if expected.near and all(t.answer and _is_near(t, t.answer) for t in trials):
        causes = "Rounding along the way does that, as can a small term that is missing or wrong."
        return [*which, f"{it} is close: within about 2%. {causes}"]
    return which


def _is_near(trial: Trial, answer: Answer) -> bool:
    return trial.right or NEAR.matches(answer, trial.case.expected.near)


Undo = Callable[[Any, Any], Any]  # from a result and the inputs to the right answer


def _relations(failed: Trial) -> Iterator[tuple[str, Undo]]:
    if failed.case.inputs is not None:
        yield "is too large by exactly 1", lambda x, _: x - 1
        yield "is too small by exactly 1", lambda x, _: x + 1
    if failed.answer and failed.answer.shape:
        yield "has the right entries in reverse order", lambda x, _: x[::-1]
    if not failed.case.expected.near:
        return  # Small whole numbers are related in all sorts of ways by chance.
    yield "has the wrong sign", lambda x, _: -x
    yield "is one minus the right answer: the chance of the opposite event", lambda x, _: 1 - x
    yield "is one over the right answer, as when a rate is taken for a time", lambda x, _: 1 / x
    yield "is the square of the right answer", lambda x, _: np.sqrt(x)
    yield "is the square root of the right answer", lambda x, _: x**2
    if failed.answer and failed.answer.shape:
        yield "has rows and columns exchanged", lambda x, _: x.T
        yield "is in the right proportions, but does not add up to 1", lambda x, _: x / x.sum()
    for k in _FACTORS:
        yield "is too large by a constant factor", lambda x, _, k=k: x / k  # type: ignore[misc]
        yield "is too small by a constant factor", lambda x, _, k=k: x * k  # type: ignore[misc]
    for name, value in (failed.case.inputs or {}).items():
        if isinstance(value, int | float):
            yield from _relations_to(name)


def _relations_to(name: str) -> Iterator[tuple[str, Undo]]:
    yield f"has a factor of `{name}` too many", lambda x, given: x / given[name]
    yield f"has a factor of `{name}` too few", lambda x, given: x * given[name]
    yield f"is too large by `{name}`", lambda x, given: x - given[name]
    yield f"is too small by `{name}`", lambda x, given: x + given[name]
    yield f"is too large by one over `{name}`", lambda x, given: x - 1 / given[name]
    yield f"is too small by one over `{name}`", lambda x, given: x + 1 / given[name]


def _is_undone(trial: Trial, undo: Undo) -> bool:
    """Whether `undo` puts right all of the trial's wrong entries, and it has some."""
    answer, expected = trial.answer, trial.case.expected
    assert answer is not None
    try:
        with calls.quietly():
            undone = np.array(undo(np.asarray(answer.plain), trial.case.inputs))
        if _equals(trial, read(undone)):
            return True
        for i, offset in expected.ruler.offsets(answer, expected.right):
            if offset is not None:
                undone.flat[i] = answer.entries[i]
        return not trial.right and _equals(trial, read(undone))
    except Exception:
        return False


def _direction(failed: Trial) -> str:
    """Say which of a simulation's averages are off, and which way."""
    answer, expected = failed.answer, failed.case.expected
    assert answer is not None
    within = dict(expected.ruler.offsets(answer, expected.right))
    found = []
    for i, offset in expected.ruler.offsets(answer, expected.right, _FAR):
        if within[i] is None:
            label = failed.labels[i] if failed.labels else _place(i, answer.shape)
            way = "far off" if offset is None else "too high" if offset > 0 else "too low"
            found.append(f"{label} is {way}")
    return f"On average, {'; '.join(found[:3])}."


def _place(i: int, shape: tuple[int, ...]) -> str:
    if len(shape) == 1 and shape[0] <= 4:
        return f"the {('first', 'second', 'third', 'fourth')[i]} entry"
    return f"entry {list(map(int, np.unravel_index(i, shape)))}" if shape else "the result"
