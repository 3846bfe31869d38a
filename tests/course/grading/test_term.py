"""`qtlib term`, on folders whose results are made up, and on one from the first release."""

import csv
import itertools
import random
import re
import shlex
import sqlite3
import tarfile
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from qtlib import cli, practice
from qtlib.course.grading.reports.ledger import Entry, Ledger, Listed, Section, TaskResult, read
from qtlib.course.grading.reports.sheets import Sheet
from tests.course.tiny import NAME, RIGHT, snapshot, zipped

ANN_IN_CANVAS = dict(platform="Canvas", people=[Listed("11", "leeann_11", "Lee, Ann", [], False)])


def entry(student, score=10, pending=0, platform="", **more):
    """A submission whose id, on a platform, follows the name."""
    owner = {
        "name": student,
        "platform": platform,
        "id": student.rpartition("_")[2] * bool(platform),
    }
    return Entry(student, "graded", score, pending, owner=owner, **more)


def plain(scores, points=10):
    return dict(max_score=points, entries=[entry(name, score) for name, score in scores.items()])


def moodle(*people):
    """A week from (name, number, address, score). With no addresses, there was no worksheet."""
    listed = [
        Listed(f"{n}", f"{who}_{n}", who, [mail], False) for who, n, mail, _ in people if mail
    ]
    entries = [
        entry(f"{who}_{n}", score, platform="Moodle", people=[f"{n}"] * bool(mail))
        for who, n, mail, score in people
        if score is not None
    ]
    return dict(max_score=10, entries=entries, platform="Moodle" * bool(listed), people=listed)


def canvas(*students):
    return dict(max_score=10, entries=[entry(name, platform="Canvas") for name in students])


@pytest.fixture
def term(tmp_path, capsys):
    """Run the command on folders, or on the fields of ledgers, whose assignments are a, b, ..."""

    def term(*weeks, drop=0, out="term.csv", fails=False):
        folders = list(weeks)
        for i, week in enumerate(weeks):
            if isinstance(week, dict):
                (folder := tmp_path / f"week{i}").mkdir(exist_ok=True)
                (folder / "qtlib.json").write_text("{}")
                ledger = Ledger(**{"assignment": chr(ord("a") + i)} | week)
                (folder / "results.json").write_bytes(ledger.serialize())
                folders[i] = folder
        options = ["--out", str(tmp_path / out), "--drop-lowest", str(drop)]
        assert cli.main(["term", *map(str, folders), *options]) == (2 if fails else 0)
        said = capsys.readouterr()
        if fails:
            return said.err
        with (tmp_path / out).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        html = (tmp_path / out).with_suffix(".html").read_text(encoding="utf-8")
        parts = [" ".join(re.sub(r"<[^>]*>", " ", part).split()) for part in html.split("<h2>")]
        by_student = {row["student"]: row for row in rows}
        assert len(by_student) == len(rows)
        return SimpleNamespace(rows=by_student, said=said.out, html=html, parts=parts)

    return term


def cells(found, *columns):
    return {student: [row[c] for c in columns] for student, row in found.rows.items()}


def test_one_who_joins_late_or_leaves_is_told_from_one_who_misses_work(term):
    def week(**scores):
        people = [(who, i, f"{who}@example.edu", s) for i, (who, s) in enumerate(scores.items())]
        return moodle(*people) | dict(marks="a digest")

    weeks = week(idle=None, left=9), week(idle=None, ann=9), week(idle=9, joined=9, ann=9)
    with mock.patch.object(Ledger, "is_behind", return_value=False):  # There is no gradebook.
        found = term(*weeks)
    assert cells(found, "total", "max_total", "note") == {
        "ann": ["18", "30", "not in the platform's sheet for a"],
        "idle": ["9", "30", ""],
        "joined": ["9", "30", "not in the platform's sheet for a, b"],
        "left": ["9", "30", "not in the platform's sheet for b, c"],
    }
    assert "left 90 out out" in found.parts[1].replace("left@example.edu ", "")
    assert "joined late or left: ann; joined; left. Those weeks count as 0." in found.said
    assert "idle" in found.parts[2] and "joined" not in found.parts[2]


