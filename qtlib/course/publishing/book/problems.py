"""Practice on the site: problems drawn ahead, each with all that is needed to judge an answer."""

import itertools
import json
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from .... import practice
from ....check import keys
from .. import maths

_EACH = 20
_TRIES = 200  # a kind with few variants may never come to twenty

_FORM = """\
<div class="practice" id="practice-form" data-problems="{up}practice/">
{chooser}
<noscript><p>Practice on this page needs JavaScript. It is in the notebook too.</p></noscript>
<div class="question" aria-live="polite"></div>
<form><label>Your answer <input type="text" autocomplete="off" autocapitalize="off" \
spellcheck="false" placeholder="0.25, 2/3, 25%, 1-exp(-2)"></label> <span class="unit"></span>
<button class="main">Check</button></form>
<p class="verdict" role="status"></p>
<p class="buttons"><button name="hint">Hint</button>
<button name="solution">Worked solution</button>
<button name="another">Another like this</button> <button name="next">Next kind</button></p>
<div class="help" aria-live="polite"></div>
<p class="tally"></p>
</div>"""


def html(kinds: Sequence[str], up: str) -> str:
    """Return the form that practice.js brings to life."""
    mixed = kinds[0][:2] != kinds[-1][:2]
    options = "".join(
        f'<option value="{kind}">{f"{kind[:2]} · " * mixed}{escape(practice.title(kind))}</option>'
        for kind in kinds
    )
    chooser = f'<p><label>Kind of problem <select autocomplete="off">{options}</select></label></p>'
    if mixed:  # telling which kind a problem is of is then part of the practice
        chooser = f"<details><summary>See or choose the kind</summary>{chooser}</details>"
    return _FORM.format(up=up, chooser=chooser)


def drawn(kind: str) -> list[practice.Problem]:
    """Return the site's problems of a kind, all different. No student's quiz has these seeds."""
    found: dict[str, practice.Problem] = {}
    for seed in range(_TRIES):
        problem = practice.draw(kind, f"the site's problem {seed}")
        found.setdefault(problem.text, problem)
        if len(found) == _EACH:
            break
    return list(found.values())


def files(kinds: Sequence[str], cite: Callable[[str], str]) -> dict[str, bytes]:
    """Return a script for each kind, by its path on the site. `cite` adds links to HTML."""
    problems = {kind: drawn(kind) for kind in kinds}
    parts = ("text", "hint", "solution")
    texts = [getattr(p, part) for p in itertools.chain(*problems.values()) for part in parts]
    set_texts = iter(maths.typeset(cite(maths.markdown(text)) for text in texts))
    scripts = {}
    for kind, group in problems.items():
        data = [{part: next(set_texts) for part in parts} | terms(problem) for problem in group]
        script = f"document.currentScript.problems = {json.dumps(data)};\n"
        scripts[f"practice/{kind}.js"] = script.encode()
    return scripts


def terms(problem: practice.Problem) -> dict[str, Any]:
    """Return what answers.js needs to give the verdicts of `problem.check`."""
    key, answer = problem.key, float(problem.answer)
    (expected,) = key.expected([{}])
    units = {text: answer * factor for text, factor in keys._other_units(key.unit).items()}
    rulers = {
        "ruler": expected.ruler,
        "near": keys.NEAR if expected.near else None,
        "exact": keys.EXACT if expected.exact else None,
    }
    slips = {text: float(value) for text, value in key.slips.items()} | units
    return {
        "answer": answer,
        "unit": problem.unit,
        "slips": [[value, text] for text, value in slips.items()],
        "must": key.must,
        **{name: ruler and [ruler.rtol, *ruler.atol] for name, ruler in rulers.items()},
    }
