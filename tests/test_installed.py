"""Built into an sdist, then a wheel, and unpacked elsewhere, the course still works."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tests.course import printed

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.xdist_group("installed")


def build(kind, source, out):
    command = [sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", out]
    subprocess.run(command, cwd=source, check=True, capture_output=True)
    (made,) = out.iterdir()
    return made


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("built")
    shutil.unpack_archive(build("sdist", ROOT, scratch / "sdist"), scratch / "source")
    (source,) = (scratch / "source").iterdir()
    shutil.unpack_archive(build("wheel", source, scratch / "wheel"), scratch / "site", "zip")
    return scratch / "site"


@pytest.fixture
def qtlib(site, tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "qtlib", *words]
        environment = os.environ | {"PYTHONPATH": str(site)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()

    return run


def test_the_wheel_carries_the_notebooks_of_this_tree(site):
    for part in ("lectures", "exercises", "solutions"):
        for path in (ROOT / part).rglob("[0-9]*.ipynb"):
            if ".ipynb_checkpoints" not in path.parts:
                carried = site / "qtlib/_course" / path.relative_to(ROOT)
                assert carried.read_bytes() == path.read_bytes()


def test_the_wheel_switches_on_still_pictures_and_leaves_the_menus_alone(site):
    (data,) = site.glob("*.data/data")
    (file,) = (path for path in data.rglob("*") if path.is_file())
    assert file.parent == data / "etc/jupyter/jupyter_server_config.d"
    assert "qtlib.course.publishing.stills" in file.read_text()
    assert (site / "qtlib/course/publishing/student/labconfig/page_config.json").is_file()


def test_the_installed_course_sets_an_exam(qtlib, tmp_path):
    qtlib("exam", "--topics", "07", "--questions", "1", "--out", "exam")
    assert "Formula sheet" in printed.text((tmp_path / "exam/paper-A.pdf").read_bytes())


def test_the_installed_course_is_laid_out_and_graded(qtlib, site, tmp_path):
    (site / "qtlib/_course/lectures/notes.txt").write_text("only in the installed copy")
    qtlib("lab", "course", "--no-launch")
    assert (tmp_path / "course/lectures/notes.txt").exists()

    (tmp_path / "inbox").mkdir()
    shutil.copy(
        tmp_path / "course/exercises/00_welcome/00_welcome.ipynb", tmp_path / "inbox/a.ipynb"
    )
    solution = ROOT / "solutions/00_welcome/00_welcome.ipynb"
    shutil.copy(solution, tmp_path / "inbox/b.ipynb")
    labels = [cell.metadata.nbgrader for cell in nbformat.read(solution, 4).cells]
    automatic = sum(label.points for label in labels if label.grade and not label.solution)
    qtlib("grade", "00", "inbox", "--out", "out", "--jobs", "1")
    with (tmp_path / "out/grades.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["score"]) for row in csv.DictReader(file)] == [0, automatic]


def test_an_edition_made_from_it_leaves_the_carried_solutions_out(qtlib, tmp_path):
    qtlib("student-edition", "edition", "--through", "00")
    assert sorted(p.parent.name for p in (tmp_path / "edition").rglob("*.ipynb")) == [
        "00_welcome",
        "lectures",
    ]
    assert build("wheel", tmp_path / "edition", tmp_path / "wheel").suffix == ".whl"
