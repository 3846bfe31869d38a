"""From a lecture's cells, and their `slideshow` metadata, to slides and their notes."""

import ast
import re
from dataclasses import dataclass, field, replace
from typing import Any

from nbformat import NotebookNode

from ... import CourseError
from . import passages
from .passages import Block

_TYPES = ("slide", "subslide", "fragment", "-", "notes", "skip")
_OF_CODE = ("code", "functions", "output", "figure")
_PICTURES = ("image/png", "image/jpeg", "image/svg+xml")
_FOR_READERS = ("Practice", "Further reading")  # sections that get no slides unless asked
_AGAIN = "(again)"
_RESULT = re.compile(r"#### +([A-Z]\w+ \d+\.\d+)")
_NAME = re.compile(r"> *\*\*(.+?)\.?\*\*")
_CUE = re.compile(r"\*\*(Predict\b.*?|Quick question)\.\*\*\s*")


@dataclass(frozen=True)
class Part:
    """Markdown (text, again, result, answer), plain text (code, output), or a stored `figure`."""

    kind: str
    content: Any
    cell: NotebookNode
    step: bool = True  # whether it waits for a key


@dataclass
class Slide:
    title: str
    sections: tuple[str, ...]
    optional: bool
    anchor: str = ""
    parts: list[Part] = field(default_factory=list)
    notes: list[Part] = field(default_factory=list)


@dataclass(frozen=True)
class _Passage:
    start: int
    end: int
    title: str | None = None  # of the slide that it begins
    again: bool = False  # whether the last formula or figure is repeated above it
    words: str = ""  # what the slide says in its place


def outline(notebook: NotebookNode, name: str) -> list[Slide]:
    """Return the slides of a lecture. The first is its title: `name`, if it has no heading."""
    deck = _Deck(name, "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown"))
    for number, cell in enumerate(notebook.cells, 1):
        try:
            deck.add(cell)
        except CourseError as error:
            opening = " ".join(cell.source.split())[:50]
            raise CourseError(
                f"cell {number} ({opening}): {error} JupyterLab shows a cell's `slideshow` "
                "metadata in the Property Inspector, under Advanced Tools."
            ) from None
    deck.slides[-1].notes += deck.waiting
    return deck.slides


