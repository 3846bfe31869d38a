"""The right answer to a task and its likely slips: open for the instructor, sealed for students."""

import base64
import copy
import functools
import json
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field
from typing import Any

import numpy as np

from .answers import Answer, Ruler, Unreadable, read

Inputs = Mapping[str, Any]
Rules = Mapping[str, Callable[..., Any]]

# A simulated mean passes within this many standard errors. The mean of 100 runs strays further
# once in 26 million times if a run is normal, and once in 2 million if it is exponential.
STANDARD_ERRORS = 5.5
RUNS = 100

# Two more rulers, which decide no score: for a near miss, and for the very same number.
NEAR, EXACT = Ruler(0.02, [1e-9]), Ruler(1e-5, [1e-9])

_SEALED_PROBES = 100, 16  # entries marked of an answer and of a slip; grading looks at them all
_SECONDS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}
UNITS = ("fraction", *_SECONDS)


@dataclass(frozen=True)
class Expected:
    """Fingerprints of what one input should give. `form` is None where it should be refused."""

    form: str | None
    ruler: Ruler
    right: str = ""
    slips: Mapping[str, str] = field(default_factory=dict)  # by message
    unordered: bool = False
    near: str = ""
    exact: Mapping[str, str] = field(default_factory=dict)  # likewise; "" is the right answer


