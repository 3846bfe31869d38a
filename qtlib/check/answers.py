"""Read an answer, however it is written, and fingerprint it.

A fingerprint lets a notebook recognise a number that it does not contain. The number line is cut
into bins a tenth of the tolerance wide, and only a hash of the bin is kept. An answer matches if
its own bin, or one at most `_REACH` away, has that hash. So everything within the tolerance is
accepted, and nothing beyond 1.2 times the tolerance.
"""

import base64
import hashlib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Complex, Real
from typing import Any

import numpy as np

_BINS_PER_TOLERANCE = 10
_REACH = 11
_EDGE = 0.00123  # moves the edges of the bins off round numbers, which rounding would split
_MARK_LENGTH = 6  # 36 bits, so a wrong number matches by accident once in 3 billion tries
_SCALARS, _HUGE = {float, int, np.float64, np.int64}, 1e300
_KINDS = {
    float: ("a single number", "numbers"),
    bool: ("True or False", "True or False values"),
    str: ("text in quotes", "pieces of text"),
}

Entry = float | bool | str


class Unreadable(Exception):
    """Something that cannot be right for any task; the message completes "It ..."."""


@dataclass(frozen=True)
class Answer:
    """An answer reduced to plain values, so that no object decides for itself what it equals."""

    shape: tuple[int, ...]
    entries: tuple[Entry, ...]

    @property
    def form(self) -> str:
        """What kind of thing this is, in words."""
        first = self.entries[0] if self.entries else 0.0
        one, many = _KINDS[type(first)]
        if not self.shape:
            return one
        if len(self.shape) == 1:
            return f"a list or array of {many}, of length {self.shape[0]}"
        return f"a {' by '.join(map(str, self.shape))} array of {many}"

    @property
    def plain(self) -> Any:
        """The entry, or an array of them."""
        return np.array(self.entries).reshape(self.shape) if self.shape else self.entries[0]

    @property
    def numeric(self) -> bool:
        return {float}.issuperset(map(type, self.entries))


def read(thing: Any, *, unordered: bool = False) -> Answer:
    """Reduce a number, text, truth value, or any nest of sequences of these, to an `Answer`."""
    if type(thing) in _SCALARS:
        return Answer((), (_entry(thing),))
    if type(thing) in (list, tuple) and _SCALARS.issuperset(map(type, thing)) and not unordered:
        return Answer((len(thing),), tuple(map(_entry, thing)))
    if hasattr(type(thing), "toarray"):  # a sparse matrix
        thing = thing.toarray()
    if isinstance(thing, set | frozenset) and unordered:
        thing = list(thing)
    try:
        array = np.array(thing, dtype=object)
    except ValueError:
        raise Unreadable("has rows of different lengths") from None
    entries = [_entry(item) for item in array.flat]
    if unordered:
        entries.sort(key=lambda entry: (isinstance(entry, str), entry))
    return Answer(array.shape, tuple(entries))


def _entry(item: Any) -> Entry:
    # A simulation's check reads thousands of numbers, and asking what is `Real` is slow.
    if type(item) in _SCALARS and -_HUGE < item < _HUGE:
        return float(item)
    if isinstance(item, np.ndarray) and item.ndim == 0:
        item = item.item()
    if isinstance(item, bool | np.bool_):
        return bool(item)
    if isinstance(item, str):
        return "".join(item.split()).casefold()
    if isinstance(item, Complex) and not isinstance(item, Real):
        # Eigenvector methods leave an imaginary part that is only rounding.
        if abs(complex(item).imag) > 1e-12 * max(1.0, abs(complex(item))):
            raise Unreadable("holds a complex number")
        item = item.real
    if isinstance(item, Real | Decimal):
        try:
            number = float(item)
        except OverflowError:
            raise Unreadable("is too large to be a floating-point number") from None
        if math.isnan(number):
            raise Unreadable(
                "holds NaN (not a number). Look for 0/0, an empty mean, or numbers "
                "that overflow to inf and are then divided"
            )
        return number
    if item is Ellipsis:
        raise Unreadable("still has a `...` to fill in")
    if item is None:
        raise Unreadable("holds None, which is what a function without `return` gives")
    if isinstance(item, list | tuple | np.ndarray):
        raise Unreadable("has rows of different lengths")
    raise Unreadable(f"is of type {type(item).__name__}, which this task does not ask for")


@dataclass(frozen=True)
class Ruler:
    """How close is close enough."""

    rtol: float
    atol: Sequence[float]  # one for all entries, or one each

    def fingerprint(self, answer: Answer, probes: int, earlier: str = "") -> str:
        """Mark up to `probes` entries. One at the edge of a bin keeps its mark from `earlier`."""
        marks = []
        for i in _probed(answer, probes):
            sides = list(self._marks(answer, i, (0, -0.02, 0.02)))
            marks.append(next((mark for mark in sides if mark in earlier), sides[0]))
        return "".join(marks)

    def matches(self, answer: Answer, fingerprint: str, slack: float = 1) -> bool:
        found = self.offsets(answer, fingerprint, slack)
        return bool(fingerprint or not answer.entries) and all(by is not None for _, by in found)

    def offsets(
        self, answer: Answer, fingerprint: str, slack: float = 1
    ) -> Iterator[tuple[int, float | None]]:
        """Yield each marked entry, and its excess in tolerances, or None if that passes `slack`."""
        marks = re.findall("." * _MARK_LENGTH, fingerprint)
        if len(marks) > len(answer.entries):
            yield 0, None
            return
        shifts = sorted(range(-round(_REACH * slack), round(_REACH * slack) + 1), key=abs)
        for i, mark in zip(_probed(answer, len(marks)), marks, strict=True):
            tried = zip(shifts, self._marks(answer, i, shifts), strict=True)
            shift = next((n for n, found in tried if found == mark), None)
            yield i, None if shift is None else -shift / _BINS_PER_TOLERANCE

    def _marks(self, answer: Answer, i: int, shifts: Sequence[float]) -> Iterator[str]:
        entry = answer.entries[i]
        places: Iterable[object] = [entry] * len(shifts)
        if isinstance(entry, float) and math.isfinite(entry):
            units = max(-1e300, min(1e300, entry / self.atol[i % len(self.atol)]))
            if self.rtol:  # asinh is linear near zero and logarithmic far from it
                units = math.asinh(units * self.rtol) / math.log1p(self.rtol)
            middle = units * _BINS_PER_TOLERANCE + _EDGE
            places = (round(middle + shift) for shift in shifts)
        opening = f"({answer.shape}, {i}, "
        for place in places:
            digest = hashlib.sha256(f"{opening}{place!r})".encode()).digest()
            yield base64.b64encode(digest).decode()[:_MARK_LENGTH]


def _probed(answer: Answer, probes: int) -> list[int]:
    size = len(answer.entries)
    if size <= probes:
        return list(range(size))
    return [k * (size - 1) // max(probes - 1, 1) for k in range(probes)]
