"""Storing a lecture with its outputs, and telling whether they are still its own."""

import re
from contextlib import closing
from pathlib import Path

from nbformat import NotebookNode

from .. import CourseError
from ..notebooks import files, ipynb
from ..notebooks.kernel import TRUNCATED, run_cells
from ..notebooks.tasks import failure

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_ADDRESS = re.compile(r"<[^<>]* at 0x[0-9a-fA-F]+>")
_CELL_SECONDS = 600


def build(path: Path) -> bool:
    """Run the lecture and store its outputs. Return whether the file changed."""
    before = path.read_bytes()
    notebook = ipynb.parse(before)
    ipynb.clean(notebook)
    with closing(run_cells(notebook, path.parent, timeout=_CELL_SECONDS)) as cells:
        for index, cell in cells:
            cell.outputs = _join_streams(cell.outputs)
            if fault := _fault(cell):
                opening = cell.source.strip().splitlines()[0][:60]
                raise CourseError(f"cell {index + 1} ({opening}) {fault}")
    for output in _outputs(notebook):
        output.get("data", {}).pop(_WIDGET_VIEW, None)
    notebook.metadata.qtlib = _digests(notebook)
    return files.update(path, before, ipynb.serialize(notebook))


def check(path: Path) -> None:
    """Raise CourseError unless the stored outputs are those that `build` made from this code."""
    notebook = ipynb.parse(path.read_bytes())
    stored, present = ipynb.stamp(notebook), _digests(notebook)
    live = any(_WIDGET_VIEW in output.get("data", {}) for output in _outputs(notebook))
    if stored.get("code") != present["code"]:
        fault = "its stored outputs were not made from its present code"
    elif live or "widgets" in notebook.metadata:
        fault = "it was saved with live widgets, which show nothing until it is run"
    elif stored.get("outputs") != present["outputs"]:
        fault = "its outputs were cleared or changed after it was built"
    else:
        return
    raise CourseError(f"{fault}. Run `qtlib build {path.stem}`.")


def _digests(notebook: NotebookNode) -> dict[str, str]:
    code = [cell.source.strip() for cell in notebook.cells if cell.cell_type == "code"]
    # Only the parts of an output that no editor rewrites when it saves a change to the prose.
    shown = [
        [out.get("text"), sorted(out.get("data", {})), out.get("data", {}).get("text/plain")]
        for out in _outputs(notebook)
    ]
    return {"code": ipynb.digest([c for c in code if c]), "outputs": ipynb.digest(shown)}


def _outputs(notebook: NotebookNode) -> list[NotebookNode]:
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def _join_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Join printed text, which arrives in pieces that depend on timing.

    nbclient's own option would also move text from below a figure to above it.
    """
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def _fault(cell: NotebookNode) -> str | None:
    if (error := failure(cell)) is not None:
        return f"failed: {error}"
    for output in cell.outputs:
        data = output.get("data", {})
        if output.get("name") == "stderr":
            return f"wrote to stderr: {output.text.strip()[:1000]}"
        if output.get("text", "").endswith(TRUNCATED):
            return "has too much output to store. Print less, or draw smaller figures."
        if _WIDGET_VIEW in data and not data.keys() & {"image/png", "text/markdown"}:
            return (
                "shows a widget with no still picture, so it would be blank until it is run. "
                "Build it with qtlib.widgets, or add image/png to its display data."
            )
        if address := _ADDRESS.search(output.get("text", "") + data.get("text/plain", "")):
            return (
                f"shows {address[0]}, which differs on every run. "
                "If that is the value of its last line, end the line with a semicolon."
            )
    return None