def test_each_kind_of_no_score_is_told_apart_and_the_lowest_so_far_is_dropped(term):
    names = ["zero", "absent", "waiting", "broken", "excused"]
    second = dict(
        max_score=20,
        entries=[
            entry("zero", 0, people=["zero"], penalty=4),
            entry("waiting", 1, 3, people=["waiting"]),
            entry("broken", None, None, people=["broken"]),
        ],
        platform="Blackboard",
        people=[Listed(name, name, "", [name], name == "excused") for name in names],
    )
    weeks = plain(dict.fromkeys(names, 6)), second, plain(dict.fromkeys(names, 9))
    found = term(*weeks, drop=1)
    assert cells(found, "b", "total", "max_total", "status", "dropped") == {
        "zero": ["0", "15", "20", "final", "b"],
        "absent": ["not handed in", "15", "20", "final", "b"],
        "waiting": ["1", "15", "20", "provisional", "b"],
        "broken": ["could not be graded", "15", "20", "provisional", "b"],
        "excused": ["excused", "9", "10", "final", "a"],
    }
    assert found.rows["waiting"]["note"] == "b waits for marking (3 points)"
    assert found.rows["zero"]["note"] == "b: 4 off for lateness"
    assert term(*weeks, drop=2).rows["excused"]["total"] == "9"


@pytest.mark.parametrize("drop", range(4))
def test_the_lowest_is_the_least_share_of_its_maximum(term, drop):
    rng, maxima = random.Random(drop), [20, 6, 20, 100]
    scores = {f"s{i}": [rng.randint(0, 2 * top) / 2 for top in maxima] for i in range(40)}
    scores["tied"] = [10, 3, 10, 50]
    weeks = [plain({s: own[i] for s, own in scores.items()}, top) for i, top in enumerate(maxima)]
    for student, row in term(*weeks, drop=drop).rows.items():
        work = list(zip(scores[student], maxima, strict=True))
        kept = max(
            itertools.combinations(work, 4 - drop),
            key=lambda kept: (sum(Fraction(s) / top for s, top in kept), -sum(t for _, t in kept)),
        )
        assert [float(row["total"]), float(row["max_total"])] == list(
            map(sum, zip(*kept, strict=True))
        )


def test_moodles_numbers_are_never_joined_on(term):
    one, two, bo = "ann1@example.edu", "ann2@example.edu", "bo@example.edu"
    found = term(
        moodle(("Ann Lee", 11, one, 1), ("Ann Lee", 12, two, 2), ("Bo Marsh", 13, bo, 3)),
        moodle(("Ann Lee", 12, one, 4), ("Ann Lee", 11, two, None), ("Bo Vale", 14, bo, 6)),
    )
    assert cells(found, "a", "b", "note") == {
        f"Ann Lee ({one})": ["1", "4", ""],
        f"Ann Lee ({two})": ["2", "not handed in", ""],
        "Bo Vale": ["3", "6", ""],
    }
    assert "In doubt" not in found.parts[-1][:10]


def test_a_name_alone_is_used_openly_and_only_if_one_student_has_it(term):
    found = term(
        moodle(("Ann Lee", 11, "", 1), ("Ann Lee", 12, "", 2), ("Zoë Marsh", 13, "", 3)),
        moodle(("Ann Lee", 21, "", 4), ("Marsh Zoe", 11, "", 6)),
        drop=1,
    )
    assert cells(found, "a", "b", "status") == {
        "Ann Lee_11": ["1", "in doubt", "provisional"],
        "Ann Lee_12": ["2", "in doubt", "provisional"],
        "Ann Lee_21": ["in doubt", "4", "provisional"],
        "Marsh Zoe": ["3", "6", "final"],
    }
    assert found.rows["Marsh Zoe"]["note"] == "joined by name alone"
    for text in (found.said, found.parts[-1]):
        assert "Ann Lee_11, of a, may be Ann Lee_21, of b." in text and "by name alone" in text


