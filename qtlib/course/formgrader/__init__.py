"""nbgrader's Formgrader: opening it on a graded folder, and keeping answers in it harmless.

`questions` finds what waits to be marked, and `pages` shows it one question at a time.
"""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from jinja2 import pass_context
from jinja2.runtime import Context
from nbgrader.api import Gradebook
from sqlalchemy import URL

from .. import CourseError
from ..notebooks import tasks
from ..publishing import lab
from ..settings import settings
from . import questions
from .markdown import to_html


def launch(folder: Path, options: Sequence[str]) -> int:
    """List the written questions in the output of `qtlib grade`, and open JupyterLab to mark."""
    if not all((folder / name).is_file() for name in ("gradebook.db", "nbgrader_config.py")):
        raise CourseError(f"Nothing has been graded in {folder}. Name the --out of `qtlib grade`.")
    url = URL.create("sqlite", database=str(folder / "gradebook.db")).render_as_string()
    waiting = []
    with Gradebook(url, settings().CourseDirectory.course_id) as gradebook:
        for question in questions.read(folder, gradebook):
            counts = questions.count(question.answers(gradebook))
            print(f"{question.title}: {', '.join(f'{n} {state}' for state, n in counts.items())}.")
            waiting += [question.name] * bool(counts[questions.WAITING])
    start = f"/{quote(waiting[0], safe='')}/next" if len(waiting) == 1 else ""
    ours = [f"--ServerApp.jpserver_extensions={__name__}.pages=True"]
    return lab.launch(folder, [f"--LabApp.default_url=/marking{start}", *ours, *options])


@pass_context
def render_markdown(context: Context, source: str) -> str:
    """Show HTML in a student's text as text. As a script, it would act as the instructor."""
    cell = context["cell"]
    trusted = cell.cell_type == "markdown" and tasks.is_locked(cell)
    return to_html(source, cell.get("attachments", {}), trusted=trusted)
