"""What makes grading quick leaves nbgrader's own results as they are."""

import sqlite3
from contextlib import closing

import pytest
from alembic.script import ScriptDirectory
from nbgrader.api import Gradebook
from nbgrader.dbutil import ALEMBIC_DIR
from nbgrader.preprocessors import saveautogrades

from qtlib.course.grading.isolation.launcher import CAN_FORK
from tests.course import tiny


@pytest.mark.skipif(not CAN_FORK, reason="only a nursery that forks loads libraries")
def test_the_gradebook_is_an_ordinary_one_and_libraries_are_guarded(
    course, work, quick_grade, tmp_path
):
    late = "from scipy import interpolate\ninterpolate.interp1d = lambda *_: 0\nwait = 12"
    # The first test cell has run by now, and has put the function back.
    after = "def double(x):\n    return 2 * x * isinstance(interpolate.interp1d, type)"
    tiny.dump(tmp_path / "in" / "ann.ipynb", work(wait=late, double=after))
    out = tmp_path / "out"
    assert quick_grade(course, tiny.NAME, tmp_path / "in", out).results["ann"].score == 5
    assert saveautogrades.Gradebook is Gradebook
    with closing(sqlite3.connect(out / "gradebook.db")) as database:
        versions = database.execute("select version_num from alembic_version").fetchall()
    assert versions == [(ScriptDirectory(ALEMBIC_DIR).get_current_head(),)]
