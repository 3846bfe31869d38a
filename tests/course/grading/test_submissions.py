"""From a folder or a platform's zip to each student's notebook. Nothing is run here."""

import io
import os
import zipfile

import pytest

from qtlib.course import CourseError
from qtlib.course.grading.intake import students, submissions, uploads
from qtlib.course.notebooks import ipynb
from tests.course import tiny
from tests.course.tiny import NAME, RIGHT, cell, dump, zipped

FILE = f"{NAME}.ipynb"
RECEIPT = "Name: Made Up ({})\nAssignment: HW_7\n"


@pytest.fixture
def read(work):
    """Return each student's first answer and remarks, or the reason why there are none."""

    def outcome(student):
        try:
            found = submissions.choose(student, work())
        except CourseError as error:
            return str(error)
        return "; ".join([cell(found.notebook, "wait").source, *found.remarks])

    def read(path):
        with uploads.opened(path) as found:
            return {student.name: outcome(student) for student in students.group(found, NAME)}

    return read


@pytest.fixture(params=["zip", "wrapped zip", "folder"])
def download(request, tmp_path, work, read):
    """Read {name: answer or bytes} as downloaded, zipped again by macOS, or unpacked."""

    def download(entries):
        entries = {k: work(wait=v) if isinstance(v, str) else v for k, v in entries.items()}
        if request.param == "wrapped zip":
            litter = {"__MACOSX/class/._a.ipynb": b"", "class/.DS_Store": b"", "class/": b""}
            entries = {f"class/{name}": content for name, content in entries.items()} | litter
        path = tmp_path / "download.zip"
        path.write_bytes(zipped(entries))
        if request.param == "folder":
            with zipfile.ZipFile(path) as archive:
                archive.extractall(path := tmp_path / "download")
        return read(path)

    return download


def test_a_plain_class(download, work):
    own_zip = zipped({f"week/{FILE}": work(wait="d"), "__MACOSX/week/._x.ipynb": b""})
    found = download(
        {
            "ann.b.ipynb": "a",
            "bo/07_tiny (1).ipynb": "b",
            f"bo/.ipynb_checkpoints/{FILE}": "old",
            "bo/run_1_1000_wait.csv": b"",
            "bo/run_2_1000_wait.csv": b"",
            "cy.IPYNB.txt": "c",
            "di.zip": own_zip,
            "Zoe\u0308/a/b.ipynb": "z",
            "nobody/": b"",
            "Thumbs.db": b"",
        }
    )
    nobody = "No file was handed in."
    assert found == {"ann.b": "a", "bo": "b", "cy": "c", "di": "d", "Zoë": "z", "nobody": nobody}


def test_canvas(download, work):
    found = download(
        {
            f"leeann_11_9001_{FILE}": "old",
            "leeann_LATE_11_10002_07_tiny-1.ipynb": "new",
            f"leeann_12_9003_{FILE}": "namesake",
            "王明_13_9004_作业.ipynb": "w",
            "_14_9005_work.zip": zipped({FILE: work(wait="zipped")}),
            "bo_15_link.html": b"<html>",
            "added by hand.ipynb": "h",
        }
    )
    assert "web page" in found.pop("bo_15")
    assert found == {
        "leeann_11": "new; of 2 files, graded 07_tiny-1.ipynb, the latest with answers; "
        "Canvas marks it as late",
        "leeann_12": "namesake",
        "王明_13": "w",
        "14": "zipped",
        "added by hand": "h",
    }


def called(files, known=None):
    found = [uploads.Upload(tuple(name.split("/")), open=io.BytesIO) for name in files.split()]
    return [student.name for student in students.group(found, NAME, known)]