class _Deck:
    def __init__(self, name: str, prose: str) -> None:
        self.prose = prose
        self.slides = [Slide(name, (), False)]
        self.headings: dict[int, str] = {}
        self.next: str | None = ""  # if a new slide is due, its title; "" for the section's
        self.waiting: list[Part] = []  # notes for that slide

    def add(self, cell: NotebookNode) -> None:
        kind, title, show = _settings(cell)
        last = self.slides[-1]  # a prediction shares its slide with the output that settles it
        predicted = last.title.startswith("Predict") and not _shows_output(last)
        if kind in ("slide", "subslide") or not (kind or (predicted and cell.cell_type == "code")):
            self.next = title or self.next or ""
        if cell.cell_type == "markdown":
            self._prose(cell, kind, show)
        elif cell.cell_type == "code" and self._wanted(kind) and kind != "notes":
            for part in _of_code(cell, show, kind != "-"):
                self._place(part)

    def _wanted(self, kind: str | None) -> bool:
        return kind != "skip" and bool(kind or self.headings.get(2) not in _FOR_READERS)

    def _prose(self, cell: NotebookNode, kind: str | None, show: list[str] | None) -> None:
        blocks = passages.blocks(cell.source)
        chosen = [] if kind in ("notes", "skip") else _chosen(cell.source, blocks, kind, show)
        for passage in chosen:
            passages.check(passage.words, cell.source, self.prose)
        for index, block in enumerate(blocks):
            if block.kind == "heading":
                self._heading(block.text, kind)
                continue
            if not self._wanted(kind):
                continue
            role = _role(blocks, index) if kind != "notes" else None
            mine = [p for p in chosen if p.start < block.end and block.start < p.end]
            if role and not mine:
                mine = [_Passage(block.start, block.end)]
            if role in ("predict", "question"):
                self.next = cue[1] if (cue := _CUE.match(block.text)) else "Question"
            # The paragraph after an output says what it means, so it is also that slide's note.
            explains = not index and not role and _shows_output(self.slides[-1])
            seen = [self.slides[-1].notes] if explains else []
            for passage in mine:
                if role == "result":
                    self._result(blocks[index - 1].text, block.text, cell)
                else:
                    self._passage(passage, block, role, cell)
                seen.append(self.slides[-1].notes)
            if role != "result":
                held = self.waiting if self.next is not None else self.slides[-1].notes
                for notes in {id(notes): notes for notes in seen or [held]}.values():
                    notes.append(Part("answer" if role == "answer" else "text", block.text, cell))
            if role == "answer":
                self.next = ""

    def _passage(
        self, passage: _Passage, block: Block, role: str | None, cell: NotebookNode
    ) -> None:
        """Place what `block` holds of a passage."""
        begins = passage.start >= block.start
        if begins and passage.title is not None:
            self.next = passage.title
        if begins and passage.again:
            self._again()
        text = passage.words or passages.excerpt(block, passage.start, passage.end)
        if text := _CUE.sub("", text):
            # The end of a sentence comes with the formula that it follows.
            waits = (begins or not text[0].islower()) and role != "more"
            step = waits and _settings(cell)[0] != "-"
            self._place(Part("answer" if role == "answer" else "text", text, cell, step))

    def _again(self) -> None:
        for part in reversed([part for slide in self.slides for part in slide.parts]):
            if part.kind == "figure" or (part.kind == "text" and part.content.startswith("$$")):
                return self._place(replace(part, kind=part.kind.replace("text", "again")))
        raise CourseError(f'no formula or figure comes before its "{_AGAIN}". Remove that.')

    def _heading(self, line: str, kind: str | None) -> None:
        level, text = len(line) - len(line.lstrip("#")), line.splitlines()[0].strip("# ")
        level = level or 2 - line.endswith("=")  # an underlined heading
        if level == 1 and len(self.slides) == 1:
            self.slides[0].title = text
        elif _RESULT.match(line):
            return
        elif level <= 3:
            self.slides[-1].notes += self.waiting
            self.waiting = []
            self.headings = {n: t for n, t in self.headings.items() if n < level} | {level: text}
            self.next = self.next if kind and self.next else ""
        else:
            self.next = text

    def _result(self, heading: str, text: str, cell: NotebookNode) -> None:
        """Give a numbered result a slide, with its name for a title and its number in its box."""
        label, name = heading.strip("# "), _NAME.match(text)
        self.next = name[1] if name else label
        rest = text[name.end() :] if name else text.removeprefix(">")
        stop = "" if rest.lstrip().startswith("(") else "."
        self._place(Part("result", f"> **{label}{stop}** {rest.lstrip(' ')}", cell))
        self.slides[-1].anchor = label.replace(" ", "-")

    def _place(self, part: Part) -> None:
        if self.next is not None:
            optional = any(text.endswith("(optional)") for text in self.headings.values())
            sections = tuple(t.removesuffix("(optional)").strip() for t in self.headings.values())
            title = self.next or (sections[-1] if sections else "The question")
            self.slides.append(Slide(title, sections, optional, notes=self.waiting))
            self.next, self.waiting = None, []
        self.slides[-1].parts.append(part)


def _shows_output(slide: Slide) -> bool:
    return any(part.cell.cell_type == "code" for part in slide.parts[-1:])


def _settings(cell: NotebookNode) -> tuple[str | None, str, list[str] | None]:
    settings = cell.metadata.get("slideshow") or {}
    if not isinstance(settings, dict):
        raise CourseError('its `slideshow` must be like {"slide_type": "slide"}.')
    kind, title, show = (settings.get(key) for key in ("slide_type", "title", "show"))
    if kind and kind not in _TYPES:
        raise CourseError(f"its `slide_type` is {kind!r}. Choose from {', '.join(_TYPES)}.")
    if not isinstance(title, str | None):
        raise CourseError("its `title` must be text, in quotation marks.")
    if show is not None and not (isinstance(show, list) and all(isinstance(s, str) for s in show)):
        raise CourseError('its `show` must be a list of texts, like ["The first words"].')
    return kind or None, title or "", show


