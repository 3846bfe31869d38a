"""From Markdown to PDF, for exams and the book: pandoc translates, and typst sets the pages.

A template is a typst file that imports "style.typ" and reads "data.json". In the data a string
stays text, and a `Markdown` arrives translated, for the `prose` of style.typ to set.
"""

import json
import re
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .. import CourseError

_HERE = Path(__file__).parent
# Not all of matplotlib's, since one of them has a stand-in for every character.
_FONTS = {
    "matplotlib": "mpl-data/fonts/ttf/DejaVuSans.ttf",
    "ziamath": "fonts/STIXTwoMath-Regular.ttf",
}
_STANDARDS: tuple[Any, ...] = (["a-2b"], [])
_DISPLAY = re.compile(
    r"^(```|~~~).*?^\1|^\$\$\n(.*?)\n\$\$|^(\\begin\{((?:align|equation|gather)\*?)\}.*?\\end\{\4\})",
    re.DOTALL | re.MULTILINE,
)
_NO_FONT = re.compile(r"the text `?(.*?)`? could not be displayed")


@dataclass(frozen=True)
class Markdown:
    """Text as a notebook's cell has it, with `$...$`, tables and folded answers."""

    text: str


def pdf(
    template: Path,
    data: Mapping[str, object],
    pictures: Mapping[str, bytes] | None = None,
    warn: Callable[[str], object] | None = None,
) -> bytes:
    """Return the PDF that `template` makes of `data`. The same input gives the same bytes.

    A character that no font has is an error, unless there is a `warn` to tell of it.
    """
    import typst

    found: dict[Markdown, None] = {}
    json.dumps(data, default=found.setdefault)
    translated = dict(zip(found, _translate([piece.text for piece in found]), strict=True))
    sources = {
        "main.typ": template.read_bytes(),
        "style.typ": (_HERE / "style.typ").read_bytes(),
        "data.json": json.dumps(data, default=translated.get, ensure_ascii=False).encode(
            errors="replace"
        ),
    }
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in {**(pictures or {}), **_fonts(), **sources}.items():
            Path(scratch, name).write_bytes(content)
        main = str(Path(scratch, "main.typ"))
        compiler = typst.Compiler(main, font_paths=[scratch], ignore_system_fonts=True)
        # Only for PDF/A does typst report a missing glyph. That standard demands a date.
        for standards in _STANDARDS:
            try:
                made, doubts = compiler.compile_with_warnings(pdf_standards=standards, timestamp=0)
            except typst.TypstError as error:
                fault = error.message
                if missing := dict.fromkeys(_NO_FONT.findall(fault)):
                    fault = f"its fonts have no {', '.join(missing)}. Use other characters."
                if not (warn and missing):
                    break
                warn(f"The PDF has gaps, since {fault}")
            else:
                if warn and doubts:
                    warn(f"In setting the PDF: {'; '.join(sorted({d.message for d in doubts}))}")
                assert isinstance(made, bytes)
                return made
    raise CourseError(f"The PDF cannot be set: {fault}")


def _fonts() -> dict[str, bytes]:
    """Return fonts that pip brought, to add to those that typst has within it."""
    found = {}
    for package, name in _FONTS.items():
        spec = find_spec(package)
        assert spec and spec.origin
        found[Path(name).name] = (Path(spec.origin).parent / name).read_bytes()
    return found


def _translate(texts: list[str]) -> list[object]:
    import pypandoc

    def joined(found: re.Match[str]) -> str:
        """Put a formula on one line, or a line that begins with + would start a list."""
        tex = found[2] or found[3]  # Jupyter needs no dollars around an environment
        return "$$" + re.sub(r"(?<!\\)%.*|\n", " ", tex) + "$$" if tex else found[0]

    given = json.dumps([_DISPLAY.sub(joined, text) for text in texts])
    command = [pypandoc.get_pandoc_path(), "lua", str(_HERE / "markup.lua")]
    run = subprocess.run(command, input=given, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise CourseError(run.stderr.strip() or "pandoc failed.")
    return list(json.loads(run.stdout))
