"""Results can be cited by number, and a lecture's core stands alone and fits its time."""

import re

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import pytest

from qtlib import plots
from qtlib.course.notebooks import tasks
from tests.lectures.reading import LECTURES, NUMBER, ROOT, core, sections, sittings
from tests.lectures.test_lectures import NOTEBOOKS, PAGES, each, prose

# By number: the lecture, the statement, and whether it is optional.
RESULTS = {
    heading[1]: (path, cell.source, optional)
    for path in LECTURES
    for cell, optional in sections(path)
    if (heading := re.match(rf"#### ({NUMBER})\n", cell.source))
}
OPTIONAL = {number for number, (*_, optional) in RESULTS.items() if optional}


@each(LECTURES)
def test_results_are_numbered_in_order_and_say_how_far_they_are_proved(path):
    own = re.findall(rf"^#+ ({NUMBER})", prose(path), flags=re.M)
    week = int(path.name[:2])
    assert [number.split()[1] for number in own] == [f"{week}.{n + 1}" for n in range(len(own))]
    assert own or not week
    for number in own:
        label = re.search(r"^> \*\*.+?\*\* \((proved|sketched|quoted)", RESULTS[number][1], re.M)
        assert label or number.startswith("Definition"), number


@each(NOTEBOOKS + PAGES)
def test_each_mention_of_a_result_is_a_link_to_it(path):
    text = re.sub(r"^#+ .*|`.*?`", "", prose(path), flags=re.M)
    for number, link in re.findall(rf"({NUMBER})(?:\]\((.*?)\))?", text):
        assert number in RESULTS, number
        file, _, anchor = link.partition("#")
        assert anchor == number.replace(" ", "-"), number
        assert ((path.parent / file).resolve() if file else path) == RESULTS[number][0], number


@each(LECTURES)
def test_it_says_what_it_assumes_and_fits_its_time(path):
    opening, *cells = nbformat.read(path, 4).cells
    assert "**This lecture assumes**" in opening.source and "**Time.**" in opening.source
    if (week := path.name[:2]) != "00":
        *cells, heading, start = cells
        assert heading.source.startswith("## Practice")
        assert start.source == f'qt.practice.start("{"01-14" if week == "15" else week}")'
    assert cells[-1].source.startswith("## Further reading")
    assert max(sittings(path)) <= 75
    assert len(sittings(path)) == 1 + (week in ("03", "12", "13"))


def leaning(cells):
    """The optional results that these cells cite without saying that they are optional."""
    sentences = re.split(r"\n|(?<=[a-z)$]\.) ", "\n".join(cell.source for cell in cells))
    cited = {n for s in sentences if "optional" not in s.lower() for n in re.findall(NUMBER, s)}
    return cited & OPTIONAL


@each(LECTURES)
def test_no_core_and_no_graded_task_leans_on_an_optional_result(path):
    exercise = nbformat.read(ROOT / "exercises" / path.stem / path.name, 4)
    assert not leaning(core(path))
    assert not leaning([cell for cell in exercise.cells if not tasks.is_unscored(cell)])


@pytest.mark.slow
@each(LECTURES)
def test_the_core_runs_without_the_optional_cells(path, monkeypatch):
    shown, names = [], {}
    monkeypatch.setattr(plots, "show", lambda alt: shown.append(plt.close("all")))
    with mpl.rc_context():
        for cell in core(path):
            if cell.cell_type == "code" and "widgets." not in cell.source:
                exec(cell.source, names)
    assert shown
