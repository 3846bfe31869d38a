"""What a cell's metadata puts on slides, and what `qtlib slides` writes."""

import base64
import re

import nbformat
import pytest
from nbformat import v4

from qtlib.cli import main
from qtlib.course import CourseError
from qtlib.course.authoring import lectures
from qtlib.course.notebooks import ipynb
from qtlib.course.publishing import colab, extras
from qtlib.course.publishing.slides.deck import deck
from qtlib.course.publishing.slides.outline import outline
from qtlib.course.publishing.slides.page import page

PROSE = r"""## Flows

We count crossings. **Up equals down. It always does.**
A. K. Erlang knew that $0.5 \cdot x$ is half.
Balance gives

$$
a = b,
$$

which we solve. The rest is chatter.

1. First, add. Then wait.
2. Second, divide.
"""
QUESTION = (
    "**Quick question.** Why?\n\n<details><summary>Answer</summary>\n\nBecause.\n\n</details>"
)
RESULT = "#### Theorem 1.2\n\n> **Balance** (proved above). If $a > 0$, it holds.\n\nSee Norris."


def text(source, **slideshow):
    return v4.new_markdown_cell(source, metadata={"slideshow": slideshow} if slideshow else {})


def code(source, printed, **slideshow):
    outputs = [v4.new_output("stream", text=printed)]
    return v4.new_code_cell(source, outputs=outputs, metadata={"slideshow": slideshow})


def slides(*cells):
    return outline(v4.new_notebook(cells=[text("# 01 · Title"), *cells]), "01_title")[1:]


def shown(*cells):
    return [(slide.title, [part.content for part in slide.parts]) for slide in slides(*cells)]


@pytest.mark.parametrize(
    ("quotation", "parts"),
    [
        ("We count ...", ["We count crossings."]),
        ("We count ... Up equals ...", ["We count crossings. **Up equals down.**"]),
        ("It always ...", ["**It always does.**"]),
        ("A. K. ...", [r"A. K. Erlang knew that $0.5 \cdot x$ is half."]),
        ("knew that", [r"A. K. Erlang knew that $0.5 \cdot x$ is half."]),
        ("a = b", ["$$\na = b\n$$"]),
        ("A. K. => - Half is $0.5 \\cdot x$", [r"- Half is $0.5 \cdot x$"]),
        ("Balance gives ...", ["Balance gives", "$$\na = b,\n$$", "which we solve."]),
        ("First, add ... Second ...", ["1. First, add. Then wait.", "2. Second, divide."]),
        ("Then wait ...", ["1. Then wait."]),
    ],
)
def test_a_quotation_selects_a_passage(quotation, parts):
    assert shown(text(PROSE, show=[quotation])) == [("Flows", parts)]


def test_a_slide_follows_edits_to_the_prose():
    edited = PROSE.replace("We count crossings.", "Look first. We count\nthe *crossings* of a cut.")
    assert shown(text(edited, show=["We count ..."])) == [
        ("Flows", ["We count\nthe *crossings* of a cut."])
    ]


def test_an_untagged_cell_shows_its_gist_and_keeps_all_its_prose_as_notes():
    (slide,) = slides(text(PROSE))
    on_slide = " ".join(part.content for part in slide.parts)
    assert all(kept in on_slide for kept in ("Up equals", "Balance gives", "a = b", "2. Second"))
    assert "chatter" not in on_slide and "We count" not in on_slide
    assert " ".join(note.content for note in slide.notes).split() == PROSE.split()[2:]


def test_the_standard_slide_types_mean_what_they_do_in_jupyter():
    kinds = ["slide", "fragment", "-", "notes", "skip", "subslide"]
    first, second = slides(*(text(f"Of {kind}.", slide_type=kind) for kind in kinds))
    assert [(part.content, part.step) for part in first.parts[1:]] == [
        ("Of fragment.", True),
        ("Of -.", False),
    ]
    assert [note.content for note in first.notes] == [f"Of {kind}." for kind in kinds[:4]]
    assert [part.content for part in second.parts] == ["Of subslide."]


def test_titles_begin_slides_and_notes_go_with_their_passages():
    show = ["We count ...", "# The recipe", "Second ..."]
    first, second = slides(text(PROSE, slide_type="slide", title="Crossings", show=show))
    assert (first.title, second.title, second.sections) == ("Crossings", "The recipe", ("Flows",))
    assert [note.content for note in second.notes] == ["2. Second, divide."]


def test_a_slide_can_repeat_the_formula_that_it_works_on():
    show = ["Balance gives ...", "# Solving", "(again)", "The rest ..."]
    assert shown(text(PROSE, show=show))[1] == (
        "Solving",
        ["$$\na = b,\n$$", "The rest is chatter."],
    )


