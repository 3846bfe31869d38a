"""The formula sheet and the glossary, cut down to what has been taught."""

import re

# A week's release points its links to later lectures at the README.
_LECTURE = re.compile(r"\]\([^()\s]*(?:lectures/([0-9]+)_|README\.md)")


def through(sheet: str, last: int) -> str:
    """Leave out the rows that link only to lectures after `last`, and the sections so emptied."""

    def is_taught(line: str) -> bool:
        weeks = _LECTURE.findall(line) if line[:1] == "|" else []
        return not weeks or any(week and int(week) <= last for week in weeks)

    sections = re.split(r"(?m)^(?=## )", sheet)
    cut = ["".join(filter(is_taught, section.splitlines(True))) for section in sections]
    return "".join(
        new for old, new in zip(sections, cut, strict=True) if new == old or _LECTURE.search(new)
    )


def without_links(sheet: str) -> str:
    """For a reader with no lectures at hand: drop the column "from", and paragraphs with links."""
    kept = []
    for block in sheet.split("\n\n"):
        if re.match(r"\|.*\| from \|\n", block):
            kept.append(re.sub(r"(?m)[^|\n]*\|$", "", block))
        elif "](" not in block:
            kept.append(block)
    return "\n\n".join(kept)
