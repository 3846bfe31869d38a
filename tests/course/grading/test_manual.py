"""Every command of the instructors' pages, in order. The browser tests run `qtlib mark`."""

import html
import re
import shutil

import pytest
from nbgrader.api import Gradebook

from tests.course import manual
from tests.course.tiny import rows


@pytest.mark.skipif(not shutil.which("sh"), reason="the commands are written for a POSIX shell")
def test_the_commands_do_what_the_page_says(tmp_path):
    clone, said = manual.make_clone(tmp_path), ""
    out, checked = tmp_path / "graded" / "07", 0
    for commands, below in zip(manual.BLOCKS, manual.TEXT.split("```sh")[1:], strict=True):
        if "nbgrader submit" in commands:
            done = clone / "docs/sample_class/submissions/sampleb_102_9006_07_mm1-1.ipynb"
            shutil.copyfile(done, tmp_path / "student/07_mm1/07_mm1.ipynb")
        if "qtlib mark" not in commands:
            said += manual.run(commands, clone)
        if lines := re.findall(r"^\| (?:student \| score|sample).*", below, re.M):
            columns, *table = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
            assert [[row[name] for name in columns] for row in rows(out).values()] == table
            checked += 1

    assert checked == 2 and (clone / "docs/sample_class/extensions.csv").read_text() in manual.TEXT
    assert (tmp_path / "for-students/exercises/07_mm1/07_mm1.ipynb").is_file()
    assert "samplee_105,not handed in," in (out.parent / "term.csv").read_text()
    assert "with no submission: Sample, E" in said
    assert '"Sample, B",102,S102,sampleb,Made-up class,13' in (out / "upload.csv").read_text()
    report = (out / "report.html").read_text(encoding="utf-8")
    assert re.search(r">2</td><td><div><code>crane_wait</code>: That is the time in the", report)

    # Through the exchange, qtlib and plain nbgrader give B's notebook the same score.
    assert "VALIDATION FAILED ON 2 CELL(S)" in said
    [(student, row)] = rows(tmp_path / "graded" / "07-hub").items()
    with Gradebook(f"sqlite:///{clone / 'gradebook.db'}") as gradebook:
        assert gradebook.find_submission("07_mm1", student).score == float(row["score"]) == 13
    feedback = (clone / "feedback" / student / "07_mm1" / "07_mm1.html").read_text(encoding="utf-8")
    text = html.unescape(re.sub(r"<[^>]*>", "", feedback))
    assert "crane_wait" in text and "check.Key" not in text
