"""The sections of the lectures on which a task rests, found from its links or what it cites."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from ...notebooks import tasks
from .ledger import Section

RESULT = re.compile(r"(?:Theorem|Definition|Approximation) (\d+)\.\d+")

_LINK = re.compile(r"\]\((?:\.\./)*lectures/(\w+)\.ipynb#((?:[^()\s]|\([^()\s]*\))+)\)")
_FENCED = re.compile(r"^ *(```|~~~).*?^ *\1", re.MULTILINE | re.DOTALL)
_HEADING = re.compile(r"^(#{1,6}) +(.+?)[ #]*$", re.MULTILINE)


class Lectures:
    """A folder of lectures. Grading can do without: a task then has no sections."""

    def __init__(self, folder: Path) -> None:
        self._paths = {path.stem: path for path in sorted(folder.glob("*.ipynb"))}
        self._outlines: dict[str, dict[str, tuple[str, str]]] = {}

    def linked(self, task: tasks.Task, assignment: str) -> list[Section]:
        """Return those that the task links to, the assignment's own lecture first."""
        text = "\n".join(cell.source for cell in task.cells if cell.cell_type == "markdown")
        found = self._sections((name, unquote(anchor)) for name, anchor in _LINK.findall(text))
        return sorted(found, key=lambda section: section.lecture != assignment)

    def cited(self, text: str) -> list[Section]:
        """Return those that hold the results named in `text`, such as Theorem 7.2."""
        return self._sections(
            (name, match[0].replace(" ", "-"))
            for match in RESULT.finditer(text)
            for name in self._paths
            if name.startswith(f"{match[1]:0>2}_")
        )

    def _sections(self, places: Iterable[tuple[str, str]]) -> list[Section]:
        cited: dict[tuple[str, str], list[str]] = {}
        for name, anchor in dict.fromkeys(places):
            if name not in self._outlines:
                self._outlines[name] = _outline(self._paths[name]) if name in self._paths else {}
            if place := self._outlines[name].get(anchor):
                section, heading = place
                results = cited.setdefault((name, section), [])
                results += [heading] if RESULT.fullmatch(heading) else []
        return [Section(*where, results) for where, results in cited.items()]


def _outline(path: Path) -> dict[str, tuple[str, str]]:
    """Return, for each heading's anchor, the section that it stands in and the heading itself."""
    try:
        cells = json.loads(path.read_bytes())["cells"]
        prose = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    except (OSError, ValueError, TypeError, KeyError):
        return {}
    outline: dict[str, tuple[str, str]] = {}
    section = ""
    for text in prose:
        for level, heading in _HEADING.findall(_FENCED.sub("", text)):
            section = re.sub(r"[*$`]", "", heading) if len(level) <= 2 else section
            outline.setdefault(heading.replace(" ", "-"), (section, heading))
    return outline