@pytest.mark.parametrize(
    ("files", "known", "names"),
    [
        ("team_2_103_9002_07_a.ipynb", None, "team_2_103"),
        ("team_1_101_9001_a.ipynb team_2_LATE_103_9002_a.ipynb", None, "team_1_101 team_2_103"),
        ("team_2_103_text.html 7_104_9004_a.ipynb", None, "7_104 team_2_103"),
        ("lab_204_103_9002_a.ipynb bo_102_9001_a.ipynb", None, "bo_102 lab_204_103"),
        ("lab_204_103_9002_a.ipynb", {"103": "Thorn, Cy"}, "lab_204_103"),
        ("team_2_103_9002_a.ipynb", {"2": "Quill, Ada", "103": "Thorn, Cy"}, "team_2_103"),
        ("李明_12_9002_2026_a.ipynb", None, "李明_12"),
        ("quillada_101_9001_7654321_a.ipynb", None, "quillada_101"),
        ("quillada_2_903_104_a.ipynb", {"2": "Quill, Ada", "903": "Bo"}, "quillada_2"),
        ("quillada_101_9001_a.ipynb marshada_101_9002_a-1.ipynb", None, "marshada_101"),
        (
            "anon_kT4xQ_9001_a.ipynb anon_kT4xQ_9002_b.pdf LATE_anon_12345_9003_a.ipynb",
            None,
            "anon_12345 anon_kT4xQ",
        ),
        ("anon_12345_9003_a.ipynb", None, "anon_12345"),
        ("Default_assignsubmission_file_a.ipynb Default_assignsubmission_file/b", None, "Default"),
        ("Red_12_assignsubmission_file/a Bo_12_assignsubmission_file/a", None, "Bo_12 Red_12"),
        ("HW_7_a_b_attempt_2026-01-30-15-42-17_a.ipynb", {"a_b": "", "b": ""}, "a_b"),
    ],
)
def test_the_id_is_found_whatever_the_name(files, known, names):
    assert called(files, known) == names.split()


def test_brightspace(download):
    ada, zoe = "4101-77001 - Ada Quill", "4102-77001 - Zoe\u0308 Lee - Marsh-Vale"
    found = download(
        {
            f"{ada} - Oct 10, 2026 105 PM/{FILE}": "new",
            f"{ada} - Oct 10, 2026 1259 PM/{FILE}": "old",
            f"{ada} - Oct 9, 2026 1115 PM/{FILE}": "older",
            f"4103-77001 - Ada Quill - Oct 5, 2026 900 AM - a - b_12_2026_{FILE}": "namesake",
            f"{zoe} - 5 oct. 2026 21 h 15/{FILE}": "z",
            f"4104-77001 - Cy - 05_06_2026 900/{FILE}": "one",
            f"4104-77001 - Cy - Oct 5, 2026 900 AM/{FILE}": "other",
            "index.html": b"<html>",
        }
    )
    assert found.pop("Ada Quill_4101").startswith("new; of 3 files")
    assert "neither is clearly the later" in found.pop("Cy_4104")
    assert found == {"Ada Quill_4103": "namesake", "Zoë Lee - Marsh-Vale_4102": "z"}


METADATA = """\
---
submission_801:
  :submitters:
  - :name: "Zo\\xEB O'Neil-Lee"
    :sid: 0071
    :email: Zoe@example.edu
  :history:
  - :submitters:
    - :name: Somebody Else
...
submission_802:
  :submitters:
  - :name: Cy Thorn
    :sid: none
  - :name: Bo Marsh
    :sid: none
submission_803:
  :submitters:
  - :name: Ann Lee
submission_804:
  :submitters:
  - :name: Ann Lee
    :sid:
"""


def test_gradescope(download):
    entries = {f"assignment_55_export/submission_80{i}/{FILE}": f"{i}" for i in range(1, 5)}
    assert download(
        entries | {"assignment_55_export/submission_metadata.yml": METADATA.encode()}
    ) == {
        "Zoë O'Neil-Lee_zoe@example.edu": "1",
        "Bo Marsh + Cy Thorn": "2",
        "Ann Lee_submission_803": "3",
        "Ann Lee_submission_804": "4",
    }


