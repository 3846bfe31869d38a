"""The practice widget: one problem at a time, with help, and the student's progress."""

import html
import secrets
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as w

from ..check.verdicts import marked_up
from .catalogue import draw, title
from .problem import Problem
from .progress import LEARNT, Progress, Tally

_GREEN, _ORANGE, _GREY = "#009e73", "#d55e00", "#888888"


class Practice(w.VBox):
    """What `start` returns. `problem` is the one on show."""

    def __init__(self, kinds: Sequence[str], progress: Progress, seed: int | str | None) -> None:
        # The easiest kind of each lecture comes first, so that a range is mixed from the start.
        rank = {k: sum(other[:2] == k[:2] for other in kinds[:i]) for i, k in enumerate(kinds)}
        self.kinds, self.progress = sorted(kinds, key=rank.__getitem__), progress
        self.problem: Problem
        self._seed, self._drawn = secrets.token_hex(8) if seed is None else seed, 0
        self._counted = self._helped = False
        self._passed_over: deque[str] = deque(maxlen=max(1, len(kinds) - 1))

        self.question, self.help = w.Output(), w.Output()
        self.box = w.Text(description="Your answer", placeholder="0.25, 2/3, 25%, 1-exp(-2)")
        self.box.style.description_width = "initial"
        self.unit, self.verdict, self.table = w.Label(), w.HTML(), w.HTML()
        self.box.continuous_update = False  # or on a slow link Enter overtakes the last digits
        self._entered: threading.Timer | None = None
        self.box.on_msg(self._enter)
        self.box.observe(lambda _: self._entered and self.check(), "value")
        wrap = {"flex_flow": "row wrap"}
        buttons = [
            _button("Hint", self.hint),
            _button("Worked solution", self.solve),
            _button("Another like this", lambda: self.ask(self.problem.kind)),
            _button("Next problem", self.ask),
        ]
        answering = [self.box, self.unit, _button("Check", self.check, "primary")]
        rows = [w.HBox(answering, layout=wrap), self.verdict, w.HBox(buttons, layout=wrap)]
        super().__init__(
            [self.question, *rows, self.help, self.table], layout={"max_width": "760px"}
        )
        self.ask()

    def ask(self, kind: str | None = None) -> None:
        """Show a new problem, of the kind that is due unless one is named."""
        kind = kind or self.progress.next(self.kinds, self._passed_over)
        self._passed_over.append(kind)
        self._drawn += 1
        self.problem = draw(kind, f"{self._seed} {self._drawn}")
        self._counted = self._helped = False
        _fill(self.question, f"**Problem {self._drawn}.** {self.problem.text}")
        _fill(self.help, "")
        self.box.value = self.verdict.value = ""
        unit = self.problem.unit
        self.unit.value = "(from 0 to 1)" if unit == "fraction" else unit
        self._show_progress()

    def check(self) -> None:
        if self._entered:
            self._entered.cancel()
            self._entered = None
        verdict = self.problem.check(self.box.value)
        if verdict.value is None:  # A slip of the finger is not a try.
            self.verdict.value = _notice(verdict.message, _GREY)
            return
        sign, colour = ("✓", _GREEN) if verdict.right else ("✗", _ORANGE)
        unaided = verdict.right and not self._helped
        again = " This kind will come back, for you to do unaided." * (
            verdict.right and not unaided
        )
        self.verdict.value = _notice(f"{sign} {verdict.message}{again}", colour)
        self._count(unaided)
        self._helped |= not verdict.right

    def hint(self) -> None:
        self._helped |= not self._counted
        _fill(self.help, f"**Hint.** {self.problem.hint}")

    def solve(self) -> None:
        self._helped |= not self._counted
        self._count(False)
        heading = f"**{title(self.problem.kind)}** (lecture {self.problem.kind[:2]})"
        _fill(self.help, f"{heading}\n\n{self.problem.solution}")

    def _enter(self, *_: object) -> None:
        """New text follows word of the key; but it also comes alone, with any click elsewhere."""
        if not self._entered:
            self._entered = threading.Timer(0.7, self.check)  # in case the text is not new
            self._entered.start()

    def _count(self, right: bool) -> None:
        """Only the first try at a problem counts."""
        if not self._counted:
            self._counted = True
            self.progress.record(self.problem.kind, right)
            self._passed_over.clear()
            self._passed_over.append(self.problem.kind)
            self._show_progress()

    def _show_progress(self) -> None:
        tallies = {kind: self.progress.tallies.get(kind, Tally()) for kind in self.kinds}
        learnt = sum(tally.streak >= LEARNT for tally in tallies.values())
        missed = sum(tally.tried > 0 and not tally.streak for tally in tallies.values())
        summary = f"Learnt: {learnt} of {len(tallies)} kinds." + f" To come back to: {missed}." * (
            missed > 0
        )
        rows = "".join(
            f"<tr><td>{kind[:2]}&ensp;</td><td>{html.escape(title(kind))}&emsp;</td>"
            f"<td>{_standing(tallies[kind])}</td></tr>"
            for kind in sorted(tallies, key=lambda kind: kind[:2])
        )
        rule = f"A kind is learnt after {LEARNT} right in a row, at the first try and with no hint."
        trouble = self.progress.trouble and _notice(self.progress.trouble, _GREY)
        self.table.value = (
            f'{trouble}<details style="line-height: 1.6"><summary>{summary}</summary>'
            f"<table>{rows}</table>{rule}</details>"
        )

    _ipython_display_ = None  # in ipywidgets 7, as on Colab, it would show the live widget alone

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """The live widget, and a sample for wherever no kernel is running."""
        sample = "*Run this cell for as many problems as you like. Here is one:*\n\n"
        sample += draw(self.kinds[0]).text
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        forms = {"text/markdown": sample, "text/plain": "<Practice problems>"}
        return {"application/vnd.jupyter.widget-view+json": view, **forms}


def _button(label: str, action: Callable[[], None], style: str = "") -> w.Button:
    button = w.Button(description=label, button_style=style, layout={"width": "auto"})
    button.on_click(lambda _: action())
    return button


def _fill(area: w.Output, markdown: str) -> None:
    """The notebook typesets it, just as it does a lecture's prose."""
    output = {"output_type": "display_data", "data": {"text/markdown": markdown}, "metadata": {}}
    area.outputs = (output,) if markdown else ()


def _notice(text: str, colour: str) -> str:
    style = f"border-left: 4px solid {colour}; background: {colour}1a; padding: .5em .8em"
    return f'<div role="status" style="{style}; line-height: 1.5">{marked_up(text)}</div>'


def _standing(tally: Tally) -> str:
    if not tally.tried:
        return "not tried yet"
    state = (
        "✓ learnt"
        if tally.streak >= LEARNT
        else "on the way"
        if tally.streak
        else "to come back to"
    )
    return f"{state} ({tally.right} right of {tally.tried})"
