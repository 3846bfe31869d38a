"""What lets a notebook of the student edition run alone, as on Google Colab."""

from urllib.parse import quote

from nbformat import NotebookNode, v4

from ..notebooks import ipynb

_ID = "colab-install"
# Colab cannot show the widgets of the newer ipywidgets that a plain install would bring.
_INSTALL = """\
# On Colab, this fetches the course's library. Where qtlib is installed, it does nothing.
import importlib.util

if importlib.util.find_spec("qtlib") is None:
    %pip install --quiet --no-deps git+https://github.com/{repo}
    importlib.invalidate_caches()"""


def address(repo: str, path: str) -> str:
    """Return the link that opens a notebook of a GitHub repository in Colab."""
    return f"https://colab.research.google.com/github/{repo}/blob/HEAD/{quote(path)}"


def binder(repo: str, path: str) -> str:
    """Return the link that opens it on Binder."""
    return f"https://mybinder.org/v2/gh/{repo}/HEAD?urlpath=lab/tree/{quote(path)}"


def without_install_cell(content: bytes) -> NotebookNode:
    notebook = ipynb.parse(content)
    notebook.cells = [cell for cell in notebook.cells if cell.id != _ID]
    return notebook


def with_install_cell(content: bytes, repo: str, path: str) -> bytes:
    """Return the notebook with a first cell that installs the class's own copy of qtlib."""
    notebook = without_install_cell(content)
    labels = {"tags": ["install"], "editable": False, "jupyter": {"source_hidden": True}}
    cell = v4.new_code_cell(_INSTALL.format(repo=repo), id=_ID, metadata=labels)
    # As this cell's output, the link leaves grading just one added cell to pass over.
    link = {"text/markdown": f"[Open this notebook in Colab]({address(repo, path)})"}
    cell.outputs = [v4.new_output("display_data", link)]
    notebook.cells.insert(0, cell)
    return ipynb.serialize(notebook)
