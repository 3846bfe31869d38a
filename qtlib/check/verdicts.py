"""How a check speaks to the student."""

import html
import numbers
import re
import sys
import textwrap
from collections.abc import Mapping

import numpy as np


class CheckFailed(AssertionError):
    """An answer is missing or wrong; the message says what to look at."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows these lines instead of a traceback, which would bury the message.
        return textwrap.wrap(f"✗ {self}", width=96, subsequent_indent="  ")


def not_attempted(name: str, advice: str) -> CheckFailed:
    return CheckFailed(f"`{name}` is not attempted yet. {advice}")


def show(text: str, markup: str, form: str = "text/html") -> None:
    """Show `markup` in a notebook, and `text` where that cannot be shown."""
    if in_a_notebook():
        data = {"text/plain": text, form: markup}
        sys.modules["IPython.display"].display(data, raw=True)
    else:
        print(text)


def show_failure(failure: CheckFailed) -> None:
    """Show a failed check as feedback. The colours are faint, to suit a light or a dark page."""
    untried = "is not attempted yet" in str(failure)
    colour = "#888888" if untried else "#d55e00"
    style = f"border-left: 4px solid {colour}; background: {colour}1a; padding: .5em .8em"
    # The classes keep MathJax away from any $ in the student's code.
    opening = f'<div class="tex2jax_ignore mathjax_ignore" style="{style}; line-height: 1.5">'
    show(f"✗ {failure}", f"{opening}✗ {marked_up(str(failure))}</div>")


def marked_up(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))


def in_a_notebook() -> bool:
    return "IPython.display" in sys.modules and sys.modules["IPython"].get_ipython() is not None


def passed(sentence: str) -> None:
    print(f"✓ {sentence}")


def brief(thing: object) -> str:
    """Write a value on part of one line."""
    if isinstance(thing, np.generic | np.ndarray):
        thing = thing.tolist()
    if isinstance(thing, numbers.Real) and not isinstance(thing, int):
        return f"{float(thing):.6g}"
    if isinstance(thing, list | tuple):
        rest = [f"… {len(thing) - 6} more"] if len(thing) > 8 else []
        return f"[{', '.join([brief(item) for item in thing[: 6 if rest else 8]] + rest)}]"
    if callable(thing) and hasattr(thing, "__name__"):
        return "a function" if thing.__name__ == "<lambda>" else str(thing.__name__)
    try:
        text = " ".join(repr(thing).split())
    except Exception:  # such as an int with more digits than Python will print
        text = f"a value of type {type(thing).__name__}"
    return text if len(text) <= 80 else f"{text[:79]}…"


def call_text(name: str, inputs: Mapping[str, object]) -> str:
    return f"`{name}({', '.join(f'{label}={brief(x)}' for label, x in inputs.items())})`"