def _role(blocks: list[Block], index: int) -> str | None:
    """Name the blocks that are on a slide without being asked for."""
    block = blocks[index]
    if block.kind == "blockquote" and index and _RESULT.match(blocks[index - 1].text):
        return "result"
    if block.kind == "answer":
        return "answer"
    if block.text.startswith("**Predict"):
        return "predict"
    # A question runs from its cue to its answer, and may hold a formula or a list.
    for earlier in reversed(blocks[: index + 1]):
        if earlier.kind in ("answer", "heading"):
            break
        if earlier.text.startswith("**Quick question"):
            return "question" if earlier is block else "more"
    return "question" if blocks[index + 1 :][:1] and blocks[index + 1].kind == "answer" else None


def _chosen(
    source: str, blocks: list[Block], kind: str | None, show: list[str] | None
) -> list[_Passage]:
    """Return what a cell's metadata quotes; else all of a tagged cell, or the gist of another."""
    if show is None and kind:
        return [_Passage(0, len(source))]
    if show is None:
        plain = [b for i, b in enumerate(blocks) if b.kind == "paragraph" and not _role(blocks, i)]
        whole = [b for b in blocks if b.kind in ("list_item", "table")]
        gist = [
            _Passage(start, end)
            for start, end in passages.sentences(source)
            if re.search(r"\*\*|\$\$|:$", source[start:end])
            and (source.startswith("$$", start) or any(b.start <= start < b.end for b in plain))
        ]
        return sorted([*gist, *(_Passage(b.start, b.end) for b in whole)], key=lambda p: p.start)
    chosen: list[_Passage] = []
    fixed = [b for i, b in enumerate(blocks) if b.kind == "heading" or _role(blocks, i) == "result"]
    title, again = None, False
    for entry in show:
        if entry.startswith("#"):
            title = entry.lstrip("# ")
            continue
        if entry == _AGAIN:
            again = True
            continue
        quotation, _, words = entry.partition("=>")
        if chosen and words and not quotation.strip():
            start, end = chosen[-1].end - 1, chosen[-1].end  # it goes where the last one ended
        else:
            start, end = passages.locate(quotation.strip(), source)
            if any(block.start <= start < block.end for block in fixed):
                raise CourseError(f'"{entry}" is in a heading or a numbered result. Remove it.')
            start, end = (start, start + 1) if words else passages.widened(start, end, source)
            if chosen and start < chosen[-1].end:
                raise CourseError(f'"{entry}" is out of order. List quotations as the text runs.')
        chosen.append(_Passage(start, end, title, again, words.strip()))
        title, again = None, False
    if title is not None or again:
        raise CourseError(f'nothing follows "{show[-1]}". Quote a passage after it.')
    return chosen


def _of_code(cell: NotebookNode, show: list[str] | None, step: bool) -> list[Part]:
    """Return what a code cell's metadata asks for, or else its output and figures."""
    if unknown := set(show or []) - set(_OF_CODE):
        choices = ", ".join(_OF_CODE)
        raise CourseError(f"a code cell cannot show {min(unknown)!r}. Choose from {choices}.")
    wanted = ["output", "figure"] if show is None else show
    found = {"code": [Part("code", cell.source, cell, step)], "output": [], "figure": []}
    if "functions" in wanted:
        found["functions"] = [Part("code", text, cell, step) for text in _functions(cell.source)]
    for output in cell.outputs:
        data = output.get("data", {})
        if picture := next((form for form in _PICTURES if form in data), None):
            about = output.get("metadata", {}).get(picture, {})
            figure = {"form": picture, "data": data[picture], **about}
            found["figure"].append(Part("figure", figure, cell, step))
        elif text := data.get("text/markdown") or data.get("text/latex"):
            found["output"].append(Part("text", text, cell, step))
        elif text := output.get("text") or data.get("text/plain"):
            found["output"].append(Part("output", text.rstrip(), cell, step))
    if missing := [name for name in show or [] if not found[name]]:
        raise CourseError(f"its slide shows its {missing[0]}, but it has none. Change its `show`.")
    return [part for name in wanted for part in found[name]]


def _functions(code: str) -> list[str]:
    try:
        nodes = ast.parse(code).body
    except SyntaxError:  # such as a magic
        return []
    return [ast.get_source_segment(code, n) or "" for n in nodes if isinstance(n, ast.FunctionDef)]
