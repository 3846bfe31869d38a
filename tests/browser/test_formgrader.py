"""Marking a written answer in the Formgrader, with the commands of docs/instructors.md."""

import re
import shlex
import shutil
import sqlite3
import sys
import tarfile
from contextlib import closing
from pathlib import Path

import pytest
from nbgrader.api import Gradebook
from playwright.sync_api import expect

from tests.course import manual, tiny

pytestmark = pytest.mark.xdist_group("browser")

ANSWER = 'Since $\\rho<1$, <img src="x" onerror="window.ran = true"> it is **six** times.'


def test_a_mark_reaches_the_sheets_and_the_feedback(serve, page, tmp_path):
    clone, out = manual.make_clone(tmp_path), tmp_path / "graded" / "07"
    first, *others = sorted((clone / "docs" / "sample_class" / "submissions").iterdir())
    for path in others:
        path.unlink()
    notebook = tiny.load(first)
    tiny.cell(notebook, "explain").source = ANSWER
    tiny.dump(first, notebook)
    grade = manual.block("--sheet")
    manual.run(grade, clone)

    command = [sys.executable, "-m", *shlex.split(manual.block("qtlib mark"))]
    with serve(command, clone) as (address, token):
        # The Formgrader's own page asks a content network for MathJax.
        page.route(lambda url: not url.startswith((address, "file:")), lambda route: route.abort())
        page.goto(f"{address}?token={token}")
        expect(page.locator("aside")).to_contain_text("Give half for a factor of 5")
        expect(page.locator("aside")).not_to_contain_text("MARK SCHEME")
        expect(page.locator("main")).to_contain_text('<img src="x"')
        expect(page.locator("main .nbgrader_cell math")).to_have_text("ρ<1")
        assert page.evaluate("window.ran") is None
        page.get_by_role("link", name="All of submission #1").click()

        answer = page.locator(".nbgrader_cell", has=page.locator("#explain"))
        expect(answer).to_contain_text('<img src="x"')
        expect(answer.locator("strong")).to_have_text("six")
        expect(page.locator("#crane_wait_test")).to_have_attribute("placeholder", "1")
        expect(page.locator("#explain-comment")).to_have_attribute("placeholder", re.compile("."))
        for box, text in (("#explain", "2.5"), ("#explain-comment", "Why <six>?")):
            with page.expect_response(lambda response: response.request.method == "PUT"):
                page.locator(box).fill(text)
                page.locator(box).blur()
        assert page.evaluate("window.ran") is None

    assert "not run again: 1" in manual.run(grade, clone)
    row = tiny.rows(out)["samplea_101"]
    assert (row["score"], row["manual_pending"]) == ("19.5", "0")
    assert ",19.5" in (out / "upload.csv").read_text()
    page.goto((out / "feedback" / "samplea_101.html").as_uri())
    expect(page.locator("body")).to_contain_text("Marked by your instructor: 2.5 of 3.")
    expect(page.locator("body")).to_contain_text("Your instructor says: Why <six>?")
    expect(page.locator("blockquote")).to_have_text(ANSWER)


def earlier_folder(tmp_path):
    """A folder of the first release, whose class has grown: 4 answers wait, and 2 are blank."""
    with tarfile.open(Path(tiny.__file__).with_name("grading") / "format_1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    out = tmp_path / "out"
    with Gradebook(f"sqlite:///{out / 'gradebook.db'}", "queueing") as gradebook:
        for student in [student.id for student in gradebook.students]:
            gradebook.remove_student(student)
        for student in ("w1", "w2", "w3", "w4", "blank1", "blank2"):
            gradebook.add_student(student)
            gradebook.add_submission("07_mm1", student)
            grade = gradebook.find_grade("explain", "07_mm1", "07_mm1", student)
            grade.auto_score = 0 if "blank" in student else None
            gradebook.db.commit()
            shutil.copytree(out / "autograded" / "samplea_101", out / "autograded" / student)
    return out


def marks(out):
    query = """select student_id, manual_score, manual_comment from grade
        join base_cell on base_cell.id = grade.cell_id and base_cell.name = 'explain'
        join submitted_notebook on submitted_notebook.id = grade.notebook_id
        join submitted_assignment on submitted_assignment.id = submitted_notebook.assignment_id
        left join comment on comment.notebook_id = grade.notebook_id and manual_comment != ''
        where manual_score is not null"""
    with closing(sqlite3.connect(out / "gradebook.db")) as database:
        return {student: tuple(given) for student, *given in database.execute(query)}


@pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")
def test_one_question_is_marked_across_the_class_from_the_keyboard(serve, page, tmp_path):
    out, keys, held = earlier_folder(tmp_path), page.keyboard, []

    def arrive(key):
        with page.expect_navigation():
            keys.press(key)
        expect(page.locator("#explain")).to_be_focused()
        return whose()

    def whose():
        return page.locator("nav details").text_content().removeprefix("Whose is it?")

    with serve([sys.executable, "-m", "qtlib", "mark", out], tmp_path) as (address, token):
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(f"{address}?token={token}")
        expect(page.locator("#progress")).to_have_text("4 waiting, 0 marked")
        expect(page.locator("#explain")).to_be_in_viewport()
        expect(page.locator("aside li").first).to_be_in_viewport()
        passed_over, first = whose(), arrive("Enter")

        keys.type("25")  # for 2.5
        keys.press("Enter")
        keys.press("Control+a")
        keys.type("2.5")
        assert whose() == first and not marks(out)
        second = arrive("Enter")

        # The server is slow to take the points, while a comment is typed and the page is left.
        page.route("**/api/grade/*", lambda route: held.append(route), times=1)
        keys.type("1")
        keys.press("Tab")
        keys.press("Tab")
        keys.type("Why?")
        keys.press("Control+.")
        while not held:
            page.wait_for_timeout(20)
        assert whose() == second
        with page.expect_navigation():
            held[0].continue_()
        third = whose()
        assert marks(out) == {first: (2.5, None), second: (1, "Why?")}

        page.route("**/api/grade/*", lambda route: route.abort())
        keys.type("0")
        keys.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("Not saved")
        expect(page.locator("#explain")).to_be_editable()
        page.unroute("**/api/grade/*")
        assert arrive("Enter") == passed_over

        assert arrive("Control+,") == third
        expect(page.locator("#explain")).to_have_value("0")
        assert arrive("Enter") == passed_over
        keys.type("3")
        page.get_by_role("link", name="Next").click()
        expect(page.locator("main")).to_contain_text("No answer waits")
        expect(page.get_by_role("row").last).to_have_text(re.compile(r"director\s+0\s*4\s*2\s"))
        page.get_by_role("link", name="Review").click()
        expect(page.locator("#explain")).to_have_value("3")
        assert arrive("Enter") == first

    given = {first: (2.5, None), second: (1, "Why?"), third: (0, None), passed_over: (3, None)}
    assert marks(out) == given and sorted(given) == ["w1", "w2", "w3", "w4"]
