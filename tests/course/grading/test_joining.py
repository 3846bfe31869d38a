"""What the folder remembers, and whose work counts after --add, with no notebook run."""

import os
import shutil
import zipfile
from contextlib import ExitStack

import pytest

from qtlib.course import CourseError
from qtlib.course.grading import joining
from qtlib.course.grading.choices import KEPT, Choices, Request
from qtlib.course.grading.intake.roster import Person, Roster
from tests.course.tiny import NAME, zipped

PEOPLE = [("101", "quillada", "Quill, Ada"), ("102", "marshbo", "Marsh, Bo")]
PEOPLE += [("103", "thorncy", "Thorn, Cy")]
ROSTER = Roster(
    "Canvas",
    {id: Person(id, f"{login}_{id}", name, frozenset({id, login})) for id, login, name in PEOPLE},
)
CLASS = {"quillada_101_9001_a.ipynb": b"ada", "marshbo_102_9002_a.ipynb": b"bo"}
FIRST = {"marshbo_102": b"bo", "quillada_101": b"ada"}


class Folder:
    """Each file is deleted once it has been given."""

    def __init__(self, path):
        self.desk, self.out, self.groups, self.roster = path / "desk", path / "out", None, ROSTER
        self.out.mkdir()

    def give(self, name=None, content=None, **request):
        path = name and self.desk / name
        if isinstance(content, dict) and name.endswith(".zip"):
            content = zipped(content)
        for below, data in content.items() if isinstance(content, dict) else [("", content)]:
            if name:
                (path / below).parent.mkdir(parents=True, exist_ok=True)
                (path / below).write_bytes(data)
                os.utime(path / below, (1e9, 1e9))
        asked, self.said = Request(**request), []
        choices = Choices.load(self.out).updated(path, asked)
        with ExitStack() as stack:
            everybody = joining.gather(
                stack,
                self.out,
                choices,
                asked.undo_add,
                NAME,
                self.roster,
                self.groups,
                self.said.append,
            )
            choices.save(self.out)
            counted = {c.name: c.works[0].student.files[-1][1].read() for c in everybody}
        shutil.rmtree(self.desk, ignore_errors=True)
        return counted


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    assert folder.give("submissions.zip", CLASS) == FIRST
    return folder


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("thorncy.ipynb", b"cy"),
        ("Cy Thorn.ipynb", b"cy"),
        ("thorncy_LATE_103_9003_a.ipynb", b"cy"),
        ("thorncy.zip", {f"{NAME}.ipynb": b"cy"}),
        ("thorncy", {f"{NAME} (1).ipynb": b"cy"}),
        ("thorncy_103_9003_work.zip", {"mine.ipynb": b"cy"}),
        ("late", {"thorncy.ipynb": b"cy"}),
        ("submissions.zip", {"thorncy_LATE_103_9003_a.ipynb": b"cy"}),
        ("submissions.zip", CLASS | {"thorncy_LATE_103_9003_a.ipynb": b"cy"}),
    ],
)
def test_added_work_joins_the_class_and_stays(folder, name, content):
    whole = FIRST | {"thorncy_103": b"cy"}
    assert folder.give(name, content, add=True) == whole
    assert folder.give() == whole == folder.give("again.zip", CLASS)
    assert folder.give(undo_add=("thorncy_103",)) == FIRST == folder.give()


def test_added_work_counts_until_something_newer_comes(folder):
    def ada(*given, **request):
        return folder.give(*given, **request)["quillada_101"]

    assert ada("quillada.ipynb", b"mended", add=True) == b"mended"
    assert ada("fresh", CLASS | {"thorncy_103_9003_a.ipynb": b"cy"}) == b"mended"
    assert ada("Ada Quill.ipynb", b"mended again", add=True) == b"mended again"
    newer = {"quillada_101_9009_a.ipynb": b"newer", "marshbo_102_9002_a.ipynb": b"bo"}
    assert ada("fresher.zip", newer) == b"newer" == ada()
    assert "The download now has work of quillada_101, which counts" in folder.said[0]
    assert ada("quillada.ipynb", b"mended", add=True) == b"mended"
    for _ in range(2):
        assert ada(undo_add=("quillada.ipynb",)) == b"newer"


def test_a_later_download_is_added_without_a_line_for_everybody(folder):
    later = CLASS | {"thorncy_103_9003_a.ipynb": b"cy"}
    assert folder.give("later.zip", later, add=True) == FIRST | {"thorncy_103": b"cy"}
    assert folder.said == [
        "Added: thorncy_103, from later.zip.",
        "Submissions in later.zip that the folder has already: 2.",
    ]