class _Marks(Mapping[str, str]):
    """The slips' fingerprints, each worked out when it is asked for: a right answer needs none."""

    def __init__(self, messages: Collection[str], mark: Callable[[str], str | None]) -> None:
        self._messages, self._mark = messages, functools.cache(mark)

    def __getitem__(self, message: str) -> str:
        if message not in self._messages or (mark := self._mark(message)) is None:
            raise KeyError(message)
        return mark

    def __iter__(self) -> Iterator[str]:
        return (message for message in self._messages if message in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)  # A copy is a plain dict, which can be stored or sent.


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What an open key and a sealed one have in common. `Key` explains each."""

    must: str
    hidden: Mapping[str, Inputs] = field(default_factory=dict)
    rules: Rules = field(default_factory=dict)
    without: Sequence[str] = ("qtlib",)
    statistic: Callable[..., Any] | None = None
    runs: int = RUNS


@dataclass(frozen=True)
class Key(Terms):
    """The answer to one task.

    `right` and each slip is a value or, where the task is a function, a function of the same
    arguments. If `right` raises ValueError for some input, so must the student's function.

    must: a sentence on what a right answer satisfies, shown for a mistake that nobody foresaw.
    slips: for each likely mistake, the sentence that names it and the answer that it gives.
    rules: sentences, each with a test of the result and then the inputs. A wrong answer is told
        the first that it breaks.
    hidden: inputs used only in grading, each under a few words that the feedback can quote.
    without: the modules and functions that the answer may not call.
    unit: "fraction", "seconds", "minutes", "hours" or "days", to recognise other units.
    rtol, atol: the tolerance. By default a value may be rounded to three significant figures,
        unless `right` is an int, and a function must be right to one part in a million.

    A simulation's result is averaged over `runs` runs, and `right` is its expectation.

    statistic: a function of the result and the inputs, to be averaged in place of the result.
        If it returns a dict, the names in it tell the student which part is off.
    spread: the standard deviation of what is averaged, or a bound on it.
    """

    right: Any
    _: KW_ONLY
    slips: Mapping[str, Any] = field(default_factory=dict)
    unit: str | None = None
    rtol: float | None = None
    atol: float = 1e-9
    spread: Any = None

    def __post_init__(self) -> None:
        if self.unit not in (None, *UNITS):
            known = ", ".join(UNITS)
            raise ValueError(f"unit is {self.unit!r}. Leave it out, or use one of: {known}.")
        if self.atol <= 0:
            raise ValueError(f"atol must be greater than 0, but it is {self.atol}.")
        if self.runs < RUNS:
            raise ValueError(f"runs must be at least {RUNS}, or their average is far from normal.")

    def expected(self, examples: Sequence[Inputs], probes: int = sys.maxsize) -> list[Expected]:
        return [self._expect(inputs, probes, probes) for inputs in examples]

    def seal(self, examples: Sequence[Inputs], earlier: str = "") -> str:
        """The text from which `sealed` rebuilds this key for `examples`, without the answers.

        Given the `earlier` text, a change in the last digits of an answer changes nothing.
        """
        marks = base64.b64decode(earlier).decode()
        expected = [asdict(self._expect(inputs, *_SEALED_PROBES, marks)) for inputs in examples]
        messages = list(dict.fromkeys(text for one in expected for text in one["slips"]))
        for one in expected:
            one["slips"] = [one["slips"].get(text) for text in messages]
            one["exact"] = [one["exact"].get(text) for text in ["", *messages] if one["exact"]]
        terms = {"without": self.without, "runs": self.runs}
        packed = json.dumps([self.must, messages, expected, terms], separators=(",", ":"))
        return base64.b64encode(packed.encode()).decode()

    def _expect(self, inputs: Inputs, probes: int, fewer: int, earlier: str = "") -> Expected:
        try:
            right = _at(self.right, inputs)
        except ValueError:
            return Expected(None, Ruler(0, [self.atol]))
        unordered = isinstance(right, set | frozenset)
        answer = read(right, unordered=unordered)
        ruler = self._ruler(right, inputs)
        units = _other_units(self.unit)

        def slipped(message: str) -> Answer | None:
            if factor := units.get(message):
                return Answer(answer.shape, tuple(float(x) * factor for x in answer.entries))
            try:
                with np.errstate(all="ignore"):
                    return read(_at(self.slips[message], inputs), unordered=unordered)
            except (ArithmeticError, ValueError, IndexError, Unreadable):
                return None  # a wrong method need not give any answer at an edge case

        def marks(ruler: Ruler) -> _Marks:
            def mark(message: str) -> str | None:
                one = slipped(message)
                return ruler.fingerprint(one, fewer, earlier) if one else None

            return _Marks({**self.slips, **units}, mark)

        # A count, a choice or a truth value is never nearly right.
        measured = np.asarray(right).dtype.kind == "f" and self.spread is None
        loose = measured and not callable(self.right) and ruler.rtol > EXACT.rtol
        return Expected(
            answer.form,
            ruler,
            ruler.fingerprint(answer, probes, earlier),
            marks(ruler),
            unordered,
            near=NEAR.fingerprint(answer, probes, earlier) if measured else "",
            exact={"": EXACT.fingerprint(answer, fewer, earlier), **marks(EXACT)} if loose else {},
        )

    def _ruler(self, right: Any, inputs: Inputs) -> Ruler:
        if self.spread is not None:
            errors = STANDARD_ERRORS * np.ravel(_at(self.spread, inputs)) / np.sqrt(self.runs)
            # Rounded, and clear of halfway cases, so that it is the same on every machine.
            return Ruler(0, [max(float(f"{x * 1.0000123:.4g}"), self.atol) for x in errors])
        exact = callable(self.right) or np.asarray(right).dtype.kind != "f"
        rtol = self.rtol if self.rtol is not None else 1e-6 if exact else 5e-3
        return Ruler(rtol, [self.atol])


@dataclass(frozen=True)
class SealedKey(Terms):
    """A key as students get it: fingerprints for the visible examples, and no hidden inputs."""

    visible: Sequence[Expected]

    def expected(self, examples: Sequence[Inputs]) -> list[Expected]:
        if examples and len(examples) != len(self.visible):
            raise ValueError(
                "The examples in this test cell were changed, so its key no longer fits. "
                "Undo the change, and try your own inputs in a new cell."
            )
        return list(self.visible) if examples else []


# The notebook's keys, by the name of the answer. In grading, open keys replace the sealed ones.
KEYS: dict[str, Key | SealedKey] = {}


def sealed(text: str, **code: Any) -> SealedKey:
    """Rebuild the key that `Key.seal` wrote. `code` is its rules and its statistic."""
    must, messages, packed, *more = json.loads(base64.b64decode(text))
    visible = []
    for one in packed:
        one["ruler"] = Ruler(one["ruler"]["rtol"], one["ruler"]["atol"])
        for part, texts in (("slips", messages), ("exact", ["", *messages])):
            marks = zip(texts, one.get(part, []), strict=False)
            one[part] = {text: mark for text, mark in marks if mark}
        visible.append(Expected(**one))
    return SealedKey(visible, must=must, **dict(*more), **code)


def _at(answer: Callable[..., Any] | object, inputs: Inputs) -> Any:
    return answer(**copy.deepcopy(dict(inputs))) if callable(answer) else answer


def _other_units(unit: str | None) -> dict[str, float]:
    """For each unit that might be used by mistake, its message and the factor it brings."""
    if unit is None:
        return {}
    if unit == "fraction":
        return {"That is a percentage. The task asks for a fraction between 0 and 1.": 100.0}
    return {
        f"That looks like {other}. The task asks for {unit}.": _SECONDS[unit] / seconds
        for other, seconds in _SECONDS.items()
        if other != unit
    }
