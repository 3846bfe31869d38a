"""Late and added work through the command, and the run that finds nothing to do."""

import csv
import shutil
import subprocess
import sys
import zipfile
from contextlib import chdir

import pytest
from nbgrader.api import Gradebook

from qtlib.cli import main
from qtlib.course.grading import run
from qtlib.course.grading.reports import ledger
from tests.course import tiny
from tests.course.tiny import NAME, RIGHT, dump, page, rows

pytestmark = pytest.mark.slow

SHEET = f"Last Name,First Name,Username,{NAME} [Total Pts: 18 Score] |7\n" + "".join(
    f"Made-up,{name.title()},{name},\n" for name in ("ann", "bo", "cy", "dee")
)
POLICY = ("--due", "2026-10-05 17:00", "--late-penalty", "10%/day")


def attempt(student, time):
    return f"Week_{student}_attempt_2026-10-{time}_work.ipynb"


class Week:
    def __init__(self, path, course, capsys):
        self.path, self.capsys = path, capsys
        self.course = shutil.copytree(course, path / "course")
        self.inbox, self.out = path / "inbox", path / "out"

    def grade(self, *words, status=0):
        with chdir(self.course):
            assert main(["grade", "07", *map(str, words), "--out", str(self.out)]) == status
        return "".join(self.capsys.readouterr())

    def file(self, name, text):
        (self.path / name).write_text(text, encoding="utf-8")
        return self.path / name

    def mark(self, student, score):
        with Gradebook(f"sqlite:///{self.out / 'gradebook.db'}") as gradebook:
            found = gradebook.find_grade("why", NAME, NAME, student)
            found.manual_score, found.needs_manual_grade = score, False
            gradebook.db.commit()

    def column(self, name="score"):
        return {student: row[name] for student, row in rows(self.out).items()}


@pytest.fixture
def week(course, work, tmp_path, capsys, in_this_process):
    """Ann is on the dot. Bo is a day and a second late, and has 5 of 9 before marking."""
    week = Week(tmp_path, course, capsys)
    dump(week.inbox / attempt("ann", "05-17-00-00"), work(**RIGHT))
    dump(week.inbox / attempt("bo", "06-17-00-01"), work(**RIGHT))
    week.grade(week.inbox, "--sheet", week.file("sheet.csv", SHEET), *POLICY)
    return week


def test_the_penalty_follows_marks_and_options_and_runs_nothing_again(week, in_this_process):
    assert list(rows(week.out)["bo"].items())[2:] == [
        *dict(score="3.2", max_score="9", manual_pending="4", status="graded", note="").items(),
        *dict(handed_in="2026-10-06 17:00:01", due="2026-10-05 17:00", days_late="2").items(),
        *dict(score_before_penalty="5", penalty="1.8").items(),
    ]
    shutil.rmtree(week.inbox)
    (week.path / "sheet.csv").unlink()
    week.mark("bo", 3.5)
    assert ledger.read(week.out).is_behind(week.out)
    week.grade("--scale")
    assert week.column() == {"ann": "5", "bo": "6.7"}
    assert "Before the penalty your score is 8.5; with 1.8 off, it is 6.7." in page(week.out, "bo")
    assert "late" not in page(week.out, "ann").partition("</style>")[2]
    with (week.out / "upload.csv").open() as file:
        assert [row[-1] for row in csv.reader(file)][1:] == ["10", "13.4"]
    with zipfile.ZipFile(week.out / "feedback.zip") as archive:
        assert archive.read("bo.html").decode() == page(week.out, "bo")
    found = ledger.read(week.out)
    assert [(e.people, e.score, e.days_late) for e in found.entries] == [
        (["ann"], 5, 0),
        (["bo"], 6.7, 2),
    ]
    assert [p.id for p in found.absent()] == ["cy", "dee"] and not found.is_behind(week.out)

    week.grade("--late-penalty", "50%/day")
    assert (week.column()["bo"], week.column("penalty")["bo"]) == ("0", "8.5")
    before = tiny.snapshot(week.out)
    wrong = week.file("more.csv", "student,due\neve,2026-10-06\n")
    assert "nobody in the class" in week.grade("--extensions", wrong, status=2)
    assert tiny.snapshot(week.out) == before
    week.grade("--extensions", week.file("more.csv", "student,due\nbo,2026-10-06 12:00\n"))
    assert week.column()["bo"] == "4" and "With your extension" in page(week.out, "bo")
    week.grade("--forget", "due")
    assert week.column()["bo"] == "8.5" and list(rows(week.out)["bo"])[-1] == "note"
    assert in_this_process == ["ann", "bo"]


def test_added_work_is_graded_again_without_its_file_and_keeps_its_mark(week, work):
    late = dump(week.path / "cy.ipynb", work(**RIGHT | {"wait": "wait = 12.0"}))
    assert "give --add" in week.grade(late, status=2)
    assert "nothing is taken off, for cy" in week.grade(late, "--add")
    assert week.column() == {"ann": "5", "bo": "3.2", "cy": "5"}
    week.mark("cy", 2)
    late.unlink()
    week.grade(week.file("ann.ipynb", '{"cells": ['), "--add")
    assert week.column()["ann"] == "5" and "passed over ann.ipynb" in week.column("note")["ann"]

    cells = tiny.solution_cells()
    cells[4].source += "\nexpect(type(wait) is int, 'A whole number.')"
    tiny.make_course(week.course, cells)
    week.grade("--extensions", week.file("more.csv", "student,handed in\ncy,2026-10-06 09:00\n"))
    assert week.column() == {"ann": "5", "bo": "3.2", "cy": "4.1"}

    # That time was for the file that Cy had sent by then.
    assert "Check that row" in week.grade(dump(late, work(**RIGHT)), "--add")
    mended = week.file("more.csv", "student,handed in\ncy,2026-10-07 09:00\n")
    assert "Check that row" not in week.grade("--extensions", mended)
    assert week.column()["cy"] == "5.2"


