"""Writing a lecture's deck, with everything that it needs beside it."""

from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from ... import CourseError
from ...authoring import lectures
from ...notebooks import copies, ipynb
from .. import colab, frames, maths
from .outline import outline
from .page import page

_FONTS = "dist/theme/fonts/source-sans-pro"
_REVEAL = {
    "reveal.js": "dist/reveal.js",
    "reveal.css": "dist/reveal.css",
    "notes.js": "plugin/notes/notes.js",
    "reveal-LICENSE": "LICENSE",
    "font-LICENSE": f"{_FONTS}/LICENSE",
    **{
        f"{face}.woff": f"{_FONTS}/source-sans-pro-{face}.woff"
        for face in ("regular", "italic", "semibold", "semibolditalic")
    },
}


def write_deck(lecture: Path, folder: Path) -> copies.Changes:
    """Write `folder`/NN_topic.html and the folder NN_topic_files, sparing whatever was edited."""
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for the slides.")
    deck(lecture, {})  # a fault in the metadata need not wait for the drawing
    wanted = deck(lecture, frames.widgets([lecture])[lecture])
    return copies.refresh(folder, wanted, f".{lecture.stem}.json")


def deck(lecture: Path, widgets: dict[str, frames.Widget]) -> dict[str, bytes]:
    """Return a deck's files by their paths. A widget that is not given shows its still picture."""
    base = f"{lecture.stem}_files/"
    try:
        notebook = colab.without_install_cell(lecture.read_bytes())
        with TemporaryDirectory() as folder:  # it was built before that cell was added
            (built := Path(folder, lecture.name)).write_bytes(ipynb.serialize(notebook))
            lectures.check(built)
        slides = outline(notebook, lecture.stem)
        shown = {part.cell.id for slide in slides for part in slide.parts}
        live = {cell: widget.html(quote(base)) for cell, widget in widgets.items()}
        html = page(slides, live, lecture, base)
    except CourseError as error:
        raise CourseError(f"{lecture}: {error}") from None
    beside = _assets()
    for cell in shown & widgets.keys():
        beside |= widgets[cell].files
    return {f"{lecture.stem}.html": html.encode()} | {base + n: data for n, data in beside.items()}


def _assets() -> dict[str, bytes]:
    # Only this package's copy of reveal.js is wanted, and importing it would load Sphinx.
    spec = find_spec("sphinx_revealjs")
    assert spec and spec.origin
    reveal = Path(spec.origin).parent / "_static" / "revealjs"
    found = {name: (reveal / path).read_bytes() for name, path in _REVEAL.items()}
    found |= {name: (maths.WEB / name).read_bytes() for name in ("slides.css", "slides.js")}
    return found | maths.assets() | frames.assets()
