"""One page on the whole class: how it did, and what to teach again."""

import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence

from . import pages
from .pages import message, tag
from .results import UNTRIED, Result, TaskResult

_SLIPS = 8
_BARS = 25
# A check says what the student's answer is or gives, and then what is wrong with it.
_VALUE = re.compile(r"(?:On a hidden input \(.*?\), )?`(\w+)[^`]*` (?:is|gives) .*?\. (.+)", re.S)
_CALL = re.compile(r"`(\w+)\([^`]*\)`")
_CRASH = re.compile(r"(stops with \w+).*", re.S)


def page(results: list[Result], more: Sequence[str] = ()) -> bytes:
    """Return the report, with `more` parts. Its own name only those who could not be graded."""
    scores = [result.score for result in results if result.score is not None]
    total = results[0].max_score
    opening = f"Graded {len(scores)} of {len(results)}."
    if scores:
        mean, median = statistics.fmean(scores), statistics.median(scores)
        opening += f" Mean {mean:.1f} and median {median:g}, out of {total:g}."
    if waiting := sum(bool(result.manual_pending) for result in results):
        opening += f" Written answers still to be marked count as 0 here, for {waiting} of them."
    if late := sum(bool(result.lateness and result.lateness.days) for result in results):
        opening += f" Handed in late: {late}. Penalties count in the scores, but not in the tasks."
    parts = [tag("p", opening)]
    if scores:
        by_title = defaultdict(list)
        for result in results:
            for place, task in enumerate(result.by_task):
                by_title[place, task.title].append(task)
        by_task = list(by_title.values())
        parts += [*_chart(scores, total), *_rates(by_task), *_slips(by_task)]
    if ungraded := [result for result in results if result.score is None]:
        parts.append(tag("h2", "Not graded"))
        parts += [tag("p", f"{result.student}: {result.note}", "fail") for result in ungraded]
    return pages.page(f"{results[0].assignment}: the class", [*parts, *more])


def slip(failure: str) -> str:
    """Return a check's message without the student's own values, so that like slips are alike."""
    failure = re.sub(r" Look at the line `[^`]*`\.", "", failure)
    if match := _VALUE.fullmatch(failure):
        return f"`{match[1]}`: {match[2].removeprefix('Not right yet. ')}"
    return _CRASH.sub(r"\1.", _CALL.sub(r"`\1`", failure))[:300]


def _chart(scores: list[float], total: float) -> list[str]:
    top = max(total, *scores)
    width = max(1, math.ceil(top / _BARS))
    counts = Counter(max(0, int(score // width)) for score in scores)
    tallest = max(counts.values())
    bars = [
        f'<div>{counts[i] or ""}<div class="bar" style="height: {6 * counts[i] / tallest:.2f}rem">'
        f"</div><small>{i * width}</small></div>"
        for i in range(int(top // width) + 1)
    ]
    caption = "Students at each score, rounded down."
    return [tag("h2", "Scores"), '<div class="chart">', *bars, "</div>", tag("p", caption, "aside")]


def _rates(by_task: list[list[TaskResult]]) -> list[str]:
    names = "".join(tag("th", name, "number") for name in ("Full marks", "Mean", "Not tried"))
    rows = [f"<tr><th>Task</th><th></th>{names}</tr>"]
    for found in by_task:
        title = tag("td", found[0].title)
        if waiting := sum(bool(task.pending) for task in found):
            rows.append(f'<tr>{title}<td colspan="4">{waiting} still to be marked</td></tr>')
            continue
        rate = sum(task.score >= task.max_score for task in found) / len(found)
        mean = f"{statistics.fmean(task.score for task in found):.1f} / {found[0].max_score:g}"
        untried = sum(any(map(UNTRIED.match, task.failures)) for task in found)
        bar = f'<td><div class="track"><div class="bar" style="width: {rate:.0%}"></div></div></td>'
        numbers = "".join(tag("td", text, "number") for text in (f"{rate:.0%}", mean, f"{untried}"))
        rows.append(f"<tr>{title}{bar}{numbers}</tr>")
    return [tag("h2", "Tasks"), "<table>", *rows, "</table>"]


def _slips(by_task: list[list[TaskResult]]) -> list[str]:
    counts = Counter(
        (task.title, text)
        for found in by_task
        for task in found
        for text in dict.fromkeys(slip(f) for f in task.failures if not UNTRIED.match(f))
    )
    if not counts:
        return []
    rows = [
        f"<tr>{tag('td', str(count), 'number')}"
        f"<td>{message('div', text)}{tag('div', title, 'aside')}</td></tr>"
        for (title, text), count in counts.most_common(_SLIPS)
    ]
    head = f"<tr>{tag('th', 'Students', 'number')}<th>What they were told</th></tr>"
    return [tag("h2", "Commonest slips"), "<table>", head, *rows, "</table>"]
