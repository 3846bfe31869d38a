"""The site, from a plain file server and under a path of its own.

It has lecture 07 and a made-up one. BOOK=all builds the whole course, with the usual cache.
"""

import os
import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urljoin, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat import v4
from playwright.sync_api import expect

from qtlib import practice
from qtlib.course.publishing.book import problems
from qtlib.course.publishing.book.build import write_book
from tests.course import made_up
from tests.course.publishing.test_edition import flat, secrets

ROOT = Path(__file__).parents[2]
LECTURE = "lectures/07_mm1.html"
MADE_UP = "lectures/90_made_up.html"

pytestmark = pytest.mark.xdist_group("book")


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    scratch, whole = tmp_path_factory.mktemp("book"), os.environ.get("BOOK") == "all"
    others = None if whole else shutil.ignore_patterns("0[!7]_*", "1?_*")
    for part in ("lectures", "solutions"):
        shutil.copytree(ROOT / part, scratch / "course" / part, ignore=others)
    pasted = v4.new_markdown_cell("![An orange strip](attachment:a%20b.png)")
    pasted.attachments = {"a b.png": {"image/png": made_up.png()}}
    made_up.lecture(
        scratch / "course",
        "90_made_up",
        '# 90 · "Made" & *1* < 2',
        v4.new_code_cell(made_up.SETUP),
        made_up.widget(made_up.FILM),
        made_up.widget('widgets.kendall_calculator("M/D/1", lam=1, mu=2)'),
        pasted,
        "% of the day: ![A picture far off](https://example.edu/a.png)",
        v4.new_code_cell('qt.practice.start("06-07")'),
    )
    with pytest.MonkeyPatch.context() as patch:
        if not whole:
            patch.setenv("QTLIB_CACHE", str(scratch / "cache"))
        write_book(scratch / "course", scratch / "some/path", repo="OWNER/NAME")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=scratch)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        folder, url = scratch / "some/path", f"http://127.0.0.1:{server.server_port}/some/path/"
        paths = sorted(folder.rglob("*.html"))
        pages = {
            p.relative_to(folder).as_posix(): BeautifulSoup(p.read_bytes(), "html.parser")
            for p in paths
        }
        yield SimpleNamespace(folder=folder, url=url, pages=pages)
        server.shutdown()


@pytest.fixture
def asked(page, site):
    """The files that the page has asked for. Any fault in it, or other address, fails the test."""
    names, faults = [], []

    def guard(route):
        if route.request.url.startswith(site.url):
            names.append(urlsplit(route.request.url.removeprefix(site.url)).path)
            return route.continue_()
        faults.append(route.request.url)
        return route.abort()

    page.route("**/*", guard)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("response", lambda answer: answer.status < 400 or faults.append(answer.url))
    yield names
    page.unroute_all(behavior="ignoreErrors")
    assert faults == []


def test_every_link_and_picture_leads_somewhere_on_the_site(site):
    ids = {name: {tag["id"] for tag in soup.select("[id]")} for name, soup in site.pages.items()}
    results = 0
    for name, soup in site.pages.items():
        for tag in soup.select("[href], [src]"):
            address = urljoin(site.url + name, tag.get("href") or tag["src"])
            if address.startswith("data:") or (tag.name == "a" and address.startswith("https:")):
                continue
            assert address.startswith(site.url), (name, address)
            _, _, path, _, place = map(unquote, urlsplit(address.removeprefix(site.url)))
            assert (site.folder / path).is_file(), (name, address)
            assert not place or place in ids[path], (name, address)
            results += place.startswith("Theorem-7.")
        assert [tag for tag in soup.select("main img") if len(tag.get("alt", "")) < 10] == []
    assert results >= (ROOT / "docs/formulas.md").read_text("utf-8").count("#Theorem-7.") > 0


def test_no_link_between_lectures_that_are_out_is_lost(site):
    out = "|".join(name[9:-5] for name in site.pages if name.startswith("lectures/"))
    for path in site.folder.glob("notebooks/**/*.ipynb"):
        prose = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
        written = re.findall(rf"\]\((?:[\w./]*(?:{out})\.ipynb|#)", prose)
        page = site.pages[
            path.relative_to(site.folder / "notebooks").with_suffix(".html").as_posix()
        ]
        assert len(page.select("main a.reference:not([href^=http])")) >= len(written), path


def test_it_holds_no_answers_and_shows_no_keys(site):
    shown = {name: soup.main.get_text() for name, soup in site.pages.items()}
    assert "crane_wait = ..." in shown["exercises/07_mm1/07_mm1.html"]
    assert not [name for name, text in shown.items() if "check.sealed" in text]
    notebooks = [nbformat.read(path, 4) for path in site.folder.rglob("*.ipynb")]
    cells = [cell.source for notebook in notebooks for cell in notebook.cells]
    assert any("check.sealed" in cell for cell in cells)
    everything = flat("\n".join([*shown.values(), *cells]))
    assert not [secret for secret in set(secrets()) if secret in everything]


def test_every_page_fits_a_phone_and_is_light_until_it_is_scrolled(site, page, asked):
    page.set_viewport_size({"width": 360, "height": 700})
    for name, soup in site.pages.items():
        asked.clear()
        page.goto(site.url + name)
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        assert page.evaluate("document.fonts.ready.then(() => document.body.scrollWidth)") <= 360, (
            name
        )
        assert not soup.select(".tex-inline, .tex-block") and "$$" not in soup.main.get_text(), name
        first = [n for n in set(asked) if name != "index.html" or not n.startswith("frames/")]
        assert name == "search.html" or sum((site.folder / n).stat().st_size for n in first) < 1e6