@pytest.mark.parametrize(
    ("metadata", "message"),
    [
        (METADATA.replace("801", "805"), "does not say whose submission_801"),
        ("submission_801:\n  :submitters: []", "does not say whose submission_801"),
        ("submission_801: [", "damaged"),
        ("submission_801:\n  :users: []", "unknown form"),
        ("- submission_801", "unknown form"),
    ],
    ids=range(5),
)
def test_gradescopes_metadata_must_name_everybody(tmp_path, read, metadata, message):
    entries = {f"submission_801/{FILE}": b"", "submission_metadata.yml": metadata.encode()}
    (tmp_path / "a.zip").write_bytes(zipped(entries))
    with pytest.raises(CourseError, match=message):
        read(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("Lee, Ann(al1)/Submission attachment(s)/a.ipynb|grades.csv", "Sakai"),
        ("HW/Lee, Ann(al1)/Submission attachment(s)/a.ipynb|HW/grades.csv", "Sakai"),
        ("Submitted files/Ann/7/a.ipynb|Working files/Ann/7/a.ipynb", "Teams"),
        (
            "Lee, Ann - s1/Revision 1 - On time/a.ipynb|Bo - s2/Revision 1 - Late/a.ipynb",
            "Schoology",
        ),
        ("Ann/7/Version 1/a.ipynb|Bo/7/Version 2/a.ipynb", "Teams"),
        ("ann+07+2026-10-05 09:00:00.1 UTC+x/a.ipynb|bo.ipynb", "nbgrader collect"),
        ("submission_801/a.ipynb|submission_802/a.ipynb", "Gradescope, without"),
        ("4101-77001 - Ada Quill - Oct 5/a.ipynb|index.html", "like Brightspace's"),
        ("4101-77001_-_Ada_Quill_-_Oct_5_2026_900_AM/a.ipynb|index.html", "like Brightspace's"),
        ("HW_ann_attempt_2026-01-30_a.ipynb", "like Blackboard's"),
        ("Ann 21 assignsubmission file/a.ipynb|bo.ipynb", "like Moodle's"),
        ("ann 2026-10-05 0900.ipynb|ann 2026-10-06 1015.ipynb", "attempts, and not students"),
        (f"{FILE}|{NAME} (1).ipynb", "do not say whose"),
    ],
    ids=range(13),
)
def test_a_download_that_would_be_misread_is_refused(names, message):
    found = [uploads.Upload(tuple(name.split("/")), open=io.BytesIO) for name in names.split("|")]
    with pytest.raises(CourseError, match=f"no known form.*{message}"):
        students.group(found, NAME)


def test_a_folder_of_students_is_not_taken_for_one_student():
    def group(*names):
        found = [uploads.Upload(tuple(name.split("/")), open=io.BytesIO) for name in names]
        return [student.name for student in students.group(found, NAME)]

    with pytest.raises(CourseError, match=r"'Section A' seems to hold .* several students"):
        group("Section A/ann.ipynb", "Section A/bo.ipynb", "Section B/cy.ipynb")
    with pytest.raises(CourseError, match="'late' seems to hold"):
        group("ann.ipynb", f"late/bo/{FILE}", f"late/cy/{FILE}")
    # A pair may be called after their bench, and keep a draft.
    assert group(f"Lab 1/{FILE}", "Lab 1/draft.ipynb", "Lab 2/a.ipynb") == ["Lab 1", "Lab 2"]


def test_a_plain_name_may_have_a_date_or_an_attempt_in_it():
    names = "ann_2026-10-05 bo_2026-10-05 cy_attempt_2 submission_1"
    assert called(names.replace(" ", ".ipynb ") + ".ipynb") == names.split()


def test_moodle(download):
    found = download(
        {
            f"Zoë O'Neil_21_assignsubmission_file_/{FILE}": "a",
            "Zoë O'Neil_21_assignsubmission_onlinetext_/onlinetext.html": b"<p>",
            f"Zoë O'Neil_22_assignsubmission_file/{FILE}": "b",
            f"Иван_23_assignsubmission_file_{FILE}": "first",
            "Иван_23_assignsubmission_file_07_tiny (1).ipynb": "second",
        }
    )
    assert found.pop("Иван_23").startswith("second; of 2 files")
    assert found == {"Zoë O'Neil_21": "a", "Zoë O'Neil_22": "b"}


