"""Every formula of the course can be set, in the font that the site carries."""

import html
import io
import re
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
from fontTools.ttLib import TTFont

from qtlib.cli import main
from qtlib.course import CourseError
from qtlib.course.publishing import extras, maths

ROOT = Path(__file__).parents[3]


def letters(page):
    formulas = "".join(re.findall(r"<math.*?</math>", page))
    return html.unescape(re.sub(r"<[^>]*>", "", formulas))


def test_the_font_has_every_sign_of_every_formula():
    notebooks = [*ROOT.glob("lectures/*.ipynb"), *ROOT.glob("exercises/*/*.ipynb")]
    cells = [cell for path in notebooks for cell in nbformat.read(path, 4).cells]
    texts = [cell.source for cell in cells if cell.cell_type == "markdown"]
    texts += [(ROOT / "docs" / name).read_text("utf-8") for name in ("formulas.md", "glossary.md")]
    pages = "".join(maths.typeset(map(maths.markdown, texts)))
    font = TTFont(io.BytesIO(maths.assets()["maths.woff"]))
    assert pages.count("<math") > 3000 and "MATH" in font
    missing = {sign for sign in letters(pages) if ord(sign) not in font.getBestCmap()}
    assert missing <= {"\u2061"}  # which is not drawn


def test_a_long_formula_is_cut_outside_brackets_if_it_can_be_and_loses_nothing():
    (page,) = maths.typeset([maths.markdown("So ($P(N = n + 1) = 0.25 < 1{,}000.5 + x$).")])
    pieces = [letters(piece) for piece in page.split("<wbr>")]
    assert pieces == ["P(N=n+1)=", "0.25<1,000.5+x"]
    (long,) = maths.typeset([maths.markdown("$E[S]^2 + 1/(1.667 + 1.905 + 1.271 + 5.841)$")])
    assert [*map(letters, long.split("<wbr>"))] == ["E[S]2+1/(1.667+1.905+", "1.271+5.841)"]
    assert '"maths">(<math' in page and "</math>).</span>" in page


def test_bad_tex_is_quoted():
    with pytest.raises(CourseError, match=r"cannot be typeset: \\frac\{1"):
        maths.typeset([maths.mark("x"), maths.mark(r"\frac{1")])


def test_a_missing_library_gets_the_line_that_installs_it(monkeypatch, tmp_path, capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert sorted(extras.PUBLISH.values()) == sorted(project["optional-dependencies"]["publish"])
    monkeypatch.setitem(sys.modules, "myst_nb", None)
    assert main(["book", str(tmp_path / "site")]) == 2
    assert f' -m pip install "{extras.PUBLISH["myst_nb"]}"\n' in capsys.readouterr().err
    assert not (tmp_path / "site").exists()