def test_a_link_lands_on_its_result_which_is_typeset(site, page, asked):
    page.goto(site.url + "docs/formulas.html")
    page.get_by_role("link", name="Theorem 7.2").first.click()
    expect(page.get_by_role("heading", name="Theorem 7.2")).to_be_in_viewport()
    above, below = page.locator("[id='Theorem-7.2'] mfrac").first.locator("> *").all()
    assert above.bounding_box()["y"] + 10 < below.bounding_box()["y"]
    page.wait_for_function("[...document.fonts].some(font => font.status === 'loaded')")


def test_a_slider_loads_when_seen_and_moves_by_keyboard(site, page, asked):
    page.add_init_script("""window.decoded = new Set();
        HTMLImageElement.prototype.decode = async function () { decoded.add(this.src); };""")
    page.goto(site.url + LECTURE)
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the text")).to_be_focused()
    assert len([name for name in asked if name.startswith(("frames/", "practice/"))]) <= 1
    slider, picture = page.get_by_role("slider", name="Load ρ"), page.locator(".widget img")
    slider.focus()
    expect(page.locator(".widget[data-loaded]")).to_be_visible()
    before = picture.screenshot()
    page.wait_for_function("decoded.size >= 64")
    assert page.evaluate("decoded.size") == 64  # the nearest of its 116, before any move
    for _ in range(10):
        page.keyboard.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "0.90")
    expect(picture).to_have_attribute("alt", re.compile(r"^Left: .* 10 service times.* L = 9$"))
    assert picture.screenshot() != before


def test_a_film_made_in_a_notebook_plays_from_a_file_too(site, page):
    page.goto((site.folder / MADE_UP).as_uri())
    assert page.title().startswith('90 · "Made" & 1 < 2')
    page.locator("h1 a").click()
    expect(page.locator("section:target > h1")).to_contain_text("Made")
    film = page.locator(".widget").first
    expect(film.locator("img")).to_have_attribute("alt", 'A "dot" <moves>. Frame 3 at speed 1')
    film.get_by_role("button", name="Play").click()
    expect(film.locator("figcaption")).to_have_text("Frame 12 at speed 1")
    expect(film.get_by_role("button", name="Play")).to_be_visible()
    film.get_by_role("slider", name="Speed <i>").fill("2")
    expect(film.locator("figcaption")).to_have_text("Too <b>fast</b>.")
    expect(film.locator("img")).to_be_hidden()


def test_the_calculator_says_why_it_is_still_and_links_to_the_notebook(site):
    caption = site.pages[MADE_UP].select(".widget figcaption")[1]
    assert "cannot be drawn ahead" in caption.text
    assert caption.a["href"].endswith("lab/tree/lectures/90_made_up.ipynb")


def test_an_added_lecture_reads_as_in_jupyter_but_only_links_to_other_hosts(site):
    page = site.pages[MADE_UP]
    assert page.select_one("a[href='https://example.edu/a.png']").find_parent("p").text == (
        "% of the day: A picture far off"
    )
    assert page.select_one("img[alt='An orange strip']") and page.select_one("[aria-current] em")


def test_a_problem_is_checked_explained_and_followed_by_another(site, page, asked):
    kind = practice.kinds("07")[1]
    drawn = problems.drawn(kind)
    page.goto(site.url + LECTURE)
    box = page.locator(".practice")
    box.scroll_into_view_if_needed()
    expect(box).to_contain_text("Problem 1 of 20.")
    with page.expect_response(f"**/{kind}.js"):
        box.get_by_role("button", name="Next kind").click()
    opening = drawn[0].text.split("$")[0].split("*")[0][:200].strip()
    expect(box.locator(".question")).to_contain_text(opening)

    def answer(typed, said):
        box.get_by_label("Your answer").fill(typed)
        page.keyboard.press("Enter")
        expect(box.get_by_role("status")).to_contain_text(said)

    answer("<img src=x>", "cannot be read")
    answer(repr(drawn[0].slips[0][0]), drawn[0].slips[0][1])
    box.get_by_role("button", name="Hint").click()
    expect(box.locator(".help")).to_contain_text("Hint.")
    box.get_by_role("button", name="Worked solution").click()
    expect(box.locator(".help")).to_contain_text(f"Answer: {drawn[0].result}.")
    expect(box.locator(".help math").first).to_be_visible()
    expect(box.locator(".help a[href*='07_mm1.html#Theorem-7.']").first).to_be_visible()
    box.get_by_role("button", name="Another like this").click()
    expect(box).to_contain_text("Problem 2 of 20.")
    answer(f"{drawn[1].answer:.3g}".replace(".", ","), "is right")
    assert len({name for name in asked if name.startswith("practice/")}) == 2

    page.reload()
    box.scroll_into_view_if_needed()
    box.get_by_label("Kind of problem").select_option(kind)
    expect(box).to_contain_text("Problem 3 of 20.")
    expect(box).to_contain_text("1 of 2 of this kind")


def test_revision_mixes_the_kinds_and_does_not_name_them(site, page, asked):
    page.goto(site.url + MADE_UP + "#practice-form")
    expect(page.locator(".question")).to_contain_text("Problem 1 of")
    kinds = page.locator(".practice select")
    expect(kinds).to_be_hidden()
    first = kinds.input_value()
    page.get_by_role("button", name="Next kind").click()
    expect(kinds).not_to_have_value(first)


def test_search_finds_a_section(site, page, asked):
    page.goto(site.url + "exercises/07_mm1/07_mm1.html")
    page.get_by_role("searchbox").fill("last few percent")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="The last few percent").click()
    expect(page.get_by_role("heading", name="The last few percent")).to_be_in_viewport()
