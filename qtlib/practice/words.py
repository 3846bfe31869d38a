"""Writing numbers into a problem's sentences and formulas."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal


def num(value: float, figures: int = 4) -> str:
    """Round as a person would, and with no exponent. Digits before the point are all kept.

    >>> num(2 / 3), num(12.0), num(0.000012345), num(123456.7), num(0.1 + 0.2 - 0.3)
    ('0.6667', '12', '0.00001235', '123457', '0')
    """
    exact = Decimal(f"{round(value, 13) + 0:.11g}")  # the last digits differ between machines
    place = Decimal(1).scaleb(min(0, exact.adjusted() - figures + 1))
    return f"{exact.quantize(place, ROUND_HALF_UP).normalize():f}"


def count(value: float, one: str, many: str = "") -> str:
    """A number and its noun, given in either form if the plural only adds an s.

    >>> count(1, "minutes"), count(2.5, "minute"), count(3, "bus", "buses")
    ('1 minute', '2.5 minutes', '3 buses')
    """
    one = one if many else one.removesuffix("s")
    return f"{num(value)} {one if num(value) == '1' else many or one + 's'}"


def percent(fraction: float) -> str:
    """Write 0.25 as 25%, for prose only: in a formula, % begins a comment."""
    return f"{num(100 * fraction)}%"


def frac(above: float | str, below: float | str) -> str:
    r"""A fraction for a formula, which spares an f-string six braces.

    >>> print(frac(1 / 3, r"\mu"))
    \frac{0.3333}{\mu}
    """
    top, bottom = (x if isinstance(x, str) else num(x) for x in (above, below))
    return rf"\frac{{{top}}}{{{bottom}}}"


def listed(items: Iterable[float | str]) -> str:
    """Join as in a sentence.

    >>> listed([1, 2.5, "more"])
    '1, 2.5 and more'
    """
    *most, last = (x if isinstance(x, str) else num(x) for x in items)
    return f"{', '.join(most)} and {last}" if most else last
