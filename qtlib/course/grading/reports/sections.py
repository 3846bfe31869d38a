"""The sections of the lectures on which each task rests, found from the task's own links."""

import functools
import json
import re
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from ...notebooks import tasks
from .ledger import Section

_LINK = re.compile(r"\]\((?:\.\./)*lectures/(\w+)\.ipynb#((?:[^()\s]|\([^()\s]*\))+)\)")
_FENCED = re.compile(r"^ *(```|~~~).*?^ *\1", re.MULTILINE | re.DOTALL)
_HEADING = re.compile(r"^(#{1,6}) +(.+?)[ #]*$", re.MULTILINE)
_RESULT = re.compile(r"[A-Z]\w+ \d+\.\d+")


def by_task(root: Path, name: str, release: NotebookNode) -> dict[str, list[Section]]:
    """Return the sections for each task's title, those of the assignment's own lecture first."""
    outline = functools.cache(lambda lecture: _outline(root / "lectures" / f"{lecture}.ipynb"))
    found = {}
    for task in tasks.split(release):
        text = "\n".join(cell.source for cell in task.cells if cell.cell_type == "markdown")
        cited: dict[tuple[str, str], list[str]] = {}
        for lecture, anchor in dict.fromkeys(_LINK.findall(text)):
            if place := outline(lecture).get(unquote(anchor)):
                section, heading = place
                results = cited.setdefault((lecture, section), [])
                results += [heading] if _RESULT.fullmatch(heading) else []
        sections = [Section(*where, results) for where, results in cited.items()]
        found[task.name] = sorted(sections, key=lambda section: section.lecture != name)
    return found


def _outline(path: Path) -> dict[str, tuple[str, str]]:
    """Return, for each heading's anchor, the section that it stands in and the heading itself."""
    try:
        cells = json.loads(path.read_bytes())["cells"]
        prose = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    except (OSError, ValueError, TypeError, KeyError):
        return {}  # Grading needs no lectures.
    outline: dict[str, tuple[str, str]] = {}
    section = ""
    for text in prose:
        for level, heading in _HEADING.findall(_FENCED.sub("", text)):
            section = heading if len(level) <= 2 else section
            outline.setdefault(heading.replace(" ", "-"), (section, heading))
    return outline
