"""Build times, sizes and the speed of the sliders of the site: python benchmarks/book.py [--warm]

The first build starts from an empty cache of frames, or with --warm from your own. A move is timed
twice: on the clock, until its picture is decoded; and by the CPU time of Chromium's process for the
page, which adds layout and painting.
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
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright
from widget_updates import milliseconds

from qtlib import widgets

ROOT = Path(__file__).parents[1]
# Each move is to a picture that has not been shown yet, so none is decoded already.
MOVES = """async (figure, timed) => {
  const control = figure.querySelector("input") ?? figure.querySelector("select");
  const picture = figure.querySelector("img"), key = control.max ? "value" : "selectedIndex";
  const count = control.max ? Number(control.max) + 1 : control.length;
  const moves = Math.min(count - 1, 20), delays = [];
  for (let move = 0; move < moves; move++) {
    const before = picture.src, start = performance.now();
    control[key] = (Number(control[key]) + 1) % count;
    control.dispatchEvent(new Event("input", { bubbles: true }));
    if (picture.src === before || !picture.complete) throw new Error("No new picture is ready.");
    if (timed) await picture.decode();
    delays.push(performance.now() - start);
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
  }
  return delays;
}"""
WEIGHT = """performance.getEntries()
  .filter((e) => "decodedBodySize" in e && !e.name.includes("/frames/"))
  .reduce((sum, e) => sum + e.decodedBodySize, 0)"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


def build(label: str, site: Path) -> None:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start, cpu = time.perf_counter(), used()
    command = [sys.executable, "-m", "qtlib", "book", str(site)]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    print(f"{label}: {time.perf_counter() - start:.0f} s, with {used() - cpu:.0f} s of CPU")


def busy(tools: Any) -> float:
    """CPU milliseconds of the page's process, whatever else the machine is doing."""
    metrics = tools.send("Performance.getMetrics")["metrics"]
    return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")


def browse(site: Path, url: str, *, timed: bool) -> None:
    weights, costs, delays = {}, [], []
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium")  # with no graphics card, it would imitate one slowly
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        for path in sorted(site.rglob("*.html")):
            page = browser.new_page()  # with nothing in its cache
            page.set_default_timeout(300_000)
            page.goto(url + path.relative_to(site).as_posix(), wait_until="networkidle")
            weights[path.stem] = max(page.evaluate(WEIGHT), weights.get(path.stem, 0))
            for figure in page.locator("[data-frames]").all() * (path.parent.name == "lectures"):
                figure.scroll_into_view_if_needed()
                figure.and_(page.locator("[data-loaded]")).wait_for()
                page.wait_for_timeout(1000)  # until the scrolling has been painted
                tools = page.context.new_cdp_session(page)
                tools.send("Performance.enable")
                before, moves = busy(tools), figure.evaluate(MOVES, timed)
                costs.append((busy(tools) - before) / len(moves))
                delays += moves
                tools.detach()
            page.close()
    if timed:
        middle, quick = statistics.median(delays), sum(delay < 16 for delay in delays) / len(delays)
        print(f"{len(delays)} moves, to the picture: median {middle:.1f} ms, {quick:.0%} under 16")
        return
    heaviest = max(weights, key=weights.__getitem__)
    print(f"heaviest page before its frames: {weights[heaviest] / 1e3:.0f} kB ({heaviest})")
    here = statistics.median(costs)
    print(f"CPU time of a move: {here:.1f} ms in the median widget, {max(costs):.1f} at most")
    there = milliseconds(widgets.blow_up().controls["rho"], [k / 20 for k in range(2, 14)])
    print(f"lecture 07's widget in Python: {there:.0f} ms, or {there / here:.0f} times the median")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site")
        if "--warm" not in sys.argv:
            os.environ["QTLIB_CACHE"] = scratch
        build("first build", site)
        build("again, with nothing changed", site)
        for part in (site, site / "frames", site / "practice"):
            sizes = [path.stat().st_size for path in part.rglob("*") if path.is_file()]
            print(f"{part.name}: {sum(sizes) / 1e6:.0f} MB in {len(sizes)} files")
        with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site)) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            for timed in (True, False):
                browse(site, f"http://127.0.0.1:{server.server_port}/", timed=timed)
            server.shutdown()


if __name__ == "__main__":
    main()
