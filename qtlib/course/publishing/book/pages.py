"""The pages of the site, and what a notebook loses and gains on becoming one."""

import base64
import io
import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from urllib.parse import unquote

from nbformat import NotebookNode, v4
from PIL import Image

from .... import practice
from ... import CourseError
from ...notebooks import ipynb
from ...notebooks.home import STUDENT_PAGES
from ...typesetting import sheets
from .. import colab, edition, maths
from ..frames import Widget
from . import problems

_START = re.compile(
    r"""(?m)^[\w.]*practice\.start\(\s*(?:topics *= *)?(?:["']([^"']*)|([0-9]+))?"""
)
_PICTURE = re.compile(r"""(?<=\]\()[^()\s]+(?=[ )])|(?<=src=["'])[^"']+""")
SHEETS = ("docs/formulas.md", "docs/glossary.md")
# The sliders are there already. The sentence may have its brackets to itself, or open them.
RUN_THE_CELL = re.compile(r" \(Run the cell to get the \w+\.\)|Run the cell to get the \w+\. ")


@dataclass
class Page:
    """A lecture, an exercise or a page of docs/. `source` is its path in the course."""

    source: str
    title: str
    text: str
    launch: dict[str, str]  # addresses that run it, by the name of the service
    beside: list[str]  # the paths of an exercise's data files
    practice: dict[str, list[str]]  # the kinds of problem, by the id of the cell that offers them
    widgets: dict[str, Widget] = field(default_factory=dict)

    @property
    def kinds(self) -> list[str]:
        return [kind for kinds in self.practice.values() for kind in kinds]

    @property
    def name(self) -> str:
        """Its path on the site, without .html."""
        return posixpath.splitext(self.source)[0]

    @property
    def stem(self) -> str:
        """The name that a lecture and its exercise share. One week may have two lectures."""
        return posixpath.basename(self.name)

    @property
    def week(self) -> str:
        return self.stem.split("_")[0]

    @property
    def up(self) -> str:
        """The way from this page to the top of the site."""
        return "../" * self.source.count("/")

    @property
    def heading(self) -> str:
        """Its title as HTML."""
        return str(maths.parser().renderInline(self.title))

    @property
    def teaser(self) -> str:
        """The first sentence of the story that a lecture opens with, and its question, as HTML."""
        opening = self.text.partition("\n## ")[0]
        story = re.search(r"^[A-Z].*?\.(?= [A-Z]|$)", opening, re.MULTILINE)
        question = re.search(r"^\*\*[^*]+\?\*\*$", opening, re.MULTILINE)
        text = "\n\n".join(found[0] for found in (story, question) if found)
        return re.sub(r"</?a\b[^>]*>", "", maths.markdown(text))


def contents(course: dict[str, bytes], repo: str | None) -> dict[str, list[Page]]:
    """Return the lectures, their exercises and the reference pages. A quiz is not among them."""
    weeks = edition.lectures(course)
    last = int(re.split(r"\D", weeks[-1])[0])

    def page(source: str) -> Page:
        is_notebook = source.endswith(".ipynb")
        with edition.naming(source):
            cells = ipynb.parse(course[source]).cells if is_notebook else []
            offered = {cell.id: kinds for cell in cells if (kinds := _kinds(cell, last))}
        prose = [cell.source for cell in cells if cell.cell_type == "markdown"]
        text = "\n\n".join(prose) if is_notebook else course[source].decode()
        text = sheets.through(text, last) if source in SHEETS else text
        heading = re.search(r"^# (.+)", text, re.MULTILINE)
        if heading is None:
            raise CourseError(f"{source} has no title. Begin it with a line such as `# Queues`.")
        services = {"Binder": colab.binder, "Colab": colab.address} if is_notebook else {}
        launch = {name: address(repo, source) for name, address in services.items() if repo}
        folder = posixpath.dirname(source) + "/"
        own = [name for name in course if name.startswith(folder) and name != source]
        beside = own * folder.startswith("exercises/")
        return Page(source, heading[1].strip(), text, launch, beside, offered)

    tasks = [f"exercises/{name}/{name}.ipynb" for name in weeks]
    return {
        "lectures": [page(f"lectures/{name}.ipynb") for name in weeks],
        "exercises": [page(source) for source in tasks if source in course],
        "reference": [page(source) for source in STUDENT_PAGES if source in course],
    }


