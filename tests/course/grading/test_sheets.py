"""From a platform's export to the file that it imports. Nothing is run here."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

from qtlib.course import CourseError
from qtlib.course.grading.intake.platforms import Owner
from qtlib.course.grading.reports.results import Result
from qtlib.course.grading.reports.sheets import Sheet

# Made-up sheets, each with what must go back when student 11 scores 7.5.
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Notes,Quiz 07 (51),Exercise 7: M/M/1 (52),Current Score
,,,,,,,Manual Posting,
    Points Possible,,,,,,"10,00","20,00",(read only)
"Lee, Zoë",11,0011,-zoe,A,- extension,9,,90
"Lee, Zoë",12,S12,zlee,A,,8,,80
"""
CANVAS_BACK = """\
Student,ID,SIS User ID,SIS Login ID,Section,Exercise 7: M/M/1 (52)
    Points Possible,,,,,20
"Lee, Zoë",11,0011,-zoe,A,7.5
"""
MOODLE = """\
Identifier,Full name,Email address,Status,Grade,Maximum Grade,Grade can be changed,\
Online text,Last modified (grade),Feedback comments
Participant 11,Zoë Lee,zoe@example.org,Submitted,,20,Yes,,-,- see me
Participant 12,Zoë Lee,zlee@example.org,Submitted,,20,Yes,"a;b\tc\nd;e\tf\ng;h\ti\nj;k\tl",-,
"""
MOODLE_BACK = """\
Identifier,Full name,Email address,Grade,Last modified (grade)
Participant 11,Zoë Lee,zoe@example.org,7.5,-
"""
BLACKBOARD = """\
Last Name,First Name,Username,Student ID,Last Access,Total |50,07_mm1 [Total Pts: 20 Score] |52
Lee,Zoë,11,zoe,,9,Needs Grading
Lee,Zoë,12,zlee,,8,
"""
BLACKBOARD_BACK = """\
Last Name,First Name,Username,Student ID,07_mm1 [Total Pts: 20 Score] |52
Lee,Zoë,11,zoe,7.5
"""
GERMAN = """\
ID,Vollständiger Name,Status,Bewertung,Bestwertung,Bewertung kann geändert werden,\
Zuletzt geändert (Bewertung),Feedback als Kommentar
Teilnehmer/in11,Zoë Lee,Abgegeben,,"20,00",Ja,-,Gut
Teilnehmer/in12,Zoë Lee,Keine Abgabe,,"20,00",Ja,-,
"""
GERMAN_BACK = """\
ID,Vollständiger Name,Bewertung,Zuletzt geändert (Bewertung)
Teilnehmer/in11,Zoë Lee,7.5,-
"""
BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,Email,Quiz Points Grade <Numeric MaxPoints:5>,\
07_mm1 Points Grade <Numeric MaxPoints:20 Weight:10 Category:Work>,End-of-Line Indicator
#0011,#zoe,Lee,Zoë,zoe@example.edu,4,,#
#0012,#bo,Marsh,Bo,bo@example.edu,3,,#
"""
BRIGHTSPACE_BACK = """\
OrgDefinedId,Username,07_mm1 Points Grade <Numeric MaxPoints:20 Weight:10 Category:Work>,\
End-of-Line Indicator
#0011,#zoe,7.5,#
"""
ENGLISH = [
    pytest.param("Canvas", CANVAS, CANVAS_BACK, id="Canvas"),
    pytest.param("Moodle", MOODLE, MOODLE_BACK, id="Moodle"),
    pytest.param("Blackboard", BLACKBOARD, BLACKBOARD_BACK, id="Blackboard"),
]


def table(text):
    return list(csv.reader(io.StringIO(text)))


def saved(rows, delimiter=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding)


def result(platform, id="11", name="Zoë Lee", score=7.5, pending=0):
    owner = Owner(f"{name}_{id}", platform, id)
    return Result(owner.name, "07_mm1", 20, owner, score, pending)


@pytest.fixture
def fill(tmp_path):
    def fill(content, results, column=None, scale=False):
        (tmp_path / "sheet").write_bytes(content.encode() if isinstance(content, str) else content)
        sheet, said = Sheet.read(tmp_path / "sheet", column), []
        filled = sheet.filled(sheet.choose_column("07_mm1"), results, said.append, scale=scale)
        return table(filled.decode()), "\n".join(said)

    return fill


@pytest.mark.parametrize(
    ("platform", "text", "back"), [*ENGLISH, pytest.param("Moodle", GERMAN, GERMAN_BACK, id="de")]
)
@pytest.mark.parametrize(
    ("delimiter", "encoding"),
    [(",", "utf-8"), (",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")],
)
def test_only_our_own_goes_back_in_one_form(fill, platform, text, back, delimiter, encoding):
    results = [result(platform), result(platform, "13", "bo")]
    filled, said = fill(saved(table(text), delimiter, encoding), results)
    assert filled == table(back)
    assert "Not found in the sheet: bo_13." in said
    [absent] = [line for line in said.splitlines() if "with no submission" in line]
    assert "12)" in absent and "11)" not in absent
    assert not [words for words in ("out of", "another grade", "Warning") if words in said]
    assert ("Last modified" in said) == (platform == "Moodle")


@pytest.mark.parametrize(("platform", "text", "back"), ENGLISH)
def test_a_workbook_with_a_title_and_numbers_for_ids(fill, platform, text, back):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [["My class"], [], *table(text), [None]]:
        book.active.append([float(c) if c in ("11", "12", "20") else c for c in row])
    book.save(content)
    assert fill(content.getvalue(), [result(platform)])[0] == table(back)


@pytest.mark.parametrize(("platform", "text", "back"), ENGLISH)
def test_the_columns_may_be_in_any_order(fill, platform, text, back):
    filled, _ = fill(saved(row[::-1] for row in table(text)), [result(platform)])
    assert dict(zip(filled[0], filled[-1], strict=True)) == dict(
        zip(table(back)[0], table(back)[-1], strict=True)
    )
    assert platform != "Canvas" or filled == table(back)


@pytest.mark.parametrize("form", [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")])
def test_brightspace_gets_back_only_its_keys_and_the_score(fill, form):
    # The 12 in the download is Brightspace's own number, and not Bo's.
    filled, said = fill(saved(table(BRIGHTSPACE), *form), [result("Brightspace", "12")])
    assert filled == table(BRIGHTSPACE_BACK)
    assert "with no submission: Marsh, Bo (bo)." in said and "out of" not in said


def test_brightspace_says_which_scores_it_would_cut(fill):
    assert "Can Exceed" in fill(BRIGHTSPACE, [result("Brightspace", score=21)])[1]


@pytest.mark.parametrize(
    ("platform", "text", "score", "scaled"),
    [
        ("Canvas", CANVAS.replace("20,00", "100"), 7.5, "37.5"),
        ("Moodle", MOODLE.replace(",20,", ",7,"), 6.66, "2.33"),
        ("Moodle", GERMAN.replace("20,00", "6,666"), 20, "6.666"),
        ("Blackboard", BLACKBOARD.replace("Pts: 20", "Pts: 10"), 22, "11"),
        ("Brightspace", BRIGHTSPACE.replace("Points:20", "Points:2.5"), 10, "1.25"),
    ],
    ids=range(5),
)
def test_scores_are_scaled_to_the_column(fill, platform, text, score, scaled):
    filled, said = fill(text, [result(platform, score=score)], scale=True)
    assert scaled in filled[-1] and "scaled from 20" in said
    assert "out of" not in said and "outside" not in said
    assert platform != "Canvas" or filled[1][-1] == "100"


@pytest.mark.parametrize("text", [CANVAS.replace("20,00", "0"), "Student,ID,07_mm1 (5)\nLee,11,"])
def test_there_is_no_scaling_to_a_column_with_no_points(fill, text):
    with pytest.raises(CourseError, match="--scale needs the points"):
        fill(text, [result("Canvas")], scale=True)


def test_a_row_of_totals_is_nobody(fill):
    assert fill(MOODLE + "Total,,,,40\n", [result("Moodle")])[0] == table(MOODLE_BACK)
    assert "total" not in fill(BRIGHTSPACE + "Total,,,,,7\n", [result("Brightspace")])[1].lower()


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("ID,Student,07_mm1 \uff085\uff09\n11,,", "Student,ID,Section"),
        ("ID,Student,07_mm1 (5)\n11,Zoë Lee,", "Student,ID,Section"),
        ("Student,ID,SIS User ID,Section,07_mm1 (5)\nZoë Lee,11,S,A,", "Student,ID,Section"),
        (
            "LastName,FirstName,ID,SIS Login ID,Section,07_mm1 (5)\nLee,Zoë,11,zoe,A,",
            "LastName,FirstName,ID,SIS Login ID,Section",
        ),
    ],
)
def test_canvas_gets_a_header_that_its_importer_accepts(fill, text, header):
    filled, _ = fill(text, [result("Canvas")])
    assert filled[0] == [*header.split(","), "07_mm1 (5)"] and filled[1][-1] == "7.5"


@pytest.mark.parametrize(
    ("platform", "text", "scores", "words"),
    [
        ("Canvas", CANVAS.replace("9,,90", "9,EX,90"), ["EX"], "Excused in the sheet (EX)"),
        ("Canvas", CANVAS.replace("9,,90", "9,N/A,90"), [], "anonymous): Lee, Zoë (11)."),
        ("Moodle", MOODLE.replace("Yes", "No", 1), [], "locked or overridden): Zoë Lee (11)."),
        ("Moodle", GERMAN.replace("Ja", "Nein", 1), [], "locked or overridden): Zoë Lee (11)."),
        ("Moodle", MOODLE.replace("Maximum Grade", "Scale"), [], "on a scale"),
        ("Moodle", GERMAN.replace("20,00", "Gut\nSchlecht"), [], "on a scale"),
        ("Moodle", MOODLE.replace(",20,", ",5,"), ["7.5"], "outside 0 to 5: Zoë Lee (11)."),
        ("Blackboard", BLACKBOARD.replace("Score", "Percentage"), ["7.5"], "as 'Percentage'"),
        ("Blackboard", BLACKBOARD.replace(",9,", ',"9,5",'), ["7.5"], "decimal commas"),
    ],
    ids=range(9),
)
def test_what_the_platform_would_skip_or_misread_is_said(fill, platform, text, scores, words):
    filled, said = fill(text, [result(platform)])
    assert [cell for row in filled for cell in row if cell in ("7.5", "EX", "N/A")] == scores
    assert words in said and f"for {platform}: {scores.count('7.5')}." in said


def test_all_that_needs_a_look_is_said(fill):
    results = [result("Canvas", pending=3), result("Canvas", "12", score=None)]
    filled, said = fill(CANVAS, results, column="quiz")
    # Canvas would take the row of points for a change, and put the column back to 10.
    assert [row[-1] for row in filled] == ["Quiz 07 (51)", "7.5"]
    assert "left as they were: Lee, Zoë (12)." in said and "sheet: Lee, Zoë (11)." in said
    assert "out of 10" in said and "Do not upload" in said


def test_a_name_cannot_be_a_formula_and_an_id_is_never_altered(fill):
    filled, _ = fill(BLACKBOARD.replace("Lee,Zoë,11", "=1+1,-Zoë,=z"), [result("Blackboard", "=z")])
    assert filled[1][:3] == ["'=1+1", "-Zoë", "=z"]


@pytest.mark.parametrize(
    "title", ["06_little_and_pasta", "07_mm1k", "107_mm1", "17 mm1", "Exercise 07", "Quiz"]
)
@pytest.mark.parametrize("sheet", ["Student,ID,{} (5007)\nLee,11,", "Username,{} |5007\n11,"])
def test_a_column_that_does_not_name_the_assignment_is_never_picked(fill, sheet, title):
    results = [result("Canvas" if "ID" in sheet else "Blackboard")]
    with pytest.raises(CourseError, match=f"No column.*--column.*{title}"):
        fill(sheet.format(title), results)
    for column in (title, "5007"):
        assert fill(sheet.format(title), results, column)[0][-1][-1] == "7.5"


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        (CANVAS.replace("Quiz 07", "07_mm1 resit"), None, "More than one.*--column"),
        ("Student,ID,06_little (5007)\nLee,11,", "07", "No column"),
        (MOODLE, "Status", "only the Grade column"),
        ("Student,ID,Section\nA,1,B\n", None, "no column for an assignment"),
        (CANVAS.replace(",12,", ",1.2E+13,"), None, "not a Canvas ID"),
        (CANVAS.replace(",12,", ",11,"), None, "two different rows"),
        (BLACKBOARD.replace("Lee,", "Lee,Jr,"), None, "longer than the header"),
        (MOODLE.partition("\n")[0], None, "no students"),
        ("Username,Assignment: 07_mm1 (Real)\nzoe,-", None, "gradebook.*offline grading worksheet"),
        ("Vorname,Nachname,Aufgabe: 07 (Punkte)\nZoë,Lee,-", None, "offline grading worksheet"),
        ("Nom,Prénom,07_mm1 Points Grade,Fin de ligne\nLee,Zoë,,#", None, "Key Field"),
        ("Username,07_mm1 Grade Symbol,End-of-Line Indicator\n#zoe,,#", None, "no column for an"),
        ("Name,SID,Email,Total Score,Max Points\nZoë,1,z@example.edu,,20", None, "Gradescope"),
        ("Student ID,Name,07_mm1,Out of\ns1,Zoë,,20\ns2,Bo,,20", None, "not a sheet of a known"),
        ("Identifier,Name,Points\nUser 1,Zoë,", None, "not a sheet of a known"),
        ("name,grade\nann,3\n", None, "that the platform exported"),
        ("", None, "that the platform exported"),
        (b"PK\x03\x04", None, "Save it again as .xlsx or CSV"),
    ],
    ids=range(18),
)
def test_a_sheet_that_cannot_be_filled_says_why(fill, content, column, message):
    with pytest.raises(CourseError, match=message):
        fill(content, [result("Canvas")], column)


def test_moodles_file_names_tell_one_weeks_worksheet_from_another(tmp_path):
    (path := tmp_path / "Grades-QT 101-Week 6-406 (1).csv").write_text(MOODLE, encoding="utf-8")
    sheet = Sheet.read(path)
    for name in ("QT 101-Week 6-406.zip", "in-2026-10-05.zip", "submissions"):
        sheet.check_download(Path(name))
    with pytest.raises(CourseError, match="different assignments"):
        sheet.check_download(Path("QT 101-Week 7-407.zip"))
