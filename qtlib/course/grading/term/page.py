"""The page on the term: who needs a word, and what needs teaching again."""

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence

from ..reports import advice, pages
from ..reports.ledger import Ledger
from ..reports.pages import message, tag
from . import ideas
from .ideas import MASTERED, Idea
from .totals import Mark, Row, State

RECENT = 2  # assignments
LOW, FALL = 0.5, 0.25  # shares of the points

_SHOWN = 8
_SIGNS = {State.MISSING: "✗", State.UNGRADED: "?", State.DOUBTFUL: "?", State.EXCUSED: "ex"}
_STYLE = """<style>
body { max-width: 60rem }
.wide { overflow-x: auto }
.wide td, .wide th { padding: .1rem .35rem; font-size: .9rem }
.wide tr + tr { border-top: 1px solid #8883 }
.wide td:first-child { min-width: 12rem; overflow-wrap: anywhere }
.low { background: #d55e0033 }
</style>"""


def page(
    rows: Sequence[Row], weeks: Sequence[Ledger], warnings: list[str], doubts: list[str]
) -> bytes:
    """Return the page."""
    gone, behind = stopped(rows), falling_behind(rows)
    opening = f"Students: {len(rows)}. Assignments: {len(weeks)}."
    if provisional := sum(row.is_open for row in rows):
        opening += f" Totals that are still provisional: {provisional}."
    parts = [_STYLE, tag("p", opening), *(tag("p", text, "fail") for text in warnings)]
    recent = f"the last {RECENT} assignments" if weeks[1:] else "the one assignment so far"
    parts += _students("Stopped handing in", f"Nothing came for {recent}.", gone)
    parts += _students(
        "Falling behind",
        f"What they handed in for {recent} won under {LOW:.0%} of the points "
        f"marked so far, or fell {100 * FALL:g} percentage points further than the class did; or "
        f"they missed {RECENT} of the last {RECENT + 1}.",
        behind,
    )
    named = {row.student for row in (*gone, *behind)}
    missed = [row.student for row in rows if row.marks[-1].state == State.MISSING]
    if others := "; ".join(student.label for student in missed if student not in named):
        parts.append(tag("p", f"Others who missed {weeks[-1].assignment}: {others}."))
    parts += [*_ideas(weeks), *_assignments(rows, weeks)]
    if doubts:
        parts += [tag("h2", "In doubt"), *(tag("p", d, "comment") for d in doubts)]
    return pages.page("The term so far", parts)


def stopped(rows: Sequence[Row]) -> list[Row]:
    """Return those who have missed the latest assignments, the last to be seen first."""
    gaps = {}
    for place, row in enumerate(rows):
        states = [mark.state for mark in reversed(row.marks) if mark.state != State.EXCUSED]
        gap = next((i for i, state in enumerate(states) if state != State.MISSING), len(states))
        if gap >= min(RECENT, len(row.marks)):
            gaps[place] = gap
    return [rows[place] for place in sorted(gaps, key=gaps.__getitem__)]


def falling_behind(rows: Sequence[Row]) -> list[Row]:
    """Return the others whose recent work is poor, much poorer than it was, or often missing."""
    gone = {row.student for row in stopped(rows)}
    shares = [
        (row, _handed_in(row.marks[-RECENT:]), _handed_in(row.marks[:-RECENT]))
        for row in rows
        if row.student not in gone
    ]
    falls = {
        r.student: then - now for r, now, then in shares if now is not None and then is not None
    }
    usual = max(0, statistics.median(falls.values() or [0]))  # A hard week pulls everybody down.
    behind = [
        row
        for row, now, _ in shares
        if (now is not None and now < LOW)
        or falls.get(row.student, 0) - usual >= FALL
        or sum(map(_is_missed, row.marks[-RECENT - 1 :])) >= RECENT
    ]
    return sorted(behind, key=lambda row: _share(row.marks[-RECENT:]) or 0)


def _is_missed(mark: Mark) -> bool:
    """One who joined late has not missed what came before."""
    return mark.state == State.MISSING and mark.is_enrolled


def _handed_in(marks: Sequence[Mark]) -> float | None:
    return _share([mark for mark in marks if mark.state != State.MISSING])


