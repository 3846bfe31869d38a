"""`qtlib quiz`: an ordinary assignment, whose numbers differ from student to student."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from nbformat import NotebookNode, v4

from ... import practice
from ...practice.words import count, num
from .. import CourseError
from ..notebooks import files, ipynb
from . import exercises, papers

QUESTIONS = 5

_INTRO = """\
# Quiz · {name}

There {are} {questions}, worth 1 point each. Your numbers are drawn from your id, so they are not \
your neighbour's. Run the cell below, type your id in the next one, and then run each cell in turn.

An answer is one number, to three significant figures or more, in the unit that is asked for. Give \
a chance as a fraction, such as `0.25`. You may work it out in Python, and add cells of your own. \
There a power is `0.8**3`. To type as you do in practice, use quotes: `"0.8^3"`, `"25%"` or \
`"1-exp(-2)"`.

The checks confirm only that an answer is a number. You get the verdicts, and a worked solution \
with your numbers, after grading."""
_SETUP = """\
import math

import numpy as np

import qtlib as qt

quiz = qt.practice.Quiz(
    "{name}",
    [
{kinds}
    ],
    globals(),
)"""
_ASK_ID = """\
## Who you are

Type the id that your instructor asks for, such as your login or student number, between the \
quotes. Capitals make no difference. **If you change it later, all your numbers change.**"""
_ID = 'student_id = "..."\n### BEGIN SOLUTION\nstudent_id = "instructor"\n### END SOLUTION'
_ANSWER = """\
answer_{n} = ...
### BEGIN SOLUTION
answer_{n} = quiz.problems[{index}].answer
### END SOLUTION"""
# Marking goes first, so that a question left blank gets its solution too.
_TEST = "### BEGIN HIDDEN TESTS\nquiz.mark({n})\n### END HIDDEN TESTS\nquiz.confirm({n})"
_ENDING = """\
## Before you hand in

Choose **Kernel ▸ Restart Kernel and Run All Cells**. See that the id is yours, and that each \
question has a ✓. Save this notebook and hand it in. On Binder, download it first: nothing is kept \
there."""


def write(root: Path, name: str, topics: str, questions: int | None = None) -> list[str]:
    """Write solutions/NAME and exercises/NAME in the course at `root`. Return the kinds asked."""
    if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,59}", name, re.ASCII):
        raise CourseError(
            f"A quiz cannot be called {name!r}. Use up to 60 letters, digits, - and _: say quiz_1."
        )
    if name.isdecimal():  # `qtlib grade 07` would grade the quiz in place of 07_mm1.
        raise CourseError(
            f"A quiz cannot be called {name!r}, as a number stands for that week's assignment. "
            f"Say quiz_{name}."
        )
    kinds = papers.choose(topics, questions, QUESTIONS, name, _hard_to_copy)
    path, content = root / "solutions" / name / f"{name}.ipynb", _notebook(name, kinds)
    # By any capitals, which Windows and macOS do not tell apart.
    taken = [
        folder
        for part in ("solutions", "exercises")
        for folder in root.glob(f"{part}/*")
        if folder.name.lower() == name.lower() and (folder.is_file() or any(folder.iterdir()))
    ]
    if taken and not (path.is_file() and path.read_bytes().replace(b"\r\n", b"\n") == content):
        # Even an unedited quiz may be out with a class, whose answers fit only its questions.
        listed = " and ".join(folder.relative_to(root).as_posix() for folder in taken)
        raise CourseError(
            f"There is another assignment called {name}, which is left as it is. Choose a new "
            f"name or, if no student has it yet, delete {listed}."
        )
    files.write(path, content)
    try:
        exercises.build(root, name)
    except CourseError as error:
        raise CourseError(f"exercises/{name}/{name}.ipynb: {error}") from None
    return kinds


def last_lecture(notebook: NotebookNode) -> int:
    """Return the number of the latest lecture that a quiz asks about; -1 if it is no quiz."""
    setup = "\n".join(cell.source for cell in notebook.cells if "practice.Quiz(" in cell.source)
    listed = setup.partition("practice.Quiz(")[2].partition("[")[2]
    return max(map(int, re.findall(r"""["']([0-9]+)_\w+["']""", listed)), default=-1)


def _hard_to_copy(kinds: Sequence[str]) -> list[str]:
    """Return the kinds in which two students seldom have the same answer."""

    def commonest(kind: str) -> int:
        return max(Counter(num(practice.draw(kind, s).answer, 3) for s in range(100)).values())

    return [kind for kind in kinds if commonest(kind) <= 8]


def _notebook(name: str, kinds: Sequence[str]) -> bytes:
    size = dict(are="is" if len(kinds) == 1 else "are", questions=count(len(kinds), "questions"))
    listed = "\n".join(f'        "{kind}",' for kind in kinds)
    cells = [
        _cell("markdown", "intro", _INTRO.format(name=name, **size)),
        _cell("code", "setup", _SETUP.format(name=name, kinds=listed)),
        _cell("markdown", "student_task", _ASK_ID),
        _cell("code", "student", _ID, solution=True, locked=False),
    ]
    for index, n in enumerate(range(1, len(kinds) + 1)):
        answer = _ANSWER.format(n=n, index=index)
        cells += [
            _cell("markdown", f"question_{n}", f"## Question {n} (1 point)"),
            _cell("code", f"problem_{n}", f"quiz.show({n})"),
            _cell("code", f"answer_{n}", answer, solution=True, locked=False),
            _cell("code", f"answer_{n}_test", _TEST.format(n=n), grade=True, points=1),
        ]
    notebook = v4.new_notebook(cells=[*cells, _cell("markdown", "handing_in", _ENDING)])
    ipynb.clean(notebook)
    return ipynb.serialize(notebook)


def _cell(kind: str, grade_id: str, source: str, **label: object) -> NotebookNode:
    cell = ipynb.new_cell(kind, source)
    cell.id = grade_id.replace("_", "-")
    usual = dict(grade=False, locked=True, schema_version=3, solution=False, task=False)
    cell.metadata.nbgrader = usual | label | {"grade_id": grade_id}
    return cell