def test_a_slide_can_say_it_in_fewer_words_and_the_prose_stays_in_the_notes():
    steps = r"$$\begin{aligned} a &= b \end{aligned}$$"
    show = ["We count => Count.", "=> Balance:", f"=> {steps}", "# Recipe", "First, => 3. M/M/9"]
    first, second = slides(text(PROSE, show=show))
    assert [(part.content, part.step) for part in first.parts] == [
        (words, True) for words in ("Count.", "Balance:", steps)
    ]
    assert first.notes[0].content.startswith("We count crossings.")
    assert [part.content for part in second.parts] == ["3. M/M/9"]
    assert second.notes[0].content == "1. First, add. Then wait."


def test_a_shorter_answer_is_still_held_back():
    (slide,) = slides(text(QUESTION, show=["Because => **Answer.** So."]))
    assert [(part.kind, part.content) for part in slide.parts] == [
        ("text", "Why?"),
        ("answer", "**Answer.** So."),
    ]
    assert [note.content for note in slide.notes] == QUESTION.split("\n\n", 1)


@pytest.mark.parametrize("settings", [{}, {"slide_type": "fragment", "show": []}])
def test_results_and_questions_need_no_quotation(settings):
    result, question = slides(text(RESULT, **settings), text(QUESTION, **settings))
    assert (result.title, result.anchor) == ("Balance", "Theorem-1.2")
    assert [part.content for part in result.parts] == [
        "> **Theorem 1.2** (proved above). If $a > 0$, it holds."
    ]
    assert question.title == "Quick question"
    assert [part.kind for part in question.parts] == ["text", "answer"]


def test_a_section_is_optional_until_the_next_heading_of_its_level():
    heads = ["## A", "### B (optional)", "### C", "## D (optional)", "### E", "## F"]
    made = slides(*(text(f"{head}\n\n**Point.**") for head in heads))
    assert [slide.title for slide in made if slide.optional] == ["B", "D", "E"]


def test_practice_and_further_reading_get_slides_only_if_tagged():
    cells = [text("## Practice\n\n**Try.**"), code("qt.practice.start()", "A problem")]
    assert shown(*cells, text("## Further reading\n\n- A book.")) == []
    assert shown(text("## Further reading\n\n- A book.", slide_type="slide")) == [
        ("Further reading", ["- A book."])
    ]


def test_the_paragraph_after_an_output_is_a_note_on_its_slide_too():
    output, after = slides(code("x", "1"), text("It is one. **So there.**"))
    assert [n.content for n in output.notes + after.notes] == ["It is one. **So there.**"] * 2


def test_a_code_cell_shows_its_output_unless_asked_for_more():
    source = "def f():\n    return 1\n\n\nprint(f())"
    parts = [
        shown(code(source, "1\n", **settings))[0][1]
        for settings in ({}, {"show": ["code"]}, {"show": ["functions", "output"]})
    ]
    assert parts == [["1"], [source], ["def f():\n    return 1", "1"]]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (text(PROSE, show=["We counted ..."]), 'does not have "We counted". Quote the text as'),
        (text(PROSE, show=["al ..."]), 'has 4 times "al". Quote a few more words'),
        (text(PROSE, show=["The rest ... We count"]), "after the words before"),
        (text(PROSE, show=["The rest ...", "We count ..."]), "is out of order"),
        (text(PROSE, show=["We count ...", "# End"]), 'nothing follows "# End"'),
        (text(PROSE, show=["(again)", "We count ..."]), "no formula or figure comes before"),
        (text(PROSE, show=[" "]), "is empty"),
        (text(PROSE, show=["=> Count."]), "is empty"),
        (text(PROSE, show=["We count => $a = c$"]), "has $a = c$, but the lecture's text does not"),
        (text(PROSE, show=["We count => Half is 0.55."]), "its text has no 0.55"),
        (text(PROSE, show=["Flows => Count."]), "is in a heading or a numbered result"),
        (text(RESULT, show=["it holds => True."]), "is in a heading or a numbered result"),
        (text(PROSE, show="We count ..."), "must be a list"),
        (text(PROSE, title=3), "must be text"),
        (text(PROSE, slide_type="Slide"), "Choose from slide, subslide"),
        (code("x", "1", show=["plot"]), "Choose from code, functions"),
        (code("x", "1", show=["figure"]), "shows its figure, but it has none"),
    ],
)
def test_metadata_that_no_longer_fits_names_the_cell_and_the_fix(cell, message):
    with pytest.raises(CourseError, match=rf"^cell 2 \(.*{re.escape(message)}"):
        slides(cell)