@pytest.mark.parametrize("add", [False, True])
def test_a_later_download_does_not_bring_back_what_was_replaced(folder, add):
    later = CLASS | {"thorncy_103_9003_a.ipynb": b"cy"}
    folder.give("later.zip", later, add=True)
    folder.give("quillada.ipynb", b"ada's mended", add=True)
    mended = folder.give("thorncy.ipynb", b"cy's mended", add=True)
    assert mended == FIRST | {"quillada_101": b"ada's mended", "thorncy_103": b"cy's mended"}
    latest = later | {"marshbo_102_9009_a.ipynb": b"bo's second"}
    assert folder.give("latest.zip", latest, add=add) == mended | {"marshbo_102": b"bo's second"}


def test_an_earlier_attempt_counts_if_it_is_added(folder):
    assert folder.give("both.zip", CLASS | {"quillada_101_9009_a.ipynb": b"late"}) != FIRST
    assert folder.give("quillada_101_9001_a.ipynb", b"ada", add=True) == FIRST


def test_with_no_sheet_a_student_does_not_get_a_second_row(folder):
    folder.roster = Roster()
    for name in ("Ada Quill", "quillada", "101"):
        with pytest.raises(CourseError, match="may be the work of quillada_101"):
            folder.give(f"{name}.ipynb", b"new", add=True)
    assert folder.give("quillada_101.ipynb", b"new", add=True) == FIRST | {"quillada_101": b"new"}
    assert len(folder.give("Cy Thorn.ipynb", b"cy", add=True)) == 3


def test_a_download_that_is_replaced_is_still_in_the_folder(folder):
    assert folder.give("again", {"quillada_101_9003_a.ipynb": b"new"}) == {"quillada_101": b"new"}
    [old] = (folder.out / KEPT).glob("*/submissions.zip")
    assert zipfile.Path(old, "marshbo_102_9002_a.ipynb").read_bytes() == b"bo"


def test_a_member_adds_for_the_group(folder):
    folder.groups = {"Red": ["quillada", "thorncy"]}
    assert folder.give("thorncy.ipynb", b"ours", add=True) == FIRST | {"quillada_101": b"ours"}


@pytest.mark.parametrize(
    ("name", "complaint"),
    [(f"{NAME} (2).ipynb", "does not say whose"), ("dee.ipynb", "give a fresh --sheet")],
)
def test_work_of_nobodys_is_not_added(folder, name, complaint):
    with pytest.raises(CourseError, match=f"cannot be added.*{complaint}"):
        folder.give(name, b"?", add=True)
    assert folder.give() == FIRST and len(list((folder.out / KEPT).iterdir())) == 1


@pytest.mark.parametrize(
    ("asked", "complaint"),
    [
        (dict(add=True), "--add needs the notebook"),
        (dict(undo_add=("marshbo_102",)), "none to take back"),
        (dict(given={"late-penalty": "5%/day"}), "--late-penalty means nothing without --due"),
        (dict(given={"scale": True}), "--scale means nothing without --sheet"),
        (dict(given={"due": "2026-10-05"}, forget=("due",)), "both given and to be forgotten"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(folder, asked, complaint):
    with pytest.raises(CourseError, match=complaint):
        folder.give(**asked)


def test_nothing_can_be_added_to_a_folder_that_keeps_no_class(tmp_path):
    with pytest.raises(CourseError, match="grade the whole download into it first"):
        Folder(tmp_path).give("thorncy.ipynb", b"cy", add=True)


def test_an_option_holds_until_it_is_changed_or_forgotten(folder, tmp_path):
    (sheet := tmp_path / "sheet.csv").write_text("this week")
    folder.give(given={"sheet": sheet, "scale": True, "due": "A", "late-penalty": "B"})
    folder.give(given={"due": "C"})
    sheet.write_text("next week")
    choices = Choices.load(folder.out)
    assert choices.options == {"due": "C", "late-penalty": "B", "scale": True}
    assert choices.copies["sheet"].path(folder.out).read_text() == "this week"
    assert "sheet.csv has changed, but the kept copy is used" in list(choices.reminders())[1]
    folder.give(forget=("due", "sheet"))
    choices = Choices.load(folder.out)
    assert (choices.options, list(choices.copies)) == ({}, ["download"])


def test_a_backup_of_the_folder_keeps_the_dates_that_choose_among_files(folder, tmp_path):
    folder.give("inbox", {"quillada/a.ipynb": b"ada"})
    backup = shutil.copytree(folder.out, tmp_path / "backup", copy_function=shutil.copyfile)
    with Choices.load(backup).copies["download"].opened(backup) as found:
        assert [upload.time for upload in found if upload.open] == [1e9]


def test_a_complaint_about_a_kept_table_names_the_original(folder, tmp_path):
    (path := tmp_path / "more.csv").write_text("a table")
    folder.give(given={"due": "A", "extensions": path})
    with (
        pytest.raises(CourseError) as caught,
        Choices.load(folder.out).table("extensions", folder.out) as kept,
    ):
        raise CourseError(f"{kept}: mend it.")
    assert str(caught.value) == f"{path}: mend it. Then give --extensions again."
