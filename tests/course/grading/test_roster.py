"""Who gets each submission's score, alone or in a group. Nothing is run here."""

import io

import pytest

from qtlib.course import CourseError
from qtlib.course.grading.intake import groups, students
from qtlib.course.grading.intake.roster import Roster
from qtlib.course.grading.intake.uploads import Upload
from qtlib.course.grading.reports.sheets import Sheet

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,07_mm1 (5007)
"Quill, Ada",101,7700101,aquill@example.edu,A,
"Marsh, Bo",102,7700102,bo,A,
"Thorn, Cy",103,7700103,cy,A,
"Vale, Cy",104,7700104,cvale,A,
"""
TEAMS = """\
Identifier,Full name,Status,Group,Grade
Participant 11,Ada Quill,Submitted,R&D_Red,
Participant 12,Bo Marsh,Submitted,Blue,
Participant 13,Cy Thorn,Submitted,R&D_Red,
Participant 14,Di Vale,Submitted,Default group,
"""
GERMAN = """\
ID,Status,Gruppe,Bewertung,Bestwertung
Teilnehmer/in11,Abgegeben,Rot,,20
Teilnehmer/in12,Abgegeben,Blau,,20
"""
MOODLE = "Identifier,Full name,Grade\nParticipant 11,Ada Quill,\nParticipant 12,Bo Marsh,\n"
BLIND = "Identifier,Status,Grade\nParticipant 11,Submitted,\nParticipant 12,Submitted,\n"
BLACKBOARD = "Last Name,First Name,Username,Student ID,07_mm1 |5\nQuill,Ada,aq,1,\nMarsh,Bo,bm,2,\n"
BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,07_mm1 Points Grade,End-of-Line Indicator
#1,#aq,Quill,Ada,,#
#2,#zl,Lee - O'Neil,Zoë,,#
#3,#ct1,Thorn,Cy,,#
#4,#ct2,Thorn,Cy,,#
"""
RED = "group,member\nRed,aquill@example.edu\nred,Cy Thorn\nBlue,102\n"


def moodle(*names):
    return [f"{name}_assignsubmission_file_a.ipynb" for name in names]


def brightspace(*names):
    return [f"{4 - i}-77 - {name} - Oct 5, 2026 900 AM - a.ipynb" for i, name in enumerate(names)]


def canvas(*names):
    return [f"{name}_{9001 + i}_a.ipynb" for i, name in enumerate(names)]


@pytest.fixture
def members(tmp_path):
    def members(text, encoding="utf-8"):
        (tmp_path / "groups.csv").write_text(text, encoding=encoding)
        return groups.read(tmp_path / "groups.csv")

    return members


@pytest.fixture
def match(tmp_path, members):
    """Return the ids that get each submission's score, in order of the submissions' names."""

    def match(files, sheet, listed):
        (tmp_path / "sheet.csv").write_text(sheet, encoding="utf-8")
        roster = Sheet.read(tmp_path / "sheet.csv").roster if sheet else Roster()
        found = students.group([Upload((name,), open=io.BytesIO) for name in files], "07_mm1")
        matches = roster.match({s.name: s.owner for s in found}, listed and members(listed))
        return [" ".join(person.id for person in each.people) for each in matches.values()]

    return match


