"""The book as a PDF: the whole course, and a made-up one with what the course happens to lack."""

import re
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pypdfium2
import pytest
import typst
from nbformat import v4

from qtlib import practice
from qtlib.course import CourseError
from qtlib.course.notebooks.home import STUDENT_PAGES, read
from qtlib.course.publishing.book import pages, printing
from qtlib.course.publishing.edition import released
from tests.course import made_up, printed
from tests.course.printed import letters

ROOT = Path(__file__).parents[3]

pytestmark = pytest.mark.xdist_group("printing")


def set_book(course, **options):
    said = []
    pdf = printing.book(course, pages.contents(course, None), say=said.append, **options)
    return SimpleNamespace(pdf=pdf, said=said, pages=printed.pages(pdf))


def plain(markdown):
    """The stretches of words between a cell's formulas, links and tags."""
    return map(letters, re.split(r"\$\$[^$]+\$\$|\$[^$]+\$|\]\(\S+\)|</?\w+>|\n|\|", markdown))


@pytest.fixture(scope="module")
def whole():
    course = read(ROOT, "lectures", "exercises", *STUDENT_PAGES)
    book = set_book(course)
    marks = [mark for mark in pypdfium2.PdfDocument(book.pdf).get_toc() if mark.level == 0]
    starts = [mark.get_dest().get_index() for mark in marks[1:]]
    lectures = [name for name in course if re.fullmatch(r"lectures/[^/]*\.ipynb", name)]
    assert [mark.get_title() for mark in marks[-2:]] == ["Formula sheet", "Glossary"]
    assert len(starts) == len(lectures) + 2
    book.chapters = {}
    for name, start, end in zip(lectures, starts, starts[1:], strict=False):
        week = Path(name).stem
        paths = [name, f"exercises/{week}/{week}.ipynb"]
        cells = [nbformat.reads(course[path].decode(), 4).cells for path in paths]
        book.chapters[week[:2]] = (*cells, dict(enumerate(book.pages[start:end], start + 1)))
    return book


@pytest.mark.slow
def test_no_glyph_is_missing_and_nothing_leaves_the_page(whole):
    assert whole.said == []
    assert not printed.overflowing(whole.pdf, margin=25)
    text = " ".join(whole.pages)
    assert not re.findall(r"\\(?:frac|lambda|rho|text)|</?details|ipynb#|\|--", text)
    cells = [cell for lecture, _, _ in whole.chapters.values() for cell in lecture]
    assert text.count("$") == sum(c.source.count("$") for c in cells if c.cell_type == "code")


