"""Small made-up lectures, for the tests of the site and its frames."""

import base64
import io

import nbformat
from nbformat import v4
from PIL import Image

SETUP = "%matplotlib inline\nimport qtlib as qt\nfrom qtlib import widgets\nMOST = 2"
FILM = """\
def draw(ax, frame, speed):
    if speed > MOST:
        raise ValueError("Too <b>fast</b>.")
    ax.plot([frame], [speed], "o")
    ax.set(xlim=(0, 12), ylim=(0, 3), title=f"Frame {frame} at speed {speed}")


speed = widgets.slider("Speed <i>", 1, 3, value=1)
film = widgets.Player("Time", 12, value=3, interval=20)
widgets.Explorer(draw, {"frame": film, "speed": speed}, alt='A "dot" <moves>.', height=1.5)"""


def png():
    file = io.BytesIO()
    Image.new("RGB", (4, 2), "orange").save(file, "png")
    return base64.b64encode(file.getvalue()).decode()


def widget(source):
    """A cell as `qtlib build` stores one that shows a widget."""
    about = {"image/png": {"alt": "A still."}}
    still = v4.new_output("display_data", {"image/png": png()}, metadata=about)
    return v4.new_code_cell(source, outputs=[still])


def lecture(root, name, *cells):
    """Write a lecture. A string is a cell of prose."""
    cells = [v4.new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    path = root / "lectures" / f"{name}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(v4.new_notebook(cells=cells), path)
    return path
