"""Running `qtlib grade` again: after changes, after marking, and after being killed."""

import shutil
import subprocess
import sys
import time
import uuid

import psutil
import pytest
from nbgrader.api import Gradebook

from qtlib.course import CourseError
from qtlib.course.grading import folder
from qtlib.course.grading.grade import grade
from qtlib.course.grading.isolation import Limits, autograde, workers
from qtlib.course.grading.marks import Record
from tests.course import tiny
from tests.course.tiny import NAME, RIGHT, code, dump, page, rows

pytestmark = pytest.mark.xdist_group("regrade")


class Week:
    def __init__(self, course, path, quick_grade):
        self.course, self.quick_grade = course, quick_grade
        self.inbox, self.out = path / "inbox", path / "out"

    def grade(self, **options):
        return self.quick_grade(self.course, "07", self.inbox, self.out, **options)

    def mark(self, student, score, comment=None):
        with Gradebook(f"sqlite:///{self.out / 'gradebook.db'}") as gradebook:
            found = gradebook.find_grade("why", NAME, NAME, student)
            found.manual_score, found.needs_manual_grade = score, score is None
            gradebook.find_comment("why", NAME, NAME, student).manual_comment = comment
            gradebook.db.commit()

    def row(self, student):
        row = rows(self.out)[student]
        return row["score"], row["manual_pending"]

    def revise(self, cells):
        tiny.make_course(self.course, cells)


@pytest.fixture
def week(course, work, tmp_path, quick_grade):
    """Two students graded, and the first one marked."""
    week = Week(shutil.copytree(course, tmp_path / "course"), tmp_path, quick_grade)
    dump(week.inbox / "ann.ipynb", work(**RIGHT))
    dump(week.inbox / "bo.ipynb", work(wait="wait = 12"))
    assert week.grade().ran == ["ann", "bo"]
    week.mark("ann", 3.5, "Good <3")
    return week


def test_the_download_of_another_week_is_refused_and_changes_nothing(week, work):
    other = work(**RIGHT)
    other.metadata.qtlib["assignment"] = "08_other"
    dump(week.inbox / "ann.ipynb", other)
    (week.inbox / "bo.ipynb").write_text("cut off")
    before = tiny.snapshot(week.out)
    with pytest.raises(CourseError, match=r"left as it was.*notebook of 08_other"):
        week.grade()
    assert tiny.snapshot(week.out) == before


def test_only_what_changed_is_graded_again_and_marks_follow_the_answer(week, work):
    assert week.grade().ran == []
    assert week.row("ann") == ("8.5", "0") and "Good &lt;3" in page(week.out, "ann")
    before = tiny.snapshot(week.out / "feedback"), rows(week.out)

    # Saving again with outputs, or rewording the task, changes no score.
    saved = work(**RIGHT)
    tiny.cell(saved, "wait").execution_count = 3
    dump(week.inbox / "ann.ipynb", saved, "utf-16")
    cells = tiny.solution_cells()
    cells[0].source += ", reworded"
    week.revise(cells)
    assert week.grade().ran == []
    assert (tiny.snapshot(week.out / "feedback"), rows(week.out)) == before

    dump(week.inbox / "ann.ipynb", work(**RIGHT | {"why": "Second thoughts."}))
    assert week.grade().ran == ["ann"]
    assert week.row("ann") == ("5", "4") and "earlier version" in rows(week.out)["ann"]["note"]

    # The marked answer gets its mark back, though another answer and the set of tests changed.
    dump(week.inbox / "ann.ipynb", work(**RIGHT | {"wait": "wait = 15"}))
    week.revise([*cells, tiny.graded(code("0.5"), "bonus_test", points=1)])
    assert week.grade().ran == ["ann", "bo"]
    assert week.row("ann") == ("7", "0") and "Good &lt;3" in page(week.out, "ann")

    week.mark("ann", None)
    assert week.grade(limits=Limits(seconds=61)).ran == ["ann", "bo"]
    assert week.row("ann") == ("3.5", "4")
    assert not list(week.out.glob("*-kept-*"))


def test_no_score_goes_stale_and_nothing_of_the_instructors_is_lost(week, work, monkeypatch):
    (week.out / "grades.csv").write_text("my own column")
    dump(week.inbox / "ann.ipynb", work(**RIGHT | {"wait": "wait = 15"}))
    (week.inbox / "bo.ipynb").unlink()
    with monkeypatch.context() as patch:
        patch.setattr(autograde, "run_cells", lambda *_, **__: 1 / 0)
        said = week.grade().said
    [row] = rows(week.out).values()
    assert (row["score"], row["status"]) == ("", "ungraded") and "ZeroDivisionError" in row["note"]
    assert "Score" not in page(week.out, "ann")
    assert [path.name for path in (week.out / "feedback").iterdir()] == ["ann.html"]
    with Gradebook(f"sqlite:///{week.out / 'gradebook.db'}") as gradebook:
        assert gradebook.assignment_submissions(NAME) == []
    assert "left out: bo" in said
    assert (week.out / "grades-kept-1.csv").read_text() == "my own column"

    assert week.grade().ran == ["ann"]
    assert week.row("ann") == ("6.5", "0")