@pytest.mark.slow
def test_no_sentence_table_answer_or_figure_is_lost(whole):
    for week, (lecture, exercise, numbered) in whole.chapters.items():
        prose = [cell.source for cell in lecture[1:] if cell.cell_type == "markdown"]
        prose = [text for text in prose if "Run the cell" not in text and "## Practice" not in text]
        prose += re.findall(r"(?s)</summary>(.*?)</details>", "".join(c.source for c in exercise))
        outputs = [output for cell in lecture for output in cell.get("outputs", [])]
        prose += [output.text for output in outputs if "text" in output]
        stretches = [w for text in prose for w in plain(re.sub(r"(?m)^[> ]*[0-9]+\. ", "", text))]
        text = letters("".join(printed.body(whole.pdf, number) for number in numbered))
        assert [words for words in stretches if words not in text] == [], week
        images = sum(printed.pictures(whole.pdf, number) for number in numbered)
        assert images == sum("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.slow
def test_questions_and_their_answers_give_each_others_pages(whole):
    for week, (lecture, exercise, numbered) in whole.chapters.items():
        asked, answered = set(), set()
        for page, text in numbered.items():
            for number, there in re.findall(r"\(no\. (\d+)\), p\. (\d+)", text):
                asked.add((int(number), page, int(there)))
            for number, there in re.findall(r"\b(\d+)\. [A-Z][a-z ]+ \(from p\. (\d+)\)", text):
                answered.add((int(number), int(there), page))
        folds = sum(cell.source.count("<details>") for cell in [*lecture, *exercise])
        assert asked == answered and len(asked) == folds > 0
        if week in practice.lectures():
            text = " ".join(numbered.values())
            solved = re.findall(r"Problem \d+\.\d+ \(from p\. \d+\)", text)
            assert text.count("Solution, p.") == len(solved) == len(practice.kinds(week))


def test_a_week_ends_the_book_and_its_sheets(tmp_path):
    week = "01_exponential_and_poisson"
    ahead = f"[Theorem 1.1]({week}.ipynb#Theorem-1.1), [there](07_c.ipynb), [here](#It's-late)."
    made_up.lecture(tmp_path, "00_a", "# 00 · First", ahead, "## It's late")
    made_up.lecture(tmp_path, week, "# 01 · Next", "#### Theorem 1.1\n\n> It holds.")
    made_up.lecture(tmp_path, "07_c", "# 07 · Zebras")
    course = released(tmp_path, through="01")
    book = set_book(course, through="01")
    text = " ".join(book.pages)
    assert "Theorem 1.1, there, here (p. 3)." in book.pages[2] and "It holds" in book.pages[3]
    assert "exponential gap" in text and "Theorem 1.1, p. 4" in text
    assert not re.search("Zebras|PASTA|Theorem 7", text)
    assert set_book(course, through="01").pdf == book.pdf


def test_what_an_instructor_may_add_is_set_or_reported(tmp_path):
    frame = "<div><style>td {}</style>\n\n<table><tr><th></th><th>wait</th></tr>\n"
    frame += "<tr><th>Monday</th><td>4.5</td></tr></table></div>"
    pasted = v4.new_markdown_cell("![A strip](attachment:a.png) ![Far off](https://example.edu/a)")
    pasted.attachments = {"a.png": {"image/png": made_up.png()}}
    made_up.lecture(
        tmp_path,
        "00_a",
        '# 00 · #panic("x") 期',
        '<table><tr><td colspan="2">both</td></tr><tr><td>\n\n**Tuesday** $x^2$\n\n</td>'
        "<td>six</td></tr></table>",
        "$$\na\n+ " + " + ".join(["b"] * 70) + r" \cap \otimes" + "\n$$",
        "Why?\n<details><summary>Proof</summary>Because<sub>2</sub></details>",
        "# Part two\n\n\\begin{align}\nu &= 71 \\\\\nv &= 72\n\\end{align}",
        "```\nnever closed <details>",
        v4.new_code_cell(
            f"x = '{'y' * 300}'", outputs=[v4.new_output("display_data", {"text/html": frame})]
        ),
        made_up.widget("widgets.blow_up()"),
        pasted,
    )
    book = set_book(read(tmp_path, "lectures"))
    text = " ".join(book.pages)
    (warning,) = book.said
    assert "期" in warning and not printed.overflowing(book.pdf, margin=25)
    for words in ("wait Monday 4.5", "both Tuesday", "six", "never closed <details>", "Far off"):
        assert words in text
    assert "#panic(" in text and "1. Proof (from p. 3) Because" in text and "td {}" not in text
    assert "It moves on the course’s website, and in lectures/00_a.ipynb" in text
    assert "Part two" in book.pages[2] and "72" in text and "align" not in text
    assert pypdfium2.PdfDocument(book.pdf).is_tagged()
    assert text.count("y") >= 300 and "A strip" not in text


def test_text_off_the_page_would_be_noticed():
    for shift in ("dx: 17cm", "dx: 30cm", "dy: 40cm"):
        pdf = typst.compile(f"#place({shift})[Out]".encode(), ignore_system_fonts=True)
        assert printed.overflowing(pdf, margin=20) == [1]


def test_a_formula_keeps_its_spacing_and_its_tag(tmp_path):
    formula = r"$$\Phi\!\left(7\right) \; 4{,}000 \tag{z}$$"
    made_up.lecture(tmp_path, "00_a", "# 00 · First", formula)
    book = set_book(read(tmp_path, "lectures"))
    assert "4,000 (z)" in book.pages[2]
    page = pypdfium2.PdfDocument(book.pdf)[2].get_textpage()
    phi, seven = (page.get_charbox(page.search(sign).get_next()[0]) for sign in "Φ7")
    assert phi[2] < seven[0]


def test_a_formula_that_cannot_be_set_is_named(tmp_path):
    made_up.lecture(tmp_path, "00_a", "# 00 · First", r"Take $x$ and $\nosuch{y}$.")
    with pytest.raises(CourseError, match=r"Mend its TeX: \\nosuch\{y\}"):
        set_book(read(tmp_path, "lectures"))
