"""The course as one PDF: what each chapter holds. book.typ sets the pages."""

import base64
import posixpath
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from .... import practice
from ...typesetting import Markdown, pdf
from .. import colab
from .links import Links
from .pages import RUN_THE_CELL, SHEETS, Page, with_pictures

NAME = "queueing-theory.pdf"
_FORMS = {"image/png": "png", "image/jpeg": "jpg", "image/svg+xml": "svg"}
_LINK = re.compile(
    r"(\[[^\[\]]*)?\]\((?!\w+:)([^()\s#]*\.(?:ipynb|md)|(?=#))(#(?:[^()\s]|\([^()\s]*\))*)?\)"
)
# What an exercise has only for the notebook's sake.
_UNPRINTED = ("keys", "handing-in", "summary")
_MACHINERY = re.compile(r"^(?:import |from \S+ import |check\.\w+\(.*\)$|# Your code here).*", re.M)
_ON_SCREEN = re.compile(r"(?m)a hint and (?=a worked solution)|^First run the two code.*")
_RESULT = re.compile(r"(?:Theorem|Definition|Approximation) [0-9]+\.[0-9]+")
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")

Part = dict[str, object]


def book(
    course: dict[str, bytes],
    contents: dict[str, list[Page]],
    *,
    through: str | None = None,
    say: Callable[[str], object] = print,
) -> bytes:
    """Return the PDF of the released `course`: each lecture with its exercise, then the sheets."""
    lectures = contents["lectures"]
    reader, chapters = _Reader(course, Links(lectures)), list[Part]()
    for lecture in lectures:
        tasks = [page for page in contents["exercises"] if page.stem == lecture.stem]
        parts = [part for page in (lecture, *tasks) for part in reader.parts(page, lecture)]
        number = lecture.week.lstrip("0") or "0"
        title = re.sub(r"^[0-9]+ · ", "", lecture.title)
        chapters.append({"number": number, "title": Markdown(title), "parts": parts})
    for page in (page for page in contents["reference"] if page.source in SHEETS):
        part = reader.prose(page, page.text)
        chapters.append({"number": None, "title": Markdown(page.title), "parts": [part]})
    data = {"chapters": chapters, "through": None if through is None else number}
    template = Path(__file__).with_name("book.typ")
    return pdf(template, data, reader.pictures, warn=say)


class _Reader:
    """Turns cells into the parts that book.typ knows, and collects their pictures."""

    def __init__(self, course: dict[str, bytes], links: Links) -> None:
        self._course, self._links = course, links
        self.pictures: dict[str, bytes] = {}

    def parts(self, page: Page, lecture: Page) -> list[Part]:
        parts: list[Part] = []
        for cell in colab.without_install_cell(self._course[page.source]).cells:
            if page is not lecture and _is_unprinted(cell):
                continue
            if cell.cell_type == "markdown":
                text = with_pictures(cell, partial(self._picture, page))
                parts.append(self.prose(page, _ON_SCREEN.sub("", RUN_THE_CELL.sub("", text))))
            elif cell.cell_type != "code":
                continue
            elif page is not lecture:
                parts.append({"code": re.sub(r"\n{3,}", "\n\n", _MACHINERY.sub("", cell.source))})
            elif kinds := page.practice.get(cell.id):
                parts += self._problems(page, kinds)
            else:
                shown = [self._output(page, output) for output in cell.outputs]
                is_call = "\n" not in cell.source and any(part.get("moves") for part in shown)
                parts += shown if is_call else [{"code": cell.source}, *shown]
        return parts

    def prose(self, page: Page, text: str) -> Part:
        return {"prose": self._linked(page, text), "page": page.name}

    def _linked(self, page: Page, text: str) -> Markdown:
        """Point each link within the course at a page's name, and perhaps an anchor."""

        def moved(link: re.Match[str]) -> str:
            words, path, anchor = link.groups("")
            target = posixpath.normpath(f"{posixpath.dirname(page.source)}/{unquote(path)}")
            place = (posixpath.splitext(target)[0] if path else page.name) + unquote(anchor)
            if place == "README":  # where a week's release points its links to later weeks
                place = self._find(words)
            return f"{words}](<{re.sub(r'[<>]', '', place)}>)"

        return Markdown(_LINK.sub(moved, text))

    def _problems(self, page: Page, kinds: list[str]) -> list[Part]:
        longest = list({kind[:2]: kind for kind in kinds}.values())
        if len(longest) > 1:  # for revision, a long one from each lecture, shuffled
            kinds = practice.Dice(page.week).sample(longest, len(longest))
        drawn = [practice.draw(kind, f"the book's chapter {page.week}") for kind in kinds]
        return [{"problem": Markdown(p.text), "solution": self._cited(p.solution)} for p in drawn]

    def _cited(self, text: str) -> Markdown:
        return Markdown(_RESULT.sub(lambda words: f"[{words[0]}]({self._find(words[0])})", text))

    def _find(self, words: str) -> str:
        return (self._links.find(words) or "").replace(".html", "")

    def _output(self, page: Page, output: NotebookNode) -> Part:
        data = output.get("data", {})
        for form in (form for form in _FORMS if form in data):
            about = output.metadata.get(form, {})
            moves = "alt" in about and "text/html" not in data  # so a widget is stored
            figure = self._keep(form, data[form])
            return {"figure": figure, "alt": about.get("alt"), "moves": moves and page.source}
        # Blank lines would end HTML that is read as Markdown.
        html = re.sub(r"\n\s*", "\n", data.get("text/html", "")).strip()
        if text := data.get("text/markdown") or data.get("text/latex") or html * ("<table" in html):
            return self.prose(page, text)
        text = output.get("text") or data.get("text/plain") or output.get("evalue", "")
        return {"output": _COLOURS.sub("", text)}

    def _picture(self, page: Page, name: str, forms: dict[str, str]) -> str | None:
        """Return the name of our copy of a picture that is pasted in, or lies beside the page."""
        for form in (form for form in _FORMS if form in forms):
            return self._keep(form, forms[form])
        path = posixpath.normpath(f"{posixpath.dirname(page.source)}/{name}")
        if path in self._course and re.search(r"\.(png|jpe?g|gif|svg)$", path, re.IGNORECASE):
            return self._name(self._course[path], path.rpartition(".")[2].lower())
        return None

    def _keep(self, form: str, data: str) -> str:
        return self._name(data.encode() if "svg" in form else base64.b64decode(data), _FORMS[form])

    def _name(self, content: bytes, ending: str) -> str:
        name = f"picture-{len(self.pictures)}.{ending}"
        self.pictures[name] = content
        return name


def _is_unprinted(cell: NotebookNode) -> bool:
    marking = cell.metadata.get("nbgrader", {})
    is_blank = cell.cell_type == "markdown" and marking.get("solution")
    is_check = cell.cell_type == "code" and marking.get("grade") and not marking.get("solution")
    return bool(cell.id in _UNPRINTED or is_blank or is_check)
