"""Where to send a student who lost points: the lecture's section, and the practice on it."""

import functools
from collections.abc import Iterator

from .... import practice
from .ledger import Section, TaskResult
from .sections import RESULT

_MOST = 3


def lines(task: TaskResult) -> Iterator[str]:
    """Yield sentences, with code in backticks."""
    for section in task.sections[:_MOST]:
        cited = f" ({', '.join(section.results)})" if section.results else ""
        yield f"Read again: lecture {section.number}, “{section.title}”{cited}."
    if topics := task.kind or _topics(task.sections):
        yield f'Practise: run `qt.practice.start("{topics}")` in any notebook of the course.'
    wanted = {result for section in task.sections for result in section.results}
    if topics in practice.lectures():
        nearest = [kind for kind, cited in _citing(topics).items() if cited & wanted][:_MOST]
        if nearest:
            yield f'For just the nearest problems: `qt.practice.start("{",".join(nearest)}")`.'


def _topics(sections: list[Section]) -> str:
    """Return the first lecture that has problems, or else all that lead up to it."""
    numbers, known = [section.number for section in sections], practice.lectures()
    before = [lecture for lecture in known if numbers and lecture < numbers[0]]
    revision = f"{before[0]}-{before[-1]}" if before else ""
    return next((number for number in numbers if number in known), revision)


@functools.cache
def _citing(lecture: str) -> dict[str, set[str]]:
    """Return each kind of problem, with the results that its worked solution cites."""
    return {
        kind: {match[0] for match in RESULT.finditer(practice.draw(kind).solution)}
        for kind in practice.kinds(lecture)
    }
