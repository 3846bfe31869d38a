"""Reading and writing notebooks, the same bytes on every machine."""

import hashlib
import json
import re
import uuid
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode, v4

from .. import CourseError

CODE_STUB = "# Your code here"
TEXT_STUB = "*Your answer here.*"
MAX_MEGABYTES = 100
MAX_CELLS = 1000
MAX_TYPED = 5_000_000

_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_LANGUAGE = {"name": "python", "pygments_lexer": "ipython3"}
_PICTURES = ("image/png", "image/jpeg", "image/gif")
_BASE64 = re.compile(r"[A-Za-z0-9+/=\s]*")


def digest(value: object) -> str:
    """Return a short fingerprint of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def stamp(notebook: NotebookNode) -> dict[str, Any]:
    """Return what the build recorded in the notebook's metadata, if that is still there."""
    return _mapping(notebook.metadata.get("qtlib"))


def parse(content: bytes) -> NotebookNode:
    """Return one of the course's own notebooks, whole and with an id on every cell."""
    raw = _decode(content)
    raw["nbformat_minor"] = 5
    _give_ids(raw["cells"])
    try:
        nbformat.validate(raw)
    except nbformat.ValidationError as error:
        raise CourseError(
            f"it is not a valid notebook ({error.message[:200]}). Save it again from JupyterLab."
        ) from None
    notebook: NotebookNode = v4.to_notebook_json(raw)
    return notebook


def read_work(path: Path) -> NotebookNode:
    """Return the text of a student's notebook, whatever an editor has done to the rest of it."""
    if path.stat().st_size > MAX_MEGABYTES * 1e6:
        raise CourseError(f"it is over {MAX_MEGABYTES} MB. Clear its outputs and save it again.")
    return parse_work(path.read_bytes())


def parse_work(content: bytes) -> NotebookNode:
    """Like `read_work`, for a file that has been read."""
    raw = _decode(content)
    if len(raw["cells"]) > MAX_CELLS:
        raise CourseError(f"it has over {MAX_CELLS} cells. A copy with fewer is needed.")
    notebook: NotebookNode = v4.new_notebook()
    notebook.metadata.qtlib = _mapping(_mapping(raw.get("metadata")).get("qtlib"))
    for old in raw["cells"]:
        source = old.get("source") or ""
        text = "".join(map(str, source)) if isinstance(source, list) else str(source)
        # Half an emoji is legal in JSON, but cannot be written out again.
        text = text.encode(errors="replace").decode().replace("\r\n", "\n")
        cell = new_cell(str(old.get("cell_type")), text)
        cell.id = str(old.get("id") or cell.id)
        if grading := _mapping(_mapping(old.get("metadata")).get("nbgrader")):
            cell.metadata.nbgrader = grading
        if cell.cell_type == "markdown" and (pictures := _pictures(old)):
            cell.attachments = pictures
        notebook.cells.append(cell)
    if sum(len(cell.source) for cell in notebook.cells) > MAX_TYPED:
        raise CourseError(f"over {MAX_TYPED:,} characters are typed in it. Remove any pasted data.")
    return notebook


def plain_data(bundle: object) -> dict[str, str]:
    """Return the forms of an output or attachment that cannot hold a script."""
    texts = {
        kind: "".join(map(str, value)) if isinstance(value, list) else str(value)
        for kind, value in _mapping(bundle).items()
    }
    return {
        kind: text
        for kind, text in texts.items()
        if kind == "text/plain" or (kind in _PICTURES and _BASE64.fullmatch(text))
    }


def new_cell(kind: str, source: str) -> NotebookNode:
    """Return a code or markdown cell; any other kind becomes raw text."""
    # nbformat's own makers validate each cell, which was a quarter of the time to take one in.
    kind = kind if kind in ("code", "markdown") else "raw"
    cell = NotebookNode(id=uuid.uuid4().hex[:8], cell_type=kind, metadata=NotebookNode())
    cell.source = source
    if kind == "code":
        cell.update(execution_count=None, outputs=[])
    return cell


def serialize(notebook: NotebookNode) -> bytes:
    """Return the bytes of `notebook`, laid out as Jupyter saves it."""
    return f"{v4.writes(notebook)}\n".encode()


def clean(notebook: NotebookNode) -> None:
    """Remove the outputs, and all that tells of the machine or editor the notebook was last in."""
    for key in ("jupytext", "vscode", "widgets"):
        notebook.metadata.pop(key, None)
    notebook.metadata.update(kernelspec=_KERNEL, language_info=_LANGUAGE)
    for cell in notebook.cells:
        for key in ("execution", "ExecuteTime", "lines_to_next_cell"):
            cell.metadata.pop(key, None)
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)


def _decode(content: bytes) -> dict[str, Any]:
    if not content.strip():
        raise CourseError("the file is empty. Save the notebook again from JupyterLab.")
    for start, kind in ((b"%PDF", "a PDF"), (b"PK\x03\x04", "a zip archive"), (b"<", "a web page")):
        if content[:1000].lstrip().startswith(start):
            raise CourseError(f"it is {kind}, not a notebook. The .ipynb file itself is needed.")
    try:
        # Given bytes, json finds UTF-16, UTF-32 and byte-order marks by itself.
        raw = json.loads(content, strict=False)
    except UnicodeDecodeError:
        raise CourseError(
            "it is not text in UTF-8 or UTF-16. If it is a notebook, save it again as UTF-8."
        ) from None
    except (ValueError, RecursionError) as error:
        raise CourseError(
            f"it is cut off, damaged or not a notebook ({error}). A complete copy is needed."
        ) from None
    cells = _mapping(raw).get("cells")
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise CourseError("it has no list of cells. Save the notebook again from JupyterLab.")
    return _mapping(raw)


def _pictures(cell: dict[str, Any]) -> dict[str, dict[str, str]]:
    """Return what was pasted into a cell, such as a photograph of a derivation."""
    found = {name: plain_data(data) for name, data in _mapping(cell.get("attachments")).items()}
    return {name: data for name, data in found.items() if data and name.isprintable()}


def _give_ids(cells: list[dict[str, Any]]) -> None:
    """Fill in missing and repeated ids; nbformat would do so at random."""
    seen = set()
    for index, cell in enumerate(cells):
        if not isinstance(cell.get("id"), str) or cell["id"] in seen:
            cell["id"] = digest([index, cell.get("source")])[:8]
        seen.add(cell["id"])


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
