"""Build times, sizes and the speed of the sliders of the site: python benchmarks/book.py [--warm]

The first build starts from an empty cache, or with --warm from your own frames. Every slider is
then dragged with the mouse to one end and on to the other, at a second for its length. A move is
timed from the mouse's event until Chromium presents the new picture, on a screen that never keeps
it waiting for a refresh. The opening film is counted apart, as it downloads its frames on demand.
"""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright
from widget_updates import milliseconds

from qtlib import widgets
from qtlib.course.publishing import cache

ROOT = Path(__file__).parents[1]
FLAGS = ["--disable-gpu", "--disable-frame-rate-limit"]  # it would imitate a graphics card slowly
WATCH = """(figure) => {
  const picture = figure.querySelector("img");
  let moved, shown;
  picture.setAttribute("elementtiming", "frame");
  new PerformanceObserver((list) => shown?.(list.getEntries().at(-1).renderTime))
    .observe({ type: "element" });
  const before = (type, listen) => figure.addEventListener(type, listen, { capture: true });
  before("pointermove", ({ timeStamp }) => (moved = { timeStamp, picture: picture.src }));
  figure.oninput = () => {
    const { timeStamp } = moved;
    // Some settings share a picture, and some have only words.
    if (picture.src === moved.picture && !figure.matches(".waiting")) return;
    figure.delay = new Promise((resolve) => (shown = resolve)).then((time) => time - timeStamp);
  };
}"""
DELAY = "(figure) => { const { delay } = figure; figure.delay = null; return delay; }"
WEIGHT = """performance.getEntries()
  .filter((e) => "decodedBodySize" in e && !e.name.includes("/frames/"))
  .reduce((sum, e) => sum + e.decodedBodySize, 0)"""


class Quiet(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        # Only such a page is told the time of a picture to better than 4 ms.
        self.send_header("Cross-Origin-Opener-Policy", "same-origin")
        self.send_header("Cross-Origin-Embedder-Policy", "require-corp")
        super().end_headers()

    def log_message(self, *_: Any) -> None:
        pass


def build(label: str, site: Path) -> None:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start, cpu = time.perf_counter(), used()
    command = [sys.executable, "-m", "qtlib", "book", str(site)]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    print(f"{label}: {time.perf_counter() - start:.0f} s, with {used() - cpu:.0f} s of CPU")


def drag(page: Any, figure: Any, slider: Any) -> Iterator[float]:
    """Yield the milliseconds from each move to its picture."""
    box, thumb = slider.bounding_box(), 16
    start = round(60 * int(slider.input_value()) / int(slider.get_attribute("max")))

    def move(sixtieths: int) -> None:
        across = thumb / 2 + (box["width"] - thumb) * sixtieths / 60
        page.mouse.move(box["x"] + across, box["y"] + box["height"] / 2)

    move(start)
    page.wait_for_timeout(200)  # from reaching the thumb to pressing it
    page.mouse.down()
    for place in (*range(start, 0, -1), *range(61)):
        due = time.perf_counter() + 1 / 60
        move(place)
        if (delay := figure.evaluate(DELAY)) is not None:
            yield delay
        time.sleep(max(0, due - time.perf_counter()))
    page.mouse.up()


def browse(site: Path, url: str) -> None:
    weights: dict[str, int] = {}
    delays: dict[str, list[float]] = {"sliders": [], "film": []}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for path in sorted(site.rglob("*.html")):
            page = browser.new_page()  # with nothing in its cache
            page.set_default_timeout(300_000)
            page.goto(url + path.relative_to(site).as_posix(), wait_until="networkidle")
            weights[path.stem] = max(page.evaluate(WEIGHT), weights.get(path.stem, 0))
            for figure in page.locator("[data-frames]").all() * (path.parent.name == "lectures"):
                figure.scroll_into_view_if_needed()
                figure.and_(page.locator("[data-loaded]")).wait_for()
                page.wait_for_timeout(1000)  # until the scrolling has been painted
                kind = "film" if figure.locator("button").count() else "sliders"
                handle = figure.element_handle()
                handle.evaluate(WATCH)
                for slider in figure.locator("input").all():
                    delays[kind] += drag(page, handle, slider)
            page.close()
    heaviest = max(weights, key=weights.__getitem__)
    print(f"heaviest page before its frames: {weights[heaviest] / 1e3:.0f} kB ({heaviest})")
    for kind, times in delays.items():
        middle, quick = statistics.median(times), sum(each < 16 for each in times) / len(times)
        print(f"{kind}, {len(times)} moves: median {middle:.1f} ms, {quick:.1%} under 16")
    there = milliseconds(widgets.blow_up().controls["rho"], [k / 20 for k in range(2, 14)])
    times = there / statistics.median(delays["sliders"])
    print(f"lecture 07's widget in Python: {there:.0f} ms, or {times:.0f} times the median")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site")
        if "--warm" in sys.argv:
            shutil.copytree(cache.folder() / "frames", Path(scratch, "frames"))
        os.environ["QTLIB_CACHE"] = scratch
        build("first build", site)
        build("again, with nothing changed", site)
        for part in (site, site / "frames", site / "practice"):
            sizes = [path.stat().st_size for path in part.rglob("*") if path.is_file()]
            print(f"{part.name}: {sum(sizes) / 1e6:.0f} MB in {len(sizes)} files")
        with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site)) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            browse(site, f"http://127.0.0.1:{server.server_port}/")
            server.shutdown()


if __name__ == "__main__":
    main()