def test_feedback_goes_to_the_attempt_that_was_added(
    course, work, tmp_path, capsys, in_this_process
):
    week = Week(tmp_path, course, capsys)
    week.grade(dump(week.inbox / "madeupann_101_9001_work.ipynb", work(wait="wait = 1")).parent)
    week.grade(dump(week.path / "madeupann_101_9007_work-1.ipynb", work(**RIGHT)), "--add")
    with zipfile.ZipFile(week.out / "feedback.zip") as archive:
        assert archive.namelist() == ["for-madeupann_101_9007_feedback.ipynb"]


def test_a_group_keeps_its_mark_when_another_member_sends_the_work(
    course, work, tmp_path, capsys, in_this_process
):
    week = Week(tmp_path, course, capsys)
    first = dump(week.inbox / "red_101_9001_a.ipynb", work(why="It varies."))
    week.grade(week.inbox, "--groups", week.file("groups.csv", "group,member\nRed,101\nRed,102\n"))
    week.mark("red_101", 3)
    first.unlink()
    dump(week.inbox / "red_102_9007_a.ipynb", work(**RIGHT))
    assert "--add" not in week.grade(week.inbox)
    assert week.column() == {"101": "8", "102": "8"}


def test_a_forgotten_add_is_put_right_by_adding_it(week, work):
    week.mark("ann", 4)
    late = dump(week.path / "late" / attempt("cy", "06-09-00-00"), work(**RIGHT)).parent
    # They outnumber the class, as a second section may.
    for name in ("dee", "eve"):
        (late / attempt(name, "05-09-00-00")).write_text("{")
    others = {"cy": "4.1", "dee": "", "eve": ""}
    shutil.rmtree(week.inbox)
    assert "run this again with --add" in week.grade(late)
    assert week.column() == others
    week.grade("--add", late)
    assert week.column() == {"ann": "9", "bo": "3.2"} | others


def test_a_worksheet_that_is_older_than_the_files_is_noticed(
    course, work, tmp_path, capsys, in_this_process
):
    def worksheet(day):
        return week.file(
            "sheet.csv",
            "Identifier,Full name,Grade,Last modified (submission),Last modified (grade)\n"
            f'Participant 11,Ada Quill,,"{day} October 2026, 4:00 PM",-\n',
        )

    week = Week(tmp_path, course, capsys)
    path = dump(week.inbox / "Ada Quill_11_assignsubmission_file" / "a.ipynb", work(**RIGHT))
    assert "Download both" not in week.grade(week.inbox, "--sheet", worksheet(5), *POLICY)
    dump(path, work(**RIGHT), "utf-16")
    assert "Download both again" in week.grade(week.inbox)
    assert "Download both" not in week.grade("--sheet", worksheet(6))
    assert week.column() == {"Ada Quill_11": "4.1"}


def test_a_run_is_skipped_only_when_nothing_has_changed(week, work, monkeypatch):
    def reword():
        cells = tiny.solution_cells()
        cells[2].source = "## Task 1: renamed"
        tiny.make_course(week.course, cells)

    code = "import sys, qtlib.cli as c, qtlib.course.grading.grade; "
    code += "c.main(sys.argv[1:]); print('nbgrader' in sys.modules)"
    command = [sys.executable, "-c", code, "grade", "07", week.inbox, "--out", week.out, *POLICY]
    said = subprocess.check_output(command, cwd=week.course, text=True)
    assert "Nothing has changed" in said and "Late: bo" in said and said.endswith("False\n")

    changes = [
        lambda: week.mark("ann", 1),
        lambda: (week.out / "grades.csv").write_text("my own"),
        (week.out / "feedback" / "ann.html").unlink,
        reword,
        lambda: week.file("sheet.csv", SHEET.replace("18", "19")),
        lambda: dump(week.inbox / attempt("bo", "05-16-00-00"), work()),
    ]
    for change in changes:
        change()
        for is_skipped in (False, True):
            said = week.grade(week.inbox, "--sheet", week.path / "sheet.csv")
            assert ("Nothing has changed" in said) == is_skipped
    assert "renamed" in page(week.out, "ann") and (week.out / "grades-kept-1.csv").exists()

    # A mark that is entered during a run is not taken for one that the run has seen.
    def marking(step, student, score):
        def meanwhile(*given):
            monkeypatch.setattr(run.Run, step.__name__, step)
            done = step(*given)
            week.mark(student, score)
            return done

        monkeypatch.setattr(run.Run, step.__name__, meanwhile)

    marking(run.Run._report, "ann", 2)
    marking(run.Run.write, "bo", 4)
    week.grade("--late-penalty", "0%/day")
    assert week.column() == {"ann": "7", "bo": "5"}
    week.grade()
    assert week.column() == {"ann": "7", "bo": "9"}