@pytest.mark.parametrize(("users", "receipts"), [(("s_1", "s_2"), True), (("a_b", "b"), False)])
def test_blackboard(download, users, receipts):
    one, two = users
    attempts = [(one, "2026-02-01-09-00-00", "new"), (one, "2026-01-30-15-42-17", "old")]
    entries = {}
    for user, when, answer in [*attempts, (two, "2026-01-30-15-42-17", "other")]:
        entries[f"HW_7_{user}_attempt_{when}_{FILE}"] = answer
        if receipts:
            entries[f"HW_7_{user}_attempt_{when}.txt"] = RECEIPT.format(user).encode()
    latest = f"new; of 2 files, graded {FILE}, the latest with answers"
    assert download(entries) == {one: latest, two: "other"}


@pytest.mark.parametrize(
    "names",
    [
        ["hw_7_2026_ann.ipynb", "hw_7_2026_bo.ipynb"],
        ["hw_7_1001_ann.ipynb", "hw_7_1002_bo.ipynb"],
        ["ann/hw_1_2026_x.ipynb", "bo/hw_1_2026_x.ipynb"],
        ["07_tiny_ann.ipynb", "07_tiny_bo.ipynb"],
        ["ann.ipynb", "ann-1.ipynb"],
    ],
)
def test_two_students_are_never_merged(download, names):
    assert sorted(download(dict(zip(names, "ab", strict=True))).values()) == ["a", "b"]


def test_a_download_inside_the_folder_is_not_one_student(download, work):
    inner = zipped({f"a_1_9001_{FILE}": work(wait="a"), f"b_2_9002_{FILE}": work(wait="b")})
    export = zipped({f"export/submission_80{i}/{FILE}": work(wait=f"{i}") for i in range(2)})
    found = download({"all.zip": inner, "export.zip": export, "cy.ipynb": "c"})
    assert "several students" in found["all"] and "several students" in found["export"]


@pytest.mark.parametrize("files", [[FILE, "07_tiny (1).ipynb"], ["mine.ipynb"], [f"{NAME}/{FILE}"]])
def test_one_student_is_not_a_class(tmp_path, work, read, files):
    for name in [*files, "notes.txt"]:
        dump(tmp_path / "ann" / name, work())
    assert list(read(tmp_path)) == ["ann"]


def test_any_name_becomes_one_safe_folder_of_its_own(tmp_path, work, read):
    names = ["../../up", "/root", "C:\\x\\y", "Ann", "ann", "con", "<b>", "a\nb", "dot."]
    names += ["é" * 200 + "1", "é" * 200 + "2"]
    entries = {f"{name}.ipynb": work(wait=f"{i}") for i, name in enumerate(names)}
    (tmp_path / "a.zip").write_bytes(zipped(entries))
    found = read(tmp_path / "a.zip")
    assert sorted(map(int, found.values())) == list(range(len(names)))
    assert len({name.casefold() for name in found}) == len(names)
    for name in found:
        assert name.isprintable() and not set(name) & set('<>:"/\\|?*')
        assert len(name.encode()) < 200 and name != "con" and name == name.strip(". ")
    assert list(tmp_path.iterdir()) == [tmp_path / "a.zip"]


def test_a_name_in_unmarked_utf8_is_read(tmp_path, work, read):
    content = zipped({"Zo##.ipynb": work(wait="z")}).replace(b"Zo##", "Zoë".encode())
    (tmp_path / "a.zip").write_bytes(content)
    assert read(tmp_path / "a.zip") == {"Zoë": "z"}