@pytest.mark.parametrize(
    ("weeks", "rows", "doubt"),
    [
        ([canvas("leeann_11"), canvas("marshann_11")], 1, ""),
        ([canvas("leeann_11"), canvas("leeann_12")], 2, ""),
        ([canvas("leeann_11"), plain({"leeann_11": 1})], 1, ""),
        ([canvas("leeann_11"), plain({"Ann Lee": 1})], 1, "by name alone"),
        ([plain({"ann": 1, "Ann": 2})] * 2, 2, ""),
        ([plain({"student 1": 1}), plain({"student 2": 1})], 2, ""),
        ([moodle(("Ann Lee", 1, "a@x.edu", 1)), moodle(("Ann Lee", 1, "b@x.edu", 1))], 2, "may be"),
        ([moodle(("Ann Lee", 1, "", 1)), moodle(("Ann Vale", 2, "", 1))], 2, "may be"),
        ([moodle(("Ann Lee", 1, "al@x.edu", 1)), plain({"AL@x.edu": 1})], 1, ""),
        ([canvas("leeann_11"), canvas("anon_kT4xQ")], 2, "names are hidden"),
        ([canvas("leeann_11"), canvas("anon_kT4xQ") | ANN_IN_CANVAS], 2, "names are hidden"),
        ([moodle(("Participant", 1, "", 1))] * 2, 2, "names are hidden"),
        ([moodle(("Ann Lee", 1, "", 1)), moodle(("Team Red", 1, "", 1))], 2, "--groups"),
    ],
    ids=range(13),
)
def test_who_is_one_student_and_who_is_in_doubt(term, weeks, rows, doubt):
    found = term(*weeks)
    assert len(found.rows) == rows
    assert found.parts[-1].startswith("In doubt") == bool(doubt) and doubt in found.said
    if doubt:
        assert "not handed in" not in str(found.rows)


def test_work_that_the_sheet_had_no_row_for_is_not_called_missing(term):
    def week(name, people):
        sheet = dict(platform="Brightspace", people=[Listed("zn", "zn", "Núñez, Zoë", [], False)])
        return dict(max_score=10, entries=[entry(name, 7, 0, "Brightspace", people=people)]) | sheet

    # She has changed her name, and the sheet is an old one.
    before, after = week("Zoë Núñez_41", ["zn"]), week("Zoë Berg_41", [])
    for weeks in ([before, after], [after, before], [after, after, before]):
        assert [*cells(term(*weeks), "a", "b", "status").values()] == [["7", "7", "final"]]
    assert cells(term(after), "a") == {"zn": ["in doubt"], "Zoë Berg_41": ["7"]}
    assert term(week("Bo Marsh_42", [])).rows["zn"]["a"] == "not handed in"


def test_each_member_gets_the_groups_score(term):
    people = [Listed(f"{i}", f"{n}_{i}", n, [f"{i}"], False) for i, n in enumerate(["al", "bo"])]
    red = entry("red_0", 7, platform="Canvas", members=["al_0", "bo_1"], people=["0", "1"])
    week = dict(max_score=10, entries=[red], platform="Canvas", people=people)
    unlisted = dict(max_score=10, entries=[entry("Red", 2, members=["al_0", "bo_1"])])
    found = term(canvas("al_0", "bo_1"), week, unlisted)
    assert cells(found, "total") == {"al_0": ["19"], "bo_1": ["19"]}


@pytest.mark.parametrize(
    ("sent_as", "in_doubt"), [("Red - Al Teamer_9", True), ("Al Teamer_4", False)]
)
def test_a_groups_number_is_not_taken_for_the_senders(term, sent_as, in_doubt):
    people = [
        Listed(id, id, name, [id], False) for id, name in [("al", "Teamer, Al"), ("bo", "Bo")]
    ]
    weeks = [
        dict(max_score=10, entries=[entry(name, platform="Brightspace", people=["al"])])
        | dict(platform="Brightspace", people=people)
        for name in (sent_as, "Al Teamer_4")
    ]
    assert cells(term(*weeks), "a", "b") == {
        "Al Teamer_4": ["10", "10"],
        "bo": ["in doubt" if in_doubt else "not handed in", "not handed in"],
    }


def test_the_page_names_who_has_stopped_and_who_is_falling_behind(term):
    scores = {f"fine{i}": [9, 9, 7, 7] for i in range(5)}
    scores |= {"gone": [9, 9, None, None], "back": [None, None, 8, 8], "weak": [4, 4, 4, 4]}
    scores |= {"sinking": [10, 10, 5, 5], "hard-week": [10, 10, 7, 7]}
    scores |= {"patchy": [9, None, 9, None], "ill": [9, 9, 9, None]}
    weeks = [plain({s: v[i] for s, v in scores.items() if v[i] is not None}) for i in range(4)]
    for week in weeks:
        week["entries"].append(entry("unmarked", 2, 8))
    _, stopped, behind, *_ = term(*weeks).parts
    assert [s for s in [*scores, "unmarked"] if f" {s} " in stopped] == ["gone"]
    behind, _, others = behind.partition("Others who missed d: ")
    named = [s for s in [*scores, "unmarked"] if f" {s} " in behind]
    assert named == ["weak", "sinking", "patchy"] and others == "ill."
    assert "gone 90 90 ✗ ✗" in stopped


