"""A Jupyter server extension that takes the Formgrader through one question across the class.

An answer's page is the Formgrader's own, cut down to one task, with the rubric beside it. Its
boxes save through the Formgrader's API. The rubric is read for that page, and stored nowhere.
"""

import functools
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.utils import url_path_join
from nbconvert.exporters import HTMLExporter
from nbformat import NotebookNode
from nbgrader.server_extensions.formgrader.base import BaseHandler
from tornado import web

from .. import CourseError
from ..notebooks import ipynb, tasks
from . import questions, render_markdown
from .markdown import to_html
from .questions import Question

_FILES = Path(__file__).with_name("files")


class _Page(BaseHandler):
    # nbgrader's own lacks the last "/", which would confine the login's cookie to the first page.
    base_url = JupyterHandler.base_url
    write_error = JupyterHandler.write_error

    def questions(self) -> dict[str, Question]:
        self.gradebook.db.rollback()  # `qtlib grade` may have run since the last page.
        try:
            found = questions.read(Path(self.coursedir.root), self.gradebook)
        except CourseError as error:
            raise web.HTTPError(409, "%s", error) from None
        return {question.name: question for question in found}

    def address(self, *parts: str, review: bool = False) -> str:
        path = "".join(f"/{quote(part, safe='')}" for part in parts)
        return f"{self.base_url}marking{path}{'?review=1' * review}"

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.set_header("Cache-Control", "no-store")  # Going back must show the present marks.

    @property
    def reviewing(self) -> bool:
        return bool(self.get_argument("review", ""))


class _List(_Page):
    @web.authenticated
    def get(self) -> None:
        rows = [
            (question, questions.count(question.answers(self.gradebook)))
            for question in self.questions().values()
        ]
        page = Environment(loader=FileSystemLoader(_FILES), autoescape=True)
        self.write(
            page.get_template("questions.html.j2").render(
                rows=rows,
                assignment=self.gradebook.assignments[0].name,
                address=self.address,
                base_url=self.base_url.rstrip("/"),
            )
        )


class _Next(_Page):
    @web.authenticated
    def get(self, name: str, current: str | None) -> None:
        question = self.questions().get(name)
        answers = question.answers(self.gradebook) if question else []
        found = questions.following(answers, current or "", review=self.reviewing)
        self.redirect(self.address(name, found, review=self.reviewing) if found else self.address())


class _Answer(_Page):
    @web.authenticated
    def get(self, name: str, submission: str) -> None:
        question = self.questions().get(name)
        answers = question.answers(self.gradebook) if question else []
        order = [answer.submission for answer in answers]
        if question is None or submission not in order:  # It has been graded again.
            self.redirect(self.address())
            return
        _ = self.xsrf_token  # which sets the cookie that saving needs
        graded = self.gradebook.find_submission_notebook_by_id(submission)
        assignment, student = graded.notebook.name, graded.student.id
        path = Path(self.coursedir.root, "autograded", student, assignment, f"{assignment}.ipynb")
        if not path.is_file():
            raise web.HTTPError(409, "This submission is not graded yet. Run `qtlib grade` again.")
        notebook = ipynb.parse(path.read_bytes())
        [notebook.cells] = [
            task.cells for task in tasks.split(notebook) if name in map(tasks.grade_id, task.cells)
        ]
        shown = set(map(tasks.grade_id, notebook.cells))
        resources = {
            "base_url": self.base_url.rstrip("/"),
            "assignment_id": assignment,
            "submission_id": submission,
            "student": student,
            "number": order.index(submission) + 1,
            "question": question,
            "rubric": _html(question.rubric),
            "model": _html(question.model),
            "counts": questions.count(answers),
            "next": self.address(name, submission, "next", review=self.reviewing),
            "grades": [row.to_dict() for row in graded.grades if row.name in shown],
            "comments": [row.to_dict() for row in graded.comments if row.name in shown],
        }
        self.write(_exporter(self.exporter).from_notebook_node(notebook, resources)[0])


def _html(cells: list[NotebookNode]) -> str:
    return "".join(to_html(cell.source, cell.attachments, trusted=True) for cell in cells)


@functools.cache
def _exporter(stock: HTMLExporter) -> HTMLExporter:
    return HTMLExporter(
        config=stock.config,
        raw_template=(_FILES / "answer.html.j2").read_text(encoding="utf-8"),
        filters={"markdown2html": render_markdown},
    )


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    root = url_path_join(server.base_url, "marking")
    routes = [
        (rf"{root}/?", _List),
        (rf"{root}-files/(.*)", web.StaticFileHandler, {"path": str(_FILES)}),
        (rf"{root}/([^/]+)/(?:([^/]+)/)?next", _Next),
        (rf"{root}/([^/]+)/([^/]+)", _Answer),
    ]
    server.web_app.add_handlers(".*$", routes)