def _kinds(cell: NotebookNode, last: int) -> list[str]:
    """Return the kinds of problem that a cell offers, as far as lecture `last`."""
    start = cell.cell_type == "code" and _START.search(cell.source)
    try:
        kinds = practice.kinds(start[1] or start[2]) if start else []
    except ValueError as fault:
        raise CourseError(str(fault)) from None
    return [kind for kind in kinds if int(kind[:2]) <= last]


def prepare(page: Page, content: bytes) -> tuple[bytes, dict[str, bytes]]:
    """Return what Sphinx should read for a page, and its pictures by their paths on the site."""
    if not page.source.endswith(".ipynb"):
        return page.text.encode(), {}
    notebook = colab.without_install_cell(content)
    pictures: dict[str, bytes] = {}

    for cell in notebook.cells:
        cell.metadata = {}  # what an editor folded or hid is shown here
        if cell.cell_type == "markdown":
            cell.source = RUN_THE_CELL.sub("", cell.source) if page.widgets else cell.source
            cell.source = with_pictures(cell, _embedded)
            cell.pop("attachments", None)
        elif cell.id == "keys":
            cell.source = "# The notebook has the keys for the checks here."
        elif widget := page.widgets.get(cell.id):
            there = page.launch.get("Binder", f"{page.up}notebooks/{page.source}")
            _show_only(cell, widget.html(page.up, there), hide_code=widget.name[:7] != "widget-")
        elif kinds := page.practice.get(cell.id):
            _show_only(cell, problems.html(kinds, page.up), hide_code=True)
        for output in cell.get("outputs", []):
            if png := output.get("data", {}).get("image/png"):
                about = output.metadata.get("image/png", {})
                name = f"figures/{ipynb.digest(png)}.png"
                pictures[name] = base64.b64decode(png)
                output.data = {"text/html": _picture(page.up + name, pictures[name], about)}
    return ipynb.serialize(notebook), pictures


def with_pictures(cell: NotebookNode, moved: Callable[[str, dict[str, str]], str | None]) -> str:
    """Return a cell's prose with the new address that `moved` gives a picture, if it gives one.

    It is told the picture's name and, if that was pasted into the cell, its data in each form.
    """

    def address(found: re.Match[str]) -> str:
        name = unquote(found[0])
        forms = cell.get("attachments", {}).get(name.removeprefix("attachment:"), {})
        return moved(name, forms) or found[0]

    return _PICTURE.sub(address, cell.source)


def _embedded(_: str, forms: dict[str, str]) -> str | None:
    plain = ipynb.plain_data(forms).items()
    return next((f"data:{form};base64,{''.join(data.split())}" for form, data in plain), None)


def _show_only(cell: NotebookNode, html: str, *, hide_code: bool) -> None:
    cell.outputs = [v4.new_output("display_data", {"text/html": html})]
    cell.metadata["tags"] = ["remove-input"] if hide_code else []


def _picture(address: str, png: bytes, about: NotebookNode) -> str:
    """Its size is given, so that nothing moves as it loads, and a link lands where it should."""
    across, down = Image.open(io.BytesIO(png)).size
    width = about.get("width", across)
    alt = escape(about.get("alt", "The figure that the code above draws."))
    return (
        f'<a class="figure" href="{address}"><img src="{address}" alt="{alt}" width="{width}" '
        f'height="{round(down * width / across)}" loading="lazy"></a>'
    )