def _share(marks: Sequence[Mark]) -> float | None:
    settled = sum(mark.settled for mark in marks)
    return sum(mark.score for mark in marks) / settled if settled > 0 else None


def _heading(title: str, count: int) -> str:
    return f"<h2>{tag('span', title)} {tag('span', str(count))}</h2>"


def _table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    names = [tag("th", name, "number" if i else "") for i, name in enumerate(head)]
    lines = [f"<tr>{''.join(cells)}</tr>" for cells in (names, *rows)]
    return ['<div class="wide"><table>', *lines, "</table></div>"]


def _students(title: str, rule: str, rows: Sequence[Row]) -> list[str]:
    if not rows:
        return [_heading(title, 0), tag("p", "Nobody.")]
    names = [mark.assignment for mark in rows[0].marks]
    short = [name[:2] if name[:2].isdecimal() else name for name in names]
    head = ["Student", *(short if len(set(short)) == len(short) else names)]
    lines = []
    for row in rows:
        student = row.student
        address = min(student.addresses, default="")
        is_clear = " " in student.name and student.name not in student.label
        who = tag("span", student.name if is_clear and address else student.label)
        extra = "" if address in student.label else f" {tag('span', address, 'aside')}"
        lines.append([f"<td>{who}{extra}</td>", *map(_cell, row.marks)])
    key = (
        "Percentages. ✗: not handed in; out: not in that week's sheet; ex: excused; ?: not known; "
        "*: some waits for marking."
    )
    return [
        _heading(title, len(rows)),
        tag("p", rule),
        *_table(head, lines),
        tag("p", key, "aside"),
    ]


def _cell(mark: Mark) -> str:
    if not mark.is_enrolled:
        return tag("td", "out", "number")
    share = _share([mark])
    text = "" if share is None else f"{100 * share:.0f}"
    text = _SIGNS.get(mark.state, text + "*" * (mark.state == State.WAITING))
    return tag("td", text, "number low" if share is not None and share < LOW else "number")


def _ideas(weeks: Sequence[Ledger]) -> Iterator[str]:
    weak, unset = ideas.not_mastered(weeks)
    yield _heading("Ideas not yet mastered", len(weak))
    rule = f"the class won under {MASTERED:.0%} of the points marked so far"
    yield tag(
        "p",
        f"Sections with a task on which {rule}." if weak else f"There is no task on which {rule}.",
    )
    yield from map(_idea, weak[:_SHOWN])
    if rest := weak[_SHOWN:]:
        yield f"<details>{tag('summary', f'{len(rest)} more')}{''.join(map(_idea, rest))}</details>"
    if unset:
        yield tag("p", f"Left out, as hardly anybody tried them: {'; '.join(unset)}.", "aside")


def _idea(idea: Idea) -> str:
    full = sum(answer.score >= answer.max_score for answer in idea.answers)
    lines = [
        f"<div>{tag('strong', f'{idea.share:.0%}')} {tag('strong', idea.title)}</div>",
        tag("div", f"{'; '.join(idea.tasks)}. Full marks: {full} of {len(idea.answers)}.", "aside"),
    ]
    text, count = idea.commonest_slip()
    if count > 1:
        lines.append(message("div", f"{count} were told: {text}"))
    lines += [message("div", text) for text in advice.lines(idea.answers[0]) if "`" in text][:1]
    return f'<div class="fail" style="margin: 1rem 0">{"".join(lines)}</div>'


def _assignments(rows: Sequence[Row], weeks: Sequence[Ledger]) -> list[str]:
    lines = []
    for place, week in enumerate(weeks):
        marks = [row.marks[place] for row in rows]
        counts = Counter(mark.state for mark in marks)
        share = _handed_in(marks)
        numbers = [f"{week.max_score:g}", "" if share is None else f"{share:.0%}"]
        numbers += [str(counts[state] or "") for state in State]
        lines.append([tag("td", week.assignment), *(tag("td", n, "number") for n in numbers)])
    head = ["", "Points", "Mean", "Marked", "To mark", "Missing", "Ungraded", "Excused", "In doubt"]
    return [tag("h2", "Assignments"), *_table(head, lines)]
