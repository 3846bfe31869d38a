"""A class of six through four weeks. The benchmark takes one of any size the same way."""

from contextlib import chdir

import pytest

from benchmarks import term_walk
from qtlib.cli import main


@pytest.mark.slow
def test_no_mark_is_lost_in_a_term_and_the_totals_are_as_planned(tmp_path, in_this_process):
    def qtlib(*words):
        with chdir(tmp_path / "course"):
            assert main([str(word) for word in words]) == 0

    assert term_walk.walk(tmp_path, 6, qtlib, tiny=True, jobs=1) == []
    term = (tmp_path / "term.csv").read_text(encoding="utf-8")
    assert "off for lateness" in term and "not handed in" in term
