"""Which answers wait to be marked, and where the rubric goes."""

import pytest
from bs4 import BeautifulSoup
from nbgrader.api import Gradebook

from qtlib.course import CourseError, formgrader
from qtlib.course.authoring import exercises
from qtlib.course.formgrader import questions
from qtlib.course.formgrader.questions import BLANK, MARKED, WAITING, Answer
from tests.course import tiny


def test_blank_answers_do_not_wait(tmp_path, quick_grade, monkeypatch, capsys):
    scheme = "\n# BEGIN MARK SCHEME\n# A loop earns 1.\n# END MARK SCHEME"
    sketch = tiny.graded(
        tiny.code(tiny.solved("x = 1") + scheme), "sketch", points=1, solution=True
    )
    cells = [*tiny.solution_cells(), tiny.prose("## Task 4: sketch"), sketch]
    root, out = tiny.make_course(tmp_path / "course", cells), tmp_path / "out"
    exercises.build(root, tiny.NAME)
    ways = dict(untouched=..., emptied="", spaces=" \n\t", deleted=None, written="x", beside="")
    for student, text in ways.items():
        notebook = tiny.load(root / "exercises" / tiny.NAME / f"{tiny.NAME}.ipynb")
        for cell in [tiny.cell(notebook, name) for name in ("why", "sketch")]:
            if text is None:
                notebook.cells.remove(cell)
            elif text is not ...:
                cell.source = text
        notebook.cells += [tiny.code("x = 2")] * (student == "beside")
        tiny.dump(tmp_path / "in" / f"{student}.ipynb", notebook)
    results = quick_grade(root, tiny.NAME, tmp_path / "in", out).results
    pending = {name: row.manual_pending for name, row in results.items()}
    assert pending == dict.fromkeys(ways, 0) | dict(written=5, beside=1)

    monkeypatch.setattr(formgrader.lab, "launch", lambda folder, options: options)
    assert "--LabApp.default_url=/marking" in formgrader.launch(out, [])
    assert capsys.readouterr().out.splitlines() == [
        "Task 3: explain: 1 waiting, 0 marked, 5 blank.",
        "Task 4: sketch: 2 waiting, 0 marked, 4 blank.",
    ]
    with Gradebook(f"sqlite:///{out / 'gradebook.db'}", "queueing") as gradebook:
        why, code = questions.read(out, gradebook)
    # In the question, in the answer, and in a cell of its own.
    assert [cell.source.strip() for cell in why.rubric] == ["SECRET_RUBRIC"] * 3
    assert why.model[0].source.strip() == "Chance.  # SECRET_SOLUTION"
    assert "A loop" in code.rubric[0].source and "A loop" not in code.model[0].source
    for path, content in tiny.snapshot(out).items():
        if path.relative_to(out).parts[0] != "source" and path.name != "gradebook.db":
            assert b"SECRET_RUBRIC" not in content and b"A loop earns" not in content, path

    source = out / "source" / tiny.NAME / f"{tiny.NAME}.ipynb"
    for harm in (lambda: source.write_text("{"), source.unlink):
        harm()
        with pytest.raises(CourseError, match="Run `qtlib grade` again"):
            formgrader.launch(out, [])


@pytest.mark.parametrize(
    ("current", "waiting", "reviewed"),
    [("", "b", "a"), ("b", "e", "d"), ("e", "b", None), ("cc", "e", "d")],
)
def test_the_next_answer(current, waiting, reviewed):
    answers = list(map(Answer, "abcde", [MARKED, WAITING, BLANK, MARKED, WAITING]))
    assert questions.following(answers, current, review=False) == waiting
    assert questions.following(answers, current, review=True) == reviewed
    assert questions.following(answers[:4], "b", review=False) is None


@pytest.mark.parametrize(
    ("typed", "element", "text"),
    [
        (r"$\frac{\lambda}{\mu} < 1$", "math mfrac", "λμ<1"),
        (r"$$\begin{aligned} a &= b \\ &= c \end{aligned}$$", "math mtr + mtr", "a=b=c"),
        (r"\begin{equation} W_q \end{equation}", "math msub", "Wq"),
        (r"$\text{<b>bold</b>}$", "mtext", "<b>bold</b>"),
        (r"$\href{https://example.edu}{x} \style{color:white}{y}$", "math", "xy"),
        (r"$x^2^3 <b>$", "code", "x^2^3 <b>"),
        (r"$50% of L$", "code", "50% of L"),
    ],
)
def test_a_formula_is_set_or_shown_as_typed_and_stays_text(typed, element, text):
    shown = BeautifulSoup(formgrader.to_html(typed, {}, trusted=False), "html.parser")
    assert shown.select(element) and shown.get_text().strip() == text
    assert not shown.select("b, [href], [style]")