@pytest.mark.parametrize(
    ("files", "sheet", "listed", "ids"),
    [
        (moodle("RD Red_12", "Blue_13", "Default group"), TEAMS, "", ["12", "14", "11 13"]),
        (moodle("RD Red-Ada Quill_11", "Blue-Participant_12"), TEAMS, "", ["12", "11"]),
        (moodle("Lab 2-Ada Quill_11", "s77 Bo Marsh_12"), MOODLE, "", ["11", "12"]),
        (canvas("marshbo_102", "marshbo_999"), CANVAS, "", ["102", ""]),
        (moodle("Rot_12", "Blau_11"), GERMAN, "", ["12", "11"]),
        (moodle("Participant_11", "Marsh Bo_12"), MOODLE, "", ["12", "11"]),
        (moodle("Ada Stone_11", "Bo Marsh_12"), MOODLE, "", ["11", "12"]),
        (moodle("Ada Quill_11", "Participant_12"), BLIND, "", ["11", "12"]),
        (moodle("Red_12"), MOODLE, "group,member\nRed,Ada Quill", ["11"]),
        (canvas("stoneada_101", "left_999"), CANVAS, "", ["", "101"]),
        (canvas("projectgroup1_101", "team_2_103"), CANVAS, "", ["101", "103"]),
        (canvas("anon_kT4xQ", "anon_b7RmW"), CANVAS, "", ["", ""]),
        (canvas("red_103", "marshbo_102", "valecy_104"), CANVAS, RED, ["102", "101 103", "104"]),
        (canvas("pandas_101"), CANVAS, RED, ["101 103"]),
        (["Red.ipynb", "bo.ipynb"], CANVAS, RED, ["101 103", "102"]),
        (canvas("thorncy_103", "x_102"), "", RED, ["aquill@example.edu cy thorn", "102"]),
        (moodle("Green_102"), "", RED, [""]),
        (["AQuill.ipynb", "Bo Marsh.zip", "7700103"], CANVAS, "", ["103", "101", "102"]),
        (["valecy_104.ipynb", "visitor.ipynb"], CANVAS, "", ["104", ""]),
        (
            ["HW_Red_attempt_2026-01-30-15-42-17_a.ipynb"],
            BLACKBOARD,
            "Group Code,User Name\nRed,aq\nRed,bm",
            ["aq bm"],
        ),
        (brightspace("Ada Quill", "Zoe Lee - ONeil", "Di Vale"), BRIGHTSPACE, "", ["aq", "", "zl"]),
        (brightspace("Quill, Ada", "ct2 Cy Thorn"), BRIGHTSPACE, "", ["aq", "ct2"]),
        (brightspace("Red - Cy Thorn"), BRIGHTSPACE, "group,member\nRed,aq\nRed,ct1", ["aq ct1"]),
        (brightspace("Lab - Ada Quill"), BRIGHTSPACE, "group,member\nRed,aq\nRed,zl", ["aq zl"]),
    ],
    ids=range(24),
)
def test_a_certain_match_is_made(match, files, sheet, listed, ids):
    assert match(files, sheet, listed) == ids


