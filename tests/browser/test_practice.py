"""Practice and a quiz, as a student meets them in JupyterLab."""

import json

import pytest
from playwright.sync_api import expect

from qtlib import practice
from qtlib.course.authoring import quizzes
from tests.browser.test_jupyterlab import ERRORS, STRAY_MATHEMATICS

pytestmark = pytest.mark.xdist_group("browser")


def test_a_problem_is_missed_explained_and_then_solved(lab):
    first, second = (practice.draw("07_mean_wait", f"1 {n}") for n in (1, 2))
    lab.write_and_run(
        "try.ipynb", ['import qtlib as qt\nqt.practice.start("07_mean_wait", seed=1)']
    )
    notebook = lab.notebook
    box, verdict = notebook.get_by_label("Your answer"), notebook.locator("[role=status]")

    def answer(text):
        box.clear()
        lab.page.keyboard.type(f"{text}\n")  # faster than the kernel can answer

    expect(notebook).to_contain_text(first.text[:40])
    answer("<img src=x> 9**9**9")
    expect(verdict).to_contain_text("cannot be read")
    assert not (lab.course / "practice.json").exists()
    box.fill("1/0")
    box.blur()
    box.press("Enter")
    expect(verdict).to_contain_text("divides by zero")
    value, sentence = first.slips[0]
    answer(f"{value:.4f}".replace(".", ","))
    expect(verdict).to_contain_text(sentence)
    notebook.get_by_role("button", name="Hint").click()
    expect(notebook).to_contain_text(first.hint[:30])
    notebook.get_by_role("button", name="Worked solution").click()
    expect(notebook.locator("ol > li")).to_have_count(len(first.steps))
    expect(notebook.locator("ol mjx-container")).to_have_count(first.solution.count("$") // 2)
    assert notebook.evaluate(STRAY_MATHEMATICS) == []

    notebook.get_by_role("button", name="Next problem").click()
    expect(notebook).to_contain_text("Problem 2.")
    expect(box).to_have_value("")
    expect(notebook.locator("ol > li")).to_have_count(0)
    box.fill(f"{3 * second.answer}/3")
    notebook.get_by_role("button", name="Check", exact=True).click()
    expect(verdict).to_contain_text("is right")
    notebook.get_by_text("Learnt: 0 of 1").click()
    expect(notebook.get_by_text("1 right of 2")).to_be_visible()
    stored = json.loads((lab.course / "practice.json").read_text())
    assert stored["kinds"]["07_mean_wait"]["tried"] == 2
    expect(notebook.locator(ERRORS)).to_have_count(0)


def test_a_quiz_asks_for_an_id_and_then_shows_that_students_problem(lab):
    kinds = quizzes.write(lab.course, "quiz_1", "07", 2)
    lab.open("exercises/quiz_1/quiz_1.ipynb")
    lab.run_all()
    expect(lab.notebook.get_by_text("There is no student id")).to_have_count(4)
    lab.page.evaluate(
        """text => jupyterapp.shell.currentWidget.model.cells.get(3).sharedModel.setSource(text)""",
        'student_id = " Ada "',
    )
    lab.run_all()
    for problem in practice.Quiz("quiz_1", kinds, {"student_id": "ada"}).problems:
        expect(lab.notebook).to_contain_text(problem.text.split("$")[0][:150].strip())
    expect(lab.notebook.get_by_text("is not attempted yet")).to_have_count(2)
    expect(lab.notebook.locator(ERRORS)).to_have_count(0)
