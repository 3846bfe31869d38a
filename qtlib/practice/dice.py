"""Random choices that are the same on every machine and in every release."""

import hashlib
from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


class Redraw(Exception):
    """These numbers make a poor problem, so its kind starts again with others."""


class Dice:
    """Each throw is a hash of the seed and a count: numpy and `random` may change their streams.

    >>> dice = Dice("an example")
    >>> dice.pick(["tea", "coffee"]), dice.whole(10, 60, step=5), dice.number(0.1, 0.9, step=0.05)
    ('coffee', 45, 0.55)
    """

    def __init__(self, seed: str) -> None:
        self._seed, self._throws = seed, 0

    def pick(self, options: Sequence[T]) -> T:
        """One of `options`, each as likely as the others."""
        self.need(len(options) > 0)
        self._throws += 1
        digest = hashlib.sha256(f"{self._throws} {self._seed}".encode(errors="replace")).digest()
        return options[int.from_bytes(digest) % len(options)]

    def sample(self, options: Sequence[T], k: int) -> list[T]:
        """`k` different entries of `options`, in random order."""
        left = list(options)
        return [left.pop(self.pick(range(len(left)))) for _ in range(k)]

    def whole(self, low: int, high: int, step: int = 1) -> int:
        """One of low, low + step, ... up to and including high."""
        return self.pick(range(low, high + 1, step))

    def number(self, low: float, high: float, step: float) -> float:
        """Like `whole`, for decimals."""
        return round(low + step * self.whole(0, int((high - low) / step + 1e-9)), 10)

    def need(self, condition: bool) -> None:
        """Start the problem again unless `condition` holds."""
        if not condition:
            raise Redraw

    def keep(self, value: float, low: float, high: float) -> float:
        """Return `value` if it is from `low` to `high`, or else start the problem again.

        Its last digits are ignored, since they can differ between machines.
        """
        self.need(low <= float(f"{value:.10g}") <= high)
        return value