def test_of_the_whole_course_only_the_students_exercise_counts(download, course, work):
    solution = (course / "solutions" / NAME / FILE).read_bytes()
    whole = {
        f"exercises/{NAME}/{FILE}": work(wait="mine"),
        "exercises/08_next/08_next.ipynb": b"{}",
        f"solutions/{NAME}/{FILE}": solution,
    }
    found = download({"ann.zip": zipped(whole), "bo.ipynb": solution})
    assert found["ann"].startswith("mine; of 2 files")
    assert "copy of the instructor's notebook" in found["bo"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(tmp_path, work, read, encoding):
    dump(tmp_path / "a.ipynb", work(wait="ρ → 1\r\nSo."), encoding)
    assert read(tmp_path) == {"a": "ρ → 1\nSo."}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "empty"),
        (b'{"cells": [{"source": "wa', "cut off"),
        (b"%PDF-1.7", "a PDF"),
        (b'{"cells": "\xe9"}', "UTF-8"),
        (b"[1, 2]", "no list of cells"),
        (b"[" * 100_000, "damaged"),
        (b'{"cells": [{"source": 3, "metadata": null}], "metadata": 7}', "too few"),
        (b'{"cells": [' + b"{}," * 1000 + b"{}]}", "over 1000 cells"),
        (b'{"cells": [{"source": "' + b"x" * 5_000_001 + b'"}]}', "characters are typed"),
    ],
    ids=range(9),
)
def test_what_is_not_a_notebook_gets_a_reason(tmp_path, read, content, reason):
    (tmp_path / "a.ipynb").write_bytes(content)
    assert read(tmp_path)["a"].startswith("a.ipynb: ") and reason in read(tmp_path)["a"]


def test_what_is_too_large_is_refused_unread(tmp_path, work, read, monkeypatch):
    bomb = zipped({FILE: b" " * (ipynb.MAX_MEGABYTES * 10**6 + 1)})
    many = zipped({f"{i}.ipynb": b"" for i in range(submissions.MAX_FILES + 1)})
    deep = zipped({"a.zip": zipped({"b.zip": zipped({FILE: work(**RIGHT)})})})
    entries = {"bomb.zip": bomb, "many.zip": many, "deep.zip": deep, "ann.ipynb": work(wait="a")}
    (path := tmp_path / "class.zip").write_bytes(zipped(entries))
    found = read(path)
    assert "over 100 MB" in found["bomb"] and "over 100 notebooks" in found["many"]
    assert "zip archive" in found["deep"] and found["ann"] == "a"

    monkeypatch.setattr(uploads, "MAX_ENTRIES", 3)
    with pytest.raises(CourseError, match="over 3 files"):
        read(path)
    monkeypatch.setattr(uploads, "MAX_ARCHIVE_MEGABYTES", 0.001)
    with pytest.raises(CourseError, match="Unpack it"):
        read(path)


def test_a_damaged_entry_costs_only_its_student(tmp_path, work, read):
    content = zipped({"ann.ipynb": work(wait="a"), "bo.ipynb": work(wait="b")})
    (path := tmp_path / "class.zip").write_bytes(content[:200] + bytes(20) + content[220:])
    assert "cannot be read" in read(path)["ann"] and read(path)["bo"] == "b"
    path.write_bytes(content[:-100])
    with pytest.raises(CourseError, match="not a zip, or it is cut off"):
        read(path)


def test_of_several_files_the_latest_with_answers_counts(tmp_path, work, read):
    dump(tmp_path / "bo.ipynb", work())
    versions = {"old": work(wait="old"), "new": work(wait="new"), "blank": work(), "bad": "{"}
    for hour, (name, notebook) in enumerate(versions.items()):
        os.utime(dump(tmp_path / "ann" / f"{name}.ipynb", notebook), (0, 1e9 + 3600 * hour))
    before = tiny.snapshot(tmp_path)
    assert read(tmp_path)["ann"].startswith("new; of 4 files, graded new.ipynb")
    assert "passed over bad.ipynb" in read(tmp_path)["ann"]
    assert tiny.snapshot(tmp_path) == before

    os.utime(tmp_path / "ann" / "new.ipynb", (0, 1e9))
    assert "neither is clearly the later" in read(tmp_path)["ann"]
