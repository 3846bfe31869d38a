"""`nbgrader autograde` for one student, with the cells run by a launcher."""

import copy
import time
import warnings
from contextlib import closing
from pathlib import Path

import nbformat
from nbformat import NotebookNode, v4
from nbgrader.converters import Autograde, BaseConverter
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import CheckCellMetadata, Execute, NbGraderPreprocessor
from nbgrader.utils import compute_checksum
from sqlalchemy.exc import SAWarning
from sqlalchemy.orm import configure_mappers
from traitlets import Instance
from traitlets.config import Config

from ...authoring.convert import OneNotebook
from ...notebooks import ipynb, tasks
from ...notebooks.kernel import TRUNCATED, error_output, run_cells
from ...settings import Resources
from . import gradebook, guard
from .client import Kernels
from .launcher import Launcher

MAX_KEPT = 10_000_000  # characters of output in one notebook
PATIENCE = 5  # after this many times a cell's allowance, only answers and tests are run

_SKIPPED = "It was not run, as the notebook had already taken too long."


class RunCells(NbGraderPreprocessor):
    """Stands in for nbgrader's Execute, which gives up on a notebook whose kernel dies."""

    launcher = Instance(Launcher)
    data = Instance(Path)

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        self.data.mkdir(parents=True, exist_ok=True)  # There may be no data files.
        run(nb, self.data, self.launcher)
        _note_blanks(nb)
        return nb, resources


class _OnePass(Autograde):
    """nbgrader would write the notebook out and read it back, between its two lists of steps."""

    convert_single_notebook = BaseConverter.convert_single_notebook


class _Autograde(OneNotebook, _OnePass):
    pass


def warm_up() -> None:
    """Do, once for all the processes that will be forked, what each would do on first use."""
    configure_mappers()
    for relaxed in (False, True):
        nbformat.validate(v4.new_notebook(), relax_add_props=relaxed)


def autograde(student: str, assignment: str, config: Config, launcher: Launcher) -> None:
    """Run the student's notebook and record its scores in the gradebook."""
    course = CourseDirectory(config=config)
    grader = _Autograde(course, config=config.copy())
    data = Path(course.format_path(course.autograded_directory, student, assignment))
    grader.preprocessors = [
        RunCells(launcher=launcher, data=data) if step is Execute else step
        for step in (*grader.sanitize_preprocessors, *grader.autograde_preprocessors)
        # This slow check has nothing to find: every label is from the release, which has passed it.
        if step is not CheckCellMetadata
    ]
    # SQLAlchemy warns, needlessly, about the way in which nbgrader adds a submission.
    with (
        warnings.catch_warnings(action="ignore", category=SAWarning),
        gradebook.shared(course.db_url, course.course_id),
    ):
        grader.convert(student, assignment)


def run(notebook: NotebookNode, data: Path, launcher: Launcher) -> None:
    """Give the notebook its outputs, run beside the files in `data`. Validating does this too."""
    seconds = launcher.conditions.limits.seconds
    launcher.expect("\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code"))
    running, room, began = _guarded(notebook), MAX_KEPT, None
    with (
        launcher.workplace(data) as folder,
        closing(run_cells(running, folder, timeout=seconds, host=Kernels(launcher))) as cells,
    ):
        for index, ran in cells:
            cell, began = notebook.cells[index], began or time.monotonic()
            cell.outputs, cell.execution_count = _kept(ran, room), ran.execution_count
            room -= len(str(cell.outputs))
            ran.outputs = []
            if cell.source.strip() and not ran.source:
                cell.outputs = [error_output("Timeout", _SKIPPED)]
            if time.monotonic() - began > PATIENCE * seconds:
                for later in filter(tasks.is_added, running.cells[index + 1 :]):
                    later.source = ""


def _note_blanks(notebook: NotebookNode) -> None:
    """Have nbgrader take an empty answer for untouched, so that nobody is asked to mark it."""
    for task in tasks.split(notebook):
        if not any(tasks.is_added(cell) and cell.source.strip() for cell in task.cells):
            for cell in filter(tasks.is_manual, task.cells):
                if tasks.is_answer(cell) and not cell.source.strip():
                    cell.metadata.nbgrader.checksum = compute_checksum(cell)


def _guarded(notebook: NotebookNode) -> NotebookNode:
    """Return a copy in which each test cell asks the guard to run it."""
    running = copy.deepcopy(notebook)
    setup = ""
    for cell in running.cells:
        if tasks.grade_id(cell) == "setup" and tasks.is_locked(cell):
            setup = cell.source
        elif tasks.is_test(cell):
            cell.source = guard.call_text(setup, cell.source)
    return running


def _kept(cell: NotebookNode, room: int) -> list[NotebookNode]:
    """Return the outputs that fit in `room`, and any error, with no script left in them."""
    errors = [output for output in cell.outputs if output.output_type == "error"]
    # nbgrader takes a value that a test shows as its score, even if an error follows.
    apart = ("error", "execute_result") if errors else ()
    kept = [output for output in cell.outputs if output.output_type not in apart]
    for output in kept:
        if "data" in output:
            output.update(data=ipynb.plain_data(output.data), metadata={})
    for error in errors:
        error.update(
            evalue=error.evalue[:2000], traceback=[t[:2000] for t in error.traceback[-50:]]
        )
    if len(str(kept)) > room and not tasks.is_test(cell):
        kept = [v4.new_output("stream", text=TRUNCATED)]
    return kept + errors[-5:]
