"""The blocks of a markdown cell, and the passages of it that a slide quotes or rewords."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ... import CourseError
from .. import maths

_FORMULA = re.compile(r"(?<!\\)(\$\$?)((?s:.+?))(?<!\\)\1")
_LAYOUT = re.compile(r"\\(begin|end)\{aligned\}|\\q?quad|\\[\\,;]|[\s&]")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
# No sentence ends inside a formula, code, or a link.
_WHOLE = re.compile(_FORMULA.pattern + r"|(`+)(?s:.+?)\3|\[[^][]*\]\([^()]*\)")
_STOP = re.compile(r"(?<!^\d)(?<!\b[A-Z])(?<!\bal)[.?!][*)\"”]*(?=\s+[^a-z\s])", re.M)
_FORMULA_END = r"(?=\s*(\\end\{\w+\}\s*)*\$\$\s*$)"


@dataclass(frozen=True)
class Block:
    """A heading, paragraph, math_block, list_item, table, blockquote, or a folded `answer`."""

    kind: str
    start: int
    end: int
    text: str


def blocks(source: str) -> list[Block]:
    """Split a cell into blocks. Each item of a list is one."""
    lines = [0, *(m.end() for m in re.finditer("\n", source)), len(source)]
    found: list[Block] = []
    for token in maths.parser().parse(source):
        kind = token.type.removesuffix("_open")
        if not token.map or token.level != (kind == "list_item") or kind.endswith("_list"):
            continue
        start, end = lines[token.map[0]], lines[min(token.map[1], len(lines) - 1)]
        if found and found[-1].kind == "answer" and "</details>" not in found[-1].text:
            start = found.pop().start
        text = source[start:end].rstrip()
        kind = "answer" if text.startswith("<details") else kind
        found.append(Block(kind, start, start + len(text), text))
    return found


def sentences(source: str) -> list[tuple[int, int]]:
    """Return where each sentence starts and ends. One runs on through a displayed formula."""
    masked = _WHOLE.sub(lambda whole: "$" * len(whole[0]), source)
    parts = blocks(source)
    ends: list[int] = []
    for block, following in zip(parts, [*parts[1:], None], strict=False):
        if block.kind in ("paragraph", "list_item"):
            ends += [stop.end() for stop in _STOP.finditer(masked, block.start, block.end)]
        runs_on = following is not None and (
            following.kind == "math_block" and block.kind == "paragraph" and block.text[-1] != "."
            if block.kind != "math_block"
            else following.text[0].islower() and not re.search(rf"\.{_FORMULA_END}", block.text)
        )
        if not runs_on:
            ends.append(block.end)
    starts = [len(source) - len(source[end:].lstrip()) for end in [0, *ends]]
    return list(zip(starts, ends, strict=False))


def locate(quotation: str, source: str) -> tuple[int, int]:
    """Return where the words "first words ... later words" begin and end."""
    pieces = [piece.split() for piece in quotation.split("...") if piece.strip()]
    if not pieces:
        raise CourseError("one of its quotations is empty. Quote a few words of the text there.")
    start = end = 0
    for n, words in enumerate(pieces):
        places = list(re.compile(r"\s+".join(map(re.escape, words))).finditer(source, end))
        if len(places) != 1:
            fault, fix = "does not have", "Quote the text as it now is"
            if places:
                fault, fix = f"has {len(places)} times", "Quote a few more words"
            raise CourseError(
                f'its slide quotes "{quotation}", but its text {fault} "{" ".join(words)}"'
                f"{' after the words before' * bool(n)}. {fix}."
            )
        start, end = start if n else places[0].start(), places[0].end()
    return start, end


def widened(start: int, end: int, source: str) -> tuple[int, int]:
    """Return the displayed formula that holds a stretch of text, or else its whole sentences.

    >>> text = "Each is $r$ times the last. They add up to one. So it is geometric."
    >>> text[slice(*widened(*locate("Each is ... They add", text), text))]
    'Each is $r$ times the last. They add up to one.'
    """
    for block in blocks(source):
        if block.kind == "math_block" and block.start <= start and end <= block.end:
            return block.start, block.end
    spans = [(first, last) for first, last in sentences(source) if first < end and start < last]
    return (spans[0][0], spans[-1][1]) if spans else (start, end)


def excerpt(block: Block, start: int, end: int) -> str:
    """Return the part of `block` between two places in its cell, as Markdown that stands alone."""
    if block.kind == "math_block" and start == block.start:  # without its sentence's punctuation
        return re.sub(rf"(?<!\\)(?<!\\right)[.,;]{_FORMULA_END}", "", block.text)
    first = max(start - block.start, 0)
    before, text = block.text[:first], block.text[first : end - block.start].strip()
    if before.count("**") % 2:
        text = f"**{text}"
    if text.count("**") % 2:
        text += "**"
    marker = re.match(r"\s*([-*+]|\d+[.)])\s+", before) if block.kind == "list_item" else None
    return marker[0] + text if marker else text


def check(words: str, cell: str, lecture: str) -> None:
    """Refuse a slide's own words if they have a formula or a number that the text has not.

    The text is the only source of those, so a correction there cannot leave a slide wrong unseen.
    """
    for formula in _FORMULA.finditer(words):
        if _LAYOUT.sub("", formula[2]) not in _bare(lecture):
            raise CourseError(
                f"its slide has {formula[0]}, but the lecture's text does not. Make them agree."
            )
    plain = re.sub(r"^\d+\. |/\d+", "", _FORMULA.sub("", words))  # less a list's 2. and M/M/1's 1
    for number in _NUMBER.findall(plain):
        if number not in _NUMBER.findall(cell):
            raise CourseError(
                f'its slide says "{words}", but its text has no {number}. Make them agree.'
            )


@lru_cache(maxsize=1)
def _bare(text: str) -> str:
    return _LAYOUT.sub("", text)
