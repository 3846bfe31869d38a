"""A student's page: their own work, and where to turn for each point that was lost."""

import base64
import io
import re

import pytest
from PIL import Image

from qtlib import practice
from qtlib.course.grading.reports import advice
from qtlib.course.grading.reports.ledger import Section, TaskResult
from qtlib.course.grading.reports.sections import Lectures
from qtlib.course.notebooks import tasks
from tests.course import real, tiny
from tests.course.real import ROOT, every_assignment

LECTURES = Lectures(ROOT / "lectures")


def text_of(section):
    """The lecture's text from that section's heading to the next."""
    cells = tiny.load(ROOT / "lectures" / f"{section.lecture}.ipynb").cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    parts = re.split(r"^## ", re.sub(r"[*$`]", "", prose), flags=re.M)
    [found] = [part for part in parts if part.startswith(f"{section.title}\n")]
    return found


@every_assignment
def test_every_scored_task_leads_to_a_section_that_exists_and_to_practice(name):
    scored = [
        task
        for task in tasks.split(real.load("exercises", name))
        if any(cell.metadata.get("nbgrader", {}).get("points") for cell in task.cells)
    ]
    assert len(scored) >= 4
    for task in scored:
        sections = LECTURES.linked(task, name)
        assert sections, task.title
        for section in sections:
            text = text_of(section)
            assert all(f"#### {result}\n" in f"{text}\n" for result in section.results)
        lines = "\n".join(advice.lines(TaskResult(task.name, 0, 1, 0, [], sections)))
        topics = re.findall(r'qt\.practice\.start\("(.*?)"\)', lines)
        assert all(map(practice.kinds, topics))
        assert topics or sections[0].number < practice.lectures()[0], task.title


def test_a_result_that_is_only_named_is_found_too():
    assert LECTURES.cited("By Theorem 7.2, Theorem 7.2 again, and Theorem 99.1") == [
        Section("07_mm1", "Averages", ["Theorem 7.2"])
    ]


@pytest.mark.slow
def test_the_page_has_the_students_work_and_none_of_the_instructors(tmp_path, quick_grade):
    work = real.answered("07_mm1", crane=("rho / (mu - lam)", "1 / (mu - lam)"), camera=None)
    photo = io.BytesIO()
    Image.new("RGB", (3, 2)).save(photo, "png")
    photo = base64.b64encode(photo.getvalue()).decode()
    written = tiny.cell(work, "explain")
    written.source = "My <b>own</b> words. ![](attachment:a.png)"
    written.attachments = {"a.png": {"image/png": photo}, "b.png": {"image/png": '"><script>'}}
    draws = "import matplotlib.pyplot as plt\nprint('PRINTED' * 2)\nplt.plot([0, 1]);"
    work.cells.append(tiny.code(draws))
    tiny.dump(tmp_path / "in" / "ann.ipynb", work)
    quick_grade(ROOT, "07_mm1", tmp_path / "in", tmp_path / "out")

    page = tiny.page(tmp_path / "out", "ann")
    crane, camera, promise, *_, explain = page.split("<h2><span>Task")[1:]
    assert "crane_wait = 1 / (mu - lam)" in crane
    assert "lecture 07, “Averages” (Theorem 7.2)" in crane
    assert '<code>qt.practice.start("07")</code>' in crane and "07_mean_wait" in crane
    assert "Read again" in camera and "Read again" not in promise + explain
    assert "My &lt;b&gt;own" in explain and "<script" not in page and "PRINTEDPRINTED" not in page
    pictures = re.findall(r'<img alt="(.*?)" src="data:image/png;base64,(.*?)">', page)
    assert [alt for alt, _ in pictures] == ["Your picture", "Your figure"]
    assert pictures[0][1] == photo
    assert Image.open(io.BytesIO(base64.b64decode(pictures[1][1]))).width > 300
    own = "\n".join(cell.source for cell in work.cells)
    shown = page.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
    assert not [line for line in real.secrets("07_mm1") if line in shown and line not in own]
