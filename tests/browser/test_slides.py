"""Every lecture's deck in Chromium, opened from a file."""

import re

import nbformat
import pytest
from nbformat import v4
from playwright.sync_api import expect

from qtlib.course.authoring import lectures
from qtlib.course.notebooks import copies
from qtlib.course.publishing import frames
from qtlib.course.publishing.slides.deck import deck, write_deck
from tests.lectures.reading import LECTURES, NUMBER

pytestmark = pytest.mark.xdist_group("slides")

# Measures all slides in one layout, apart from how slides.js fits them. A step that is still
# hidden has its place already.
SURVEY = """() => Reveal.getSlides().slice(1).map((slide) => {
    const all = (selector) => [...slide.querySelectorAll(selector)];
    const seen = (e) => getComputedStyle(e).visibility === "visible";
    const boxes = all("h2, header span, .body :is(p, li, pre, table, math, img, label)");
    const { x, y } = slide.getBoundingClientRect();
    const outside = (e) => {
        const { right, bottom, height } = e.getBoundingClientRect();
        const cut = e.matches("h2") && e.scrollWidth > e.clientWidth;
        return right - x > 1232 || bottom - y > 692 || cut || (e.textContent && !height);
    };
    const scale = (picture) => {
        const { width, height } = picture.getBoundingClientRect();
        const wide = Math.min(width, height * picture.naturalWidth / picture.naturalHeight);
        return wide / picture.getAttribute("width");
    };
    const size = (selector) => Math.min(99, ...all(selector).map(
        (e) => parseFloat(getComputedStyle(e).fontSize)));
    const prose = slide.querySelector(".body").cloneNode(true);
    prose.querySelectorAll("math, pre, table, .widget, .result").forEach((e) => e.remove());
    return {
        title: slide.querySelector("h2").textContent,
        result: slide.querySelector(".body .result strong")?.textContent,
        answers: all(".body .answer").length,
        widgets: all(".widget").length,
        early: all(".body :is(.answer, .widget)").some(seen),
        overflows: slide.matches(".continued") || boxes.some(outside),
        small: size(".body p") < 30 || size(".body :is(pre, td)") < 20
            || all(".body img").some((picture) => scale(picture) < 1),
        wordy: prose.textContent.trim().split(/\\s+/).length > 70,
        raw: all("merror").length > 0 || /[$\\\\]|\\*\\*/.test(prose.textContent),
    };
})"""


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("QTLIB_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="module")
def stills():
    """Every widget with its controls, but only its opening picture."""
    return frames.widgets(LECTURES, draw=False)


@pytest.fixture(scope="module")
def window(browser):
    """One page for all the decks, as starting one costs half as much as loading a deck."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(120_000)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    context.on("requestfailed", lambda r: r.url.endswith(".webp") or faults.append(r.url))
    context.on("request", lambda r: r.url.startswith("http") and faults.append(r.url))
    yield page, faults
    context.close()


@pytest.fixture
def show(window):
    """Open a deck, and at the end see that it raised no error and loaded only its own files."""
    page, faults = window
    page.goto("about:blank")  # or the same deck would not be loaded afresh
    faults.clear()

    def opening(path, slide=""):
        page.goto(f"{path.as_uri()}#/{slide}")
        page.wait_for_selector(".reveal.ready")
        page.add_style_tag(content="* { transition: none !important }")
        return page

    yield opening
    assert not faults


@pytest.mark.parametrize("lecture", LECTURES, ids=lambda path: path.stem)
def test_a_deck_holds_all_that_it_should_and_fits_the_screen(lecture, stills, show, tmp_path):
    copies.refresh(tmp_path, deck(lecture, stills[lecture]), ".record")
    page = show(tmp_path / f"{lecture.stem}.html")
    page.add_style_tag(content=".reveal .slides > section { display: block !important }")
    page.evaluate(
        """Promise.all([...document.images].map((i) => (i.loading = "eager", i.decode())))"""
    )
    slides = page.evaluate(SURVEY)
    faults = ("overflows", "small", "wordy", "raw", "early")
    assert not [(slide["title"], fault) for slide in slides for fault in faults if slide[fault]]

    source = "\n".join(cell.source for cell in nbformat.read(lecture, 4).cells)
    results = [slide["result"].rstrip(".") for slide in slides if slide.get("result")]
    assert results == re.findall(rf"^#### ({NUMBER})", source, re.M)
    asked = [slide["answers"] for slide in slides if slide["title"] == "Quick question"]
    assert asked == [1] * source.count("**Quick question.**")
    predicted = [slide["widgets"] for slide in slides if slide["title"].startswith("Predict")]
    assert predicted == [1] * source.count("**Predict")
    assert {"Summary"} <= {slide["title"] for slide in slides}


CELLS = [
    "# 01 · A test\n\nChatter about $x^2$. **What is it?**",
    "## Algebra\n\nSo\n\n$$\n\\begin{aligned}\na &= b \\\\\n&= c \\\\\n&= d.\n\\end{aligned}\n$$",
    "## An aside (optional)\n\n**Aside.**",
    "### More of it\n\n**More.**",
    "## A long list\n\n" + "".join(f"- Item {n}.\n" for n in range(14)),
    "## A widget\n\n**Predict, then move the slider.** Will it rise?",
    """from qtlib import widgets

def draw(ax, k):
    ax.set(title=f"k is {k:.0f}")

widgets.Explorer(draw, {"k": widgets.slider("k", 1, 3, value=1, step=1)}, alt="Axes.")""",
    "**Quick question.** Why?\n\n<details><summary>Answer</summary>\n\nBecause.\n\n</details>",
]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """The deck of a new lecture, with no metadata."""
    folder = tmp_path_factory.mktemp("my slides #1")
    cells = [(v4.new_code_cell if "import" in s else v4.new_markdown_cell)(s) for s in CELLS]
    nbformat.write(v4.new_notebook(cells=cells), lecture := folder / "01_a test.ipynb")
    lectures.build(lecture)
    write_deck(lecture, folder)
    return lecture.with_suffix(".html")


def title(page):
    return page.locator("section.present h2")


def test_the_lines_of_a_derivation_come_one_at_a_time(show, small):
    page = show(small, "2")
    lines = page.locator("section.present .body mtr").locator("visible=true")
    for count in (0, 1, 2, 3):
        expect(lines).to_have_count(count)
        page.keyboard.press("ArrowRight")
    expect(title(page)).to_have_text("An aside")


def test_one_key_skips_an_optional_section(show, small):
    page = show(small, "3")
    expect(page.locator("section.present header")).to_contain_text("optional")
    page.keyboard.press("x")
    expect(title(page)).to_have_text("A long list")


def test_what_does_not_fit_runs_on_to_another_slide(show, small):
    page = show(small)
    assert page.locator("section.continued").count() == 1
    assert page.locator(".body li").all_text_contents() == [f"Item {n}." for n in range(14)]
    assert page.locator(".body").evaluate_all(
        "all => all.every((body) => body.scrollHeight <= body.clientHeight)"
    )


def test_a_slider_keeps_the_arrow_keys_and_a_clicker_goes_on_to_a_hidden_answer(show, small):
    page = show(small, "7")
    expect(page.locator(".widget")).to_be_hidden()
    page.keyboard.press("PageDown")
    page.locator(".widget[data-loaded] input").focus()
    picture = page.locator(".widget img")
    opening = picture.screenshot()
    page.keyboard.press("ArrowRight")
    expect(picture).to_have_attribute("alt", re.compile("k is 2"))
    assert picture.screenshot() != opening
    for _ in range(3):  # past its end
        page.keyboard.press("ArrowRight")
    expect(picture).to_have_attribute("alt", re.compile("k is 3"))
    expect(title(page)).to_have_text("Predict, then move the slider")

    page.keyboard.press("PageUp")
    expect(picture).to_be_hidden()
    expect(picture).to_have_attribute("alt", re.compile("k is 3"))
    page.keyboard.press("PageDown")
    page.keyboard.press("PageDown")
    expect(title(page)).to_have_text("Quick question")
    expect(answer := page.locator(".body .answer")).to_be_hidden()
    page.keyboard.press("PageDown")
    expect(answer).to_be_visible()
    expect(answer).to_have_text("Answer. Because.")


def test_the_prose_is_in_the_speakers_notes(show, small):
    page = show(small, "1")
    assert "Chatter" not in page.locator("section.present").inner_text()
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes")
    expect(notes).to_contain_text("Chatter about")
    expect(notes.locator("math msup")).to_be_visible()