def test_the_page_names_the_ideas_that_the_class_has_not_mastered(term):
    def task(title, score, pending=0, failures=()):
        return TaskResult(title, score, 4, pending, [*failures], [Section("07_mm1", f"On {title}")])

    def tasks(score):
        return [
            task("waits", score, failures=["It is the time in the system."] * (score < 4)),
            task("loads", 3),
            task("words", 0, pending=4),
            task("extras", 0, failures=["`x` is not attempted yet."]),
        ]

    entries = [entry(f"s{i}", tasks=tasks(score)) for i, score in enumerate([0, 1, 4, 1])]
    ideas = term(dict(max_score=16, entries=entries)).parts[3]
    assert "38% Lecture 07: On waits a, waits. Full marks: 1 of 4. 3 were told: It is" in ideas
    assert 'qt.practice.start("07")' in ideas and "tried them: a, extras." in ideas
    assert "loads" not in ideas and "words" not in ideas


def test_a_quizs_question_is_named_by_its_kind_of_problem(term):
    task = TaskResult("Question 1", 0, 1, 0, [], [Section("07_mm1", "Averages")], "07_mean_wait")
    ideas = term(dict(max_score=1, entries=[entry("ann", 0, tasks=[task])])).parts[3]
    assert f"Lecture 07: Averages · {practice.title('07_mean_wait')}" in ideas
    assert 'qt.practice.start("07_mean_wait")' in ideas


@pytest.mark.slow
def test_graded_downloads_from_two_platforms_join_through_the_sheet(
    term, tmp_path, course, work, quick_grade
):
    (tmp_path / "sheet.csv").write_text(
        "OrgDefinedId,Username,Last Name,First Name,Email,07_tiny Points Grade,"
        "End-of-Line Indicator\n"
        "#1,#aq,Quill,Ada,ada@example.edu,,#\n#2,#zl,Lee-Marsh,Zoë,zoe@example.edu,,#\n",
        encoding="utf-8",
    )
    pair = "  - :name: A. Quill\n    :email: ada@example.edu\n  - :name: Zoë Lee-Marsh\n"
    downloads = {
        "first": {
            "2-77 - Ada Quill - Oct 5, 2026 900 AM/a.ipynb": work(wait="wait = 1"),
            "2-77 - Ada Quill - Oct 6, 2026 1015 PM/a.ipynb": work(wait=RIGHT["wait"]),
            "index.html": b"<html>",
        },
        "second": {
            "export/submission_801/a.ipynb": work(double=RIGHT["double"]),
            "export/submission_metadata.yml": f"submission_801:\n  :submitters:\n{pair}".encode(),
        },
    }
    for name, entries in downloads.items():
        (inbox := tmp_path / f"{name}.zip").write_bytes(zipped(entries))
        quick_grade(
            course, NAME, inbox, out := tmp_path / name, sheet=Sheet.read(tmp_path / "sheet.csv")
        )
        # The tiny course has but one assignment.
        (out / "results.json").write_bytes(replace(read(out), assignment=name).serialize())
    assert (tmp_path / "first" / "upload.csv").read_text().splitlines()[1:] == ["#1,#aq,2,#"]
    found = term(tmp_path / "first", tmp_path / "second")
    assert cells(found, "first", "second", "total") == {
        "aq": ["2", "3", "5"],
        "zl": ["not handed in", "3", "3"],
    }
    assert "Warning" not in found.said


def test_names_stay_text(term):
    found = term(plain({"=1+1": 0, "<script>x</script>": 0, 'Zoë, "Z"': 0}))
    assert found.rows.keys() == {"'=1+1", "<script>x</script>", 'Zoë, "Z"'}
    assert "<script>" not in found.html and "&lt;script&gt;" in found.html


