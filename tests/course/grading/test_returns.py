"""feedback.zip, read back by the rules of each platform's importer. Nothing is run here."""

import io
import zipfile

import nbformat
import pytest

from qtlib.course.grading.reports import pages, returns
from tests.course.grading.intake import taken_in
from tests.course.tiny import NAME, zipped

FILE = f"{NAME}.ipynb"
TEAMS = """\
Identifier,Full name,Status,Group,Grade
Participant 11,Ada_2 Quill/Lee,Submitted,Red,
Participant 12,Bo Marsh,Submitted,Blue,
Participant 13,Cy Thorn,Submitted,Red,
"""


def page(student):
    maths = '<math alttext="a &lt; b" display="inline"><mi>a</mi></math>'
    return pages.page(f"for {student}.", [maths, "and", maths])


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def back(tmp_path, work):
    def back(entries, sheet=""):
        found, said = taken_in(tmp_path, work, entries, sheet), []
        each = [
            returns.Return(s.name, s.owner, match, returns.address(s, chosen), page(s.name))
            for s, chosen, match in found
        ]
        content = returns.archive(each, said.append)
        assert content == returns.archive(each[::-1], len)
        return unzipped(content), "\n".join(said)

    return back


def as_canvas_reads(name):
    """The user and the attachment: after `anon`, or else the first two numbers."""
    parts = name.split("_")
    return tuple(parts[1:3] if parts[0] == "anon" else [p for p in parts if p.isdecimal()][:2])


def as_moodle_reads(name):
    _, participant, *plugin, file = name.split("_", 4)
    assert plugin == ["assignsubmission", "file"] and file == "feedback.html" and "/" not in name
    return participant


def test_canvas_gets_the_kind_of_file_that_it_will_name_the_page_as(back, work):
    found, said = back(
        {
            f"leeann_11_9001_{FILE}": "old",
            "leeann_LATE_11_9005_07_tiny-1.ipynb": "new",
            "leeann_11_9006_notes.pdf": b"%PDF",
            f"team_2_103_9002_{FILE}": "t",
            "_14_9003_link.zip": zipped({FILE: work(wait="z")}),
            "bo_15_9004_a.pdf": b"%PDF",
            "cy_16_link.html": b"<html>",
            "di.ipynb": "sent by mail",
        }
    )
    found = {as_canvas_reads(name): content for name, content in found.items()}
    assert found.keys() == {("11", "9005"), ("103", "9002"), ("14", "9003")}
    assert unzipped(found["14", "9003"]) == {"feedback.html": page("14")}
    nbformat.validate(notebook := nbformat.reads(found["11", "9005"].decode(), 4))
    shown = notebook.cells[0].outputs[0].data["text/html"]
    assert "for leeann_11." in shown and "<style" not in shown
    assert "$a &lt; b$\nand\n$a &lt; b$" in shown
    assert "Re-Upload" in said and "feedback/: bo_15." in said and "feedback/: cy_16; di." in said


def test_canvas_while_anonymous(back):
    found, _ = back({f"anon_kT4xQ_9001_{FILE}": "a", f"LATE_anon_12345_9002_{FILE}": "b"})
    assert set(map(as_canvas_reads, found)) == {("kT4xQ", "9001"), ("12345", "9002")}


def test_each_member_of_a_moodle_group_gets_the_page_under_their_own_number(back):
    entries = {f"{name}_assignsubmission_file/{FILE}": "a" for name in ("Red_12", "Blue_13")}
    found = {as_moodle_reads(name): content for name, content in back(entries, TEAMS)[0].items()}
    assert found == {"11": page("Red_12"), "12": page("Blue_13"), "13": page("Red_12")}


def test_moodle_with_no_worksheet(back):
    names = ("Participant_11", "Zoë Lee_12", "Team 2_13")
    found, said = back({f"{name}_assignsubmission_file/{FILE}": "a" for name in names})
    found = {as_moodle_reads(name): content for name, content in found.items()}
    assert found == {"11": page(names[0]), "12": page(names[1])}
    assert "Team 2_13." in said and "If it was group work" in said


def test_brightspace_gets_its_own_names_back(back):
    ada, bo = "4101-77 - Ada Quill - Oct 6, 2026 900 AM", "4102-77 - Bo - Oct 5, 2026 900 AM - "
    old = ada.replace("Oct 6", "Oct 5")
    found, said = back({f"{old}/{FILE}": "old", f"{ada}/{FILE}": "new", f"{bo}a.pdf": b"%PDF"})
    assert found == {
        f"{ada}/feedback.html": page("Ada Quill_4101"),
        f"{bo}feedback.html": page("Bo_4102"),
    }
    assert "Add Feedback Files" in said


@pytest.mark.parametrize("file", ["ann.ipynb", f"HW_ann_attempt_2026-10-05-21-15-00_{FILE}"])
def test_elsewhere_the_pages_have_plain_names(back, file):
    found, said = back({file: "a"})
    assert found == {"ann.html": page("ann")}
    assert ("Blackboard takes no feedback in bulk" in said) == file.startswith("HW")