def test_pictures_travel_inside_the_page_and_only_links_that_lead_somewhere_stay(tmp_path):
    (tmp_path / "my plan.png").write_bytes(b"beside")
    pictures = "![a](my%20plan.png) ![b](attachment:b.png) ![c](https://example.edu/c.png)"
    links = "[it](#Theorem-1.2), [that](02_b.ipynb#Theorem-2.1), [web](https://example.edu)"
    cell = text(f"{pictures}\n\n{links}", slide_type="slide")
    cell.attachments = {"b.png": {"image/png": "cGFzdGVk"}}
    made = outline(v4.new_notebook(cells=[cell, text(RESULT), code("x", "<b>&")]), "<i>")
    html = page(made, {}, tmp_path / "01_a.ipynb", "files/")
    sources = set(re.findall(r'<img src="data:image/png;base64,(.*?)"', html))
    assert set(map(base64.b64decode, sources)) == {b"beside", b"pasted"}
    assert set(re.findall(r'<a href="(.*?)"', html)) == {
        "#/Theorem-1.2",
        "https://example.edu",
        "https://example.edu/c.png",
    }
    assert 'src="http' not in html and "&lt;b&gt;&amp;" in html
    (tmp_path / "my plan.png").unlink()
    with pytest.raises(CourseError, match=r"my plan\.png, which is missing"):
        page(made, {}, tmp_path / "01_a.ipynb", "files/")


@pytest.fixture
def course(tmp_path, monkeypatch):
    """Two lectures of prose, built, in the present folder."""
    (tmp_path / "lectures").mkdir()
    for name in ("01_a", "02_b"):
        notebook = v4.new_notebook(cells=[text(PROSE, slide_type="slide", show=["We count ..."])])
        notebook.metadata.qtlib = lectures._digests(notebook)
        nbformat.write(notebook, tmp_path / "lectures" / f"{name}.ipynb")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QTLIB_CACHE", str(tmp_path / "cache"))
    return tmp_path


def reword(lecture, old, new):
    lecture.write_bytes(lecture.read_bytes().replace(old, new))


@pytest.mark.slow
def test_a_deck_is_renewed_but_nothing_of_the_instructors_is_overwritten(course, capsys):
    out = course / "out"
    out.mkdir()
    (out / "handout.txt").write_text("mine")
    assert main(["slides", "01", "02", "--out", "out"]) == 0
    (out / "02_b.html").write_text("my edits")
    for lecture in course.glob("lectures/*"):
        reword(lecture, b"crossings", b"steps")
    assert main(["slides", "1", "--out", "out"]) == 0
    assert "We count steps." in (out / "01_a.html").read_text(encoding="utf-8")
    assert (out / "02_b_files" / "reveal.js").is_file()
    assert main(["slides", "02_b", "--out", "out"]) == 1
    assert "02_b.html holds changes of yours" in capsys.readouterr().err
    assert (out / "02_b.html").read_text() == "my edits"
    assert (out / "handout.txt").read_text() == "mine"


@pytest.mark.slow
def test_the_student_editions_cell_for_colab_is_on_no_slide(course):
    lecture = course / "lectures/01_a.ipynb"
    plain = deck(lecture, {})
    lecture.write_bytes(colab.with_install_cell(lecture.read_bytes(), "made/up", lecture.name))
    assert deck(lecture, {}) == plain


def test_a_mistake_gets_a_message_and_writes_nothing(course, capsys, monkeypatch):
    def refusal(*arguments):
        assert main(["slides", *arguments]) == 2
        return capsys.readouterr().err

    assert "Choose from 01_a, 02_b." in refusal("01", "7", "--out", "out")
    assert "is a file" in refusal("01", "--out", "lectures/01_a.ipynb")
    reword(course / "lectures/01_a.ipynb", b"We count crossings", b"Count them")
    assert "01_a.ipynb: cell 1 (## Flows Count them" in refusal("01", "--out", "out")
    unrun = v4.new_notebook(cells=[v4.new_code_cell("1 + 1")])
    nbformat.write(unrun, course / "lectures/02_b.ipynb")
    assert "Run `qtlib build 02_b`" in refusal("02", "--out", "out")
    monkeypatch.setitem(extras.PUBLISH, "not_installed", "some-library")
    assert 'pip install "some-library"' in refusal("02", "--out", "out")
    assert not (course / "out").exists()


@pytest.mark.slow
def test_building_a_lecture_keeps_its_slides(tmp_path):
    cells = [text(PROSE, show=["We count ..."]), code("print(2)", "", title="Two", show=["code"])]
    nbformat.write(v4.new_notebook(cells=cells), path := tmp_path / "01_a.ipynb")
    lectures.build(path)
    built = ipynb.parse(path.read_bytes()).cells
    assert built[1].outputs[0].text == "2\n"
    assert [cell.metadata for cell in built] == [cell.metadata for cell in cells]
