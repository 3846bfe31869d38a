"""The blocks of a markdown cell, and the passage of it that a few quoted words stand for."""

import re
from dataclasses import dataclass

from ... import CourseError
from .. import maths

# What a passage must not be cut inside: a formula, code, or a link.
_WHOLE = re.compile(r"(?<!\\)(\$\$?)(?s:.+?)(?<!\\)\1|(`+)(?s:.+?)\2|\[[^][]*\]\([^()]*\)")
_STOP = re.compile(r"(?<!^\d)(?<!\b[A-Z])(?<!\bal)[.?!][*)\"”]*(?=\s+[^a-z\s])", re.M)
_FORMULA_STOP = re.compile(r"\.\s*(\\end\{\w+\}\s*)*\$\$\s*$")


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
            else following.text[0].islower() and not _FORMULA_STOP.search(block.text)
        )
        if not runs_on:
            ends.append(block.end)
    starts = [len(source) - len(source[end:].lstrip()) for end in [0, *ends]]
    return list(zip(starts, ends, strict=False))


def locate(quotation: str, source: str) -> tuple[int, int]:
    """Return where "first words ... last words" stands. Final dots run on to the sentence's end.

    >>> text = "Each is $r$ times the last. They add up to one. So it is geometric."
    >>> text[slice(*locate("Each is ... They add ...", text))]
    'Each is $r$ times the last. They add up to one.'
    """
    pieces = [piece.split() for piece in quotation.split(" ...") if piece.strip()]
    if not pieces:
        raise CourseError("one of its quotations is empty. Remove that.")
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
    if quotation.rstrip().endswith(" ..."):
        end = next((stop for _, stop in sentences(source) if stop >= end), end)
    wholes = [whole.span() for whole in _WHOLE.finditer(source)]
    wholes += [(b.start, b.end) for b in blocks(source) if b.kind in ("table", "blockquote")]
    for first, last in wholes:
        start, end = first if first < start < last else start, last if first < end < last else end
    return start, end


def excerpt(block: Block, start: int, end: int) -> str:
    """Return the part of `block` between two places in its cell, as Markdown that stands alone."""
    first, last = max(start - block.start, 0), end - block.start
    before, text, after = block.text[:first], block.text[first:last].strip(), block.text[last:]
    if before.count("**") % 2:
        text = f"**{text}"
    if text.count("**") % 2:
        text += "**"
    marker = re.match(r"\s*([-*+]|\d+[.)])\s+", before) if block.kind == "list_item" else None
    if before[marker.end() if marker else 0 :]:
        text = re.sub(r"^\**[a-z]", lambda opening: opening[0].upper(), text)
    if after and not re.search(r"[.?!:][*)\"”]*$", text):
        text = text.rstrip(",;") + "."
    return marker[0] + text if marker else text