@pytest.mark.parametrize(
    ("files", "sheet", "listed", "message"),
    [
        (moodle("Pandas_12", "Ada Quill_11"), MOODLE, "", r"that number is Bo Marsh \(12\)"),
        (moodle("Marsh Mallows_12"), TEAMS, "", "no group has that name"),
        (moodle("Team Red_12"), BLIND, "", "no group has that name"),
        (moodle("Ada Quill_12"), MOODLE, "", "another number for Ada Quill"),
        (moodle("Ada Quill_31", "Bo Marsh_12"), MOODLE, "", "another number for Ada Quill"),
        (moodle("Jo Ada Quill_11"), MOODLE + "Participant 13,Jo Ada Quill,", "", "another number"),
        (moodle("Ada Stone_11"), MOODLE, "", "another assignment's or another course's"),
        (moodle("Participant_31"), BLIND, "", "another assignment's or another course's"),
        (moodle("Ada Quill_101"), CANVAS, "", "give Moodle's sheet"),
        (
            moodle("Blue_1"),
            TEAMS.replace("Default group", "Blue!").replace("Blue,", "Blue?,"),
            "",
            "distinct",
        ),
        (canvas("kayeli_101", "foxgus_102"), CANVAS, "", "another course's"),
        (canvas("marshbo_101"), CANVAS, "", "another number for Marsh, Bo"),
        (["Ada.ipynb", "bo.ipynb"], CANVAS, "", r"Ada: it may be Quill, Ada \(101\)"),
        (["cy.ipynb"], CANVAS, "", "Thorn, Cy .* or Vale, Cy"),
        (["101.ipynb"], CANVAS, "", "quillada_101"),
        (["1.ipynb", "2.ipynb"], BLACKBOARD, "", "it may be Quill, Ada"),
        (["11.ipynb"], MOODLE, "", "it may be Ada Quill"),
        (["x.ipynb", "y.ipynb"], CANVAS, "", "Name each file"),
        (["Ada Quill.ipynb"], MOODLE.replace("Bo Marsh", "Ada Quill"), "", r"\(11\) or .*\(12\)"),
        (["bo.ipynb", "Bo Marsh.ipynb"], CANVAS, "", "would each give a score to Marsh, Bo"),
        (canvas("quillada_101", "thorncy_103"), CANVAS, RED, "quillada_101 and thorncy_103 would"),
        (canvas("red_102"), CANVAS, RED, "does not put in Red"),
        (canvas("red_101"), CANVAS, RED + "Blue,103", "Thorn, Cy .* in both Red and Blue"),
        (canvas("red_101"), CANVAS, RED + "Blue,eli", "'eli', in Blue, may be nobody"),
        (canvas("red_101"), CANVAS, RED + "Blue,cy", "may be Thorn, Cy .* or Vale, Cy"),
        (canvas("thorncy_102"), "", RED, "in both Red and Blue"),
    ],
    ids=range(26),
)
def test_a_match_that_could_be_chance_stops_the_command(match, files, sheet, listed, message):
    with pytest.raises(CourseError, match=message):
        match(files, sheet, listed)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Our teams\n\nMember; Team\n1; Röd\n2; Röd\n3; Blue\n", "cp1252"),
        ("Group\tMember 1\tMember 2\nRöd\t1\t2\nBlue\t3\n", "utf-16"),
        (
            "name,canvas_user_id,user_id,login_id,sections,group_name,canvas_group_id,group_id\n"
            "A,1,,a,S,Röd,7,\nB,2,,b,S,Röd,7,\nC,3,,c,S,Blue,8,\nD,4,,d,S,,,\n",
            "utf-8-sig",
        ),
    ],
    ids=range(3),
)
def test_a_file_of_members_is_read_in_its_usual_forms(members, text, encoding):
    assert members(text, encoding) == {"Röd": ["1", "2"], "Blue": ["3"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no groups"),
        ("ada,bo\ncy,di", "no groups"),
        ("group,member\nRed,ada\n,bo", "lacks a group"),
        ("group,member\nRed,ada,bo", "no heading"),
    ],
)
def test_a_file_of_members_that_could_be_misread_is_refused(members, text, message):
    with pytest.raises(CourseError, match=f"groups.csv: .*{message}"):
        members(text)


def test_brightspaces_namesakes_are_never_guessed(match):
    with pytest.raises(CourseError, match=r"Thorn, Cy \(ct1\) or Thorn, Cy \(ct2\).*username"):
        match(brightspace("Cy Thorn"), BRIGHTSPACE, "")


@pytest.mark.parametrize(
    ("submitters", "ids"),
    [
        (["Ada Stone,,AQuill@example.edu"], ["101"]),
        (["Bo Marsh,,bo@example.edu", "C. Thorn,7700103,"], ["102", "103"]),
        (["Cy Vale,,"], ["104"]),
        (["Ada Quill,,other@example.edu", "Bo Marsh,,"], ["other@example.edu", "102"]),
        (["Ada Quill,7700102,"], "it may be Marsh, Bo .102. or Quill, Ada"),
    ],
    ids=range(5),
)
def test_gradescopes_students_are_found_in_another_platforms_sheet(tmp_path, submitters, ids):
    line = "  - {{':name': '{}', ':sid': '{}', ':email': '{}'}}\n"
    text = "submission_801:\n  :submitters:\n"
    text += "".join(line.format(*submitter.split(",")) for submitter in submitters)
    metadata = Upload(("submission_metadata.yml",), 0, len(text), lambda: io.BytesIO(text.encode()))
    [student] = students.group([metadata, Upload(("submission_801",))], "07_mm1")
    (tmp_path / "sheet.csv").write_text(CANVAS, encoding="utf-8")
    roster = Sheet.read(tmp_path / "sheet.csv").roster
    if isinstance(ids, str):
        with pytest.raises(CourseError, match=ids):
            roster.match({"": student.owner})
    else:
        assert [person.id for person in roster.match({"": student.owner})[""].people] == ids