def test_an_edited_file_is_kept(term, tmp_path):
    term(plain({"ann": 1}))
    term(plain({"ann": 2}))
    assert not list(tmp_path.glob("*kept*"))
    for name in ("term.csv", "term.html"):
        path = tmp_path / name
        path.write_bytes(edited := path.read_bytes().replace(b"ann", b"Ann"))
        assert "kept as" in term(plain({"ann": 3})).said
        assert (tmp_path / name.replace(".", "-kept-1.")).read_bytes() == edited
    assert len(list(tmp_path.glob("*kept*"))) == 2


def test_what_cannot_be_joined_says_why(term, tmp_path):
    week, first = plain({"ann": 1}), tmp_path / "week0"
    twice = term(week, first / ".." / "week0")
    assert twice.rows["ann"]["total"] == "1" and "named twice" in twice.said
    before = (tmp_path / "term.csv").read_bytes()
    assert term(*sorted(tmp_path.glob("*"))).rows == twice.rows
    assert "both hold a" in term(week, week | {"assignment": "a"}, fails=True)
    assert "must be under 2" in term(week, week, drop=2, fails=True)
    assert "is inside" in term(week, out="week0/grades.csv", fails=True)
    assert "CSV file" in term(week, out="term.html", fails=True)
    assert "Nothing has been graded" in term(week, tmp_path / "none", fails=True)
    (first / "results.json").unlink()
    assert "has not finished" in term(first, fails=True)
    assert (tmp_path / "term.csv").read_bytes() == before


@pytest.fixture
def out(tmp_path):
    """A folder of the first release."""
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "out"


def test_a_folder_of_the_first_release_is_read_whole_and_left_alone(term, out):
    before = snapshot(out)
    found = term(out, canvas("samplea_101", "sampleb_102"))
    assert cells(found, "07_mm1", "total", "status") == {
        "samplea_101": ["18.5", "28.5", "final"],
        "sampleb_102": ["13", "23", "provisional"],
    }
    assert "Lecture 07: " in found.parts[3] and snapshot(out) == before
    # B was marked after the folder was last graded.
    assert "Marks entered" in found.said and "Marks entered" in found.parts[0]

    with closing(sqlite3.connect(out / "gradebook.db")) as book, book:
        book.execute(
            "UPDATE grade SET manual_score = NULL, extra_credit = NULL, "
            "needs_manual_grade = auto_score IS NULL WHERE notebook_id IN ("
            "SELECT n.id FROM submitted_notebook n JOIN submitted_assignment a "
            "ON a.id = n.assignment_id WHERE student_id = 'sampleb_102')"
        )
    assert "Marks entered" not in term(out).said
    (out / "grades.csv").write_bytes((out / "grades.csv").read_bytes().replace(b"18.5", b"19"))
    assert "has been edited" in term(out).said


def test_an_earlier_releases_sheets_are_read_as_a_spreadsheet_left_them(term, out):
    (out / "grades.csv").write_text(
        "student;assignment;score;max_score;manual_pending;status;note\n"
        "Zoë Ström_11;07_mm1;18,5;20;0;graded;\nTeam Red_12;07_mm1;9;20;0;graded;\nTotal;;27,5\n",
        encoding="cp1252",
    )
    (out / "upload.csv").write_text(
        "Identifier,Full name,Grade\nParticipant 11,Zoë Ström,18.5\nParticipant 12,Bo Marsh,9\n",
        encoding="utf-8",
    )
    # That release took the group's number for Bo's.
    assert cells(term(out), "07_mm1") == {
        "Bo Marsh": ["in doubt"],
        "Team Red_12": ["9"],
        "Zoë Ström": ["18.5"],
    }
    (out / "grades.csv").write_bytes((out / "grades.csv").read_bytes().replace(b"18,5", b"NaN"))
    assert "the score of Zoë Ström_11 is 'NaN'" in term(out, fails=True)


@pytest.mark.parametrize("words", [[], ["late.ipynb", "--add"]])
def test_an_earlier_releases_folder_says_what_to_run_first(out, words, capsys):
    (out / "upload.csv").touch()
    before = snapshot(out)
    assert cli.main(["grade", "07", *words, "--out", str(out)]) == 2
    command = shlex.join(["qtlib", "grade", "07_mm1", "DOWNLOAD", "--out", str(out)])
    assert f"  {command} --sheet SHEET\n" in capsys.readouterr().err and snapshot(out) == before