def test_a_stop_at_any_step_loses_no_mark(week, work, monkeypatch):
    steps = [
        (folder.CourseFolder, "save"),
        (Gradebook, "remove_submission"),
        (folder.convert, "release"),
        (Record, "restore"),
        (folder.CourseFolder, "write"),
    ]

    def stop(*_):
        raise KeyboardInterrupt

    for number, (owner, step) in enumerate(steps):
        dump(week.inbox / "ann.ipynb", work(**RIGHT | {"wait": f"wait = 12  # {number}"}))
        cells = tiny.solution_cells()
        cells[0].source += f", wording {number}"
        week.revise(cells)
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(owner, step, stop)
            week.grade()
        assert not (week.out / "grades.csv").exists()
    assert week.grade().ran == []
    assert week.row("ann") == ("8.5", "0")
    assert not list(week.out.glob("*-kept-*"))


def wait_until(happened):
    deadline = time.monotonic() + 300
    while not happened():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def sleeper(work, marker):
    command = f"[sys.executable, '-c', 'import time; time.sleep(600)', '{marker}']"
    return work(wait=f"import subprocess, sys\nsubprocess.run({command})")


def test_a_killed_run_leaves_no_process_and_resumes(week, work):
    marker = str(uuid.uuid4())
    dump(week.inbox / "ann.ipynb", work(**RIGHT | {"wait": "wait = 15"}))
    dump(week.inbox / "bo.ipynb", sleeper(work, marker))
    command = ["-m", "qtlib", "grade", "07", week.inbox, "--out", week.out, "--jobs", "1"]
    with subprocess.Popen([sys.executable, *command], cwd=week.course) as grader:
        try:
            wait_until(lambda: tiny.running(marker) and (week.out / "feedback/ann.html").exists())
            with pytest.raises(CourseError, match="Another `qtlib grade`"):
                week.grade()
            family = psutil.Process(grader.pid).children(recursive=True)
        finally:
            grader.kill()

    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_until(lambda: not any(map(alive, family)))
    dump(week.inbox / "bo.ipynb", work(wait="wait = 12"))
    assert week.grade().ran == ["bo"]
    assert (week.row("ann"), week.row("bo")) == (("6.5", "0"), ("2", "0"))


def test_a_worker_that_dies_costs_one_student_one_run(course, work, tmp_path, monkeypatch):
    marker, real_wait = str(uuid.uuid4()), workers.wait
    dump(tmp_path / "inbox" / "ann.ipynb", sleeper(work, marker))
    dump(tmp_path / "inbox" / "bo.ipynb", work(**RIGHT))

    def kill_the_worker(*arguments, **options):
        monkeypatch.setattr(workers, "wait", real_wait)
        wait_until(lambda: tiny.running(marker))
        [child] = tiny.running(marker)
        next(p for p in child.parents() if p.ppid() == psutil.Process().pid).kill()
        return real_wait(*arguments, **options)

    monkeypatch.setattr(workers, "wait", kill_the_worker)
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    ann, bo = grade(course, NAME, inbox, out, jobs=1, limits=Limits(), say=print)
    assert (ann.score, bo.score) == (None, 5) and "died" in ann.note
    assert tiny.running(marker) == []


def test_a_folder_that_is_not_ours_is_left_alone(course, work, tmp_path, quick_grade):
    inbox, out = dump(tmp_path / "inbox" / "ann.ipynb", {}).parent, tmp_path / "out"
    dump(out / "grades.csv", "last year")
    with pytest.raises(CourseError, match="holds other things"):
        quick_grade(course, NAME, inbox, out)
    assert tiny.snapshot(out) == {out / "grades.csv": b'"last year"'}
    with pytest.raises(CourseError, match="must be apart"):
        quick_grade(course, NAME, inbox, inbox / "out")
    quick_grade(course, NAME, inbox, tmp_path / "new")
    tiny.save(tmp_path / "solutions" / "07_other" / "07_other.ipynb", tiny.solution_cells())
    with pytest.raises(CourseError, match="holds the grades of 07_tiny"):
        quick_grade(tmp_path, "07", inbox, tmp_path / "new")
