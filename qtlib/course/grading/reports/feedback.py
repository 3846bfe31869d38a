"""A student's page of feedback. No cell of the instructor's is ever shown in it."""

from collections.abc import Iterator

from nbformat import NotebookNode
from nbgrader.api import SubmittedNotebook

from ...notebooks import tasks
from .. import late
from . import advice, pages, quizzes
from .pages import message, picture, tag
from .results import UNTRIED, Result, task_result


def page(
    result: Result, notebook: NotebookNode, graded: SubmittedNotebook, scale: float | None = None
) -> bytes:
    """Return the page for a graded notebook. `scale` is the maximum on the platform."""
    total = f"Score: {result.score:g} of {result.max_score:g}."
    if result.manual_pending:
        total += f" Still to be marked by your instructor: {result.manual_pending:g}."
    parts = [tag("p", total, "total")]
    if scale not in (None, result.max_score):
        parts.append(tag("p", f"On the course's site, it is scaled to be out of {scale:g}."))
    if when := " ".join(_lateness(result)):
        parts.append(tag("p", when, "comment"))
    if result.notes:
        parts.append(tag("p", f"About your file: {result.note}.", "comment"))
    for task in tasks.split(notebook):
        parts += _task(task, graded, result)
    return _page(result, parts)


def refusal(result: Result) -> bytes:
    """Return the page for a submission that could not be graded."""
    opening = "Your submission could not be graded, so it has no score yet. Ask your instructor."
    return _page(result, [tag("p", opening), tag("p", result.note, "fail")])


def _lateness(result: Result) -> Iterator[str]:
    found = result.lateness
    if not found or not found.handed_in.time or not (found.days or found.is_extended):
        return
    time = found.handed_in.time
    time = time.astimezone(found.due.tzinfo) if time.tzinfo else time
    due = "With your extension it was due" if found.is_extended else "It was due"
    yield f"{due} at {late.show(found.due)}, and was handed in at {late.show(time)}."
    if not found.days:
        yield "That is on time."
    elif not found.rate:
        yield f"That counts as {late.in_days(found.days)} late, and nothing is taken off."
    else:
        yield (
            f"That counts as {late.in_days(found.days)} late, and each day begun costs "
            f"{100 * found.rate:g}% of the maximum. Before the penalty your score is "
            f"{result.score_before_penalty:g}; with {result.penalty:g} off, it is {result.score:g}."
        )


def _task(task: tasks.Task, graded: SubmittedNotebook, result: Result) -> list[str]:
    cells = [part for cell in task.cells for part in _cell(cell, graded)]
    body = [*quizzes.question(task), *cells, *quizzes.solution(task)]
    if (found := task_result(task, graded)) is None:
        return [tag("h2", task.title), *body] if body else []
    points = f"{found.score:g} / {found.max_score:g}"
    if found.pending and found.pending == found.max_score:
        points = f"to be marked, out of {found.max_score:g}"
    elif found.pending:
        points += f", with {found.pending:g} to be marked"
    if found.score + found.pending < found.max_score:
        found = next((t for t in result.by_task if t.title == found.title), found)
        if lines := "".join(message("div", line) for line in advice.lines(found)):
            body.append(f'<div class="advice">{lines}</div>')
    return [f"<h2>{tag('span', found.title)} {tag('span', points)}</h2>", *body]


def _cell(cell: NotebookNode, graded: SubmittedNotebook) -> Iterator[str]:
    name, error = tasks.grade_id(cell), tasks.failure(cell)
    if tasks.is_unscored(cell):
        return
    if tasks.is_test(cell):
        sign, style = ("✓", "pass") if error is None else ("✗", "fail")
        verdict = tasks.verdict(cell)
        if untried := UNTRIED.match(verdict):  # It is too late for the advice that follows.
            verdict = f"`{untried[1]}` was not attempted."
        yield message("p", f"{sign} {verdict}", style)
    else:
        if (tasks.is_answer(cell) or tasks.is_added(cell)) and cell.source.strip():
            yield from _work(cell)
        if error is not None and (name == "setup" or not tasks.is_locked(cell)):
            yield message("p", f"A cell stopped here. {error}", "fail")
    for grade in graded.grades:
        if grade.name == name and (grade.manual_score is not None or grade.extra_credit):
            mark = f"Marked by your instructor: {grade.score:g} of {grade.max_score:g}."
            yield tag("p", mark, "comment")
    for comment in graded.comments:
        if comment.name == name and comment.manual_comment:
            yield tag("p", f"Your instructor says: {comment.manual_comment}", "comment")


def _work(cell: NotebookNode) -> Iterator[str]:
    """What a cell printed is left out, as it could hold the inputs of a hidden test."""
    yield tag("pre" if cell.cell_type == "code" else "blockquote", cell.source)
    pasted = [picture(data, "Your picture") for data in cell.get("attachments", {}).values()]
    drawn = [picture(output.get("data"), "Your figure") for output in cell.get("outputs", [])]
    yield from filter(None, pasted + drawn)


def _page(result: Result, parts: list[str]) -> bytes:
    return pages.page(f"{result.assignment}: feedback for {result.student}", parts)
