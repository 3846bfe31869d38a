"""Frames show what the notebook's widget shows, and are drawn again only when that may differ."""

import io
import shutil
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from nbformat import v4
from PIL import Image

from qtlib import widgets
from qtlib.course import CourseError
from qtlib.course.publishing import drawing, frames, sources
from tests.course import made_up

ROOT = Path(__file__).parents[3]
# The values that each lecture's "predict, then move" question and its answer name.
ASKED = {
    "live_queue": dict(rate=[30, 44], c=[2]),
    "rare_events": dict(slots=[10, 300], mean=[1, 9]),
    "memoryless": dict(waited=[3]),
    "merge_and_split": dict(share=[0.5]),
    "inspection_paradox": dict(scv=[0, 1, 2]),
    "ring_chain": dict(stay=[0, 0.5, 0.95]),
    "relaxation": dict(alpha=[0.2], beta=[0.6]),
    "rates_and_law": dict(lam=[3]),
    "machine_repair": dict(N=[10, 14, 15, 16], repair=[4.5]),
    "little_areas": dict(stop=[18, 26, 40]),
    "arrivals_see": dict(gap_scv=[1, 4]),
    "blow_up": dict(rho=[0.9, 0.95, 0.99, 1.1]),
    "staffing": dict(a=[16, 100, 400], beta=[0.5, 1, 2]),
    "pooling": dict(rho=[0.2, 0.97]),
    "loss_against_delay": dict(rho=[0.8, 1.2], K=[10, 30]),
    "service_variability": dict(scv=[0, 1, 3], rho=[0.92, 0.93, 0.94]),
    "points_in_plane": dict(t=[6, 24], scv=[6]),
    "peak_lag": dict(mean=[0.25, 3], scv=[0.25, 4]),
    "interval_coverage": dict(rho=[0.8, 0.95]),
    "common_numbers": dict(cut=[1, 3, 15]),
    "who_pays": dict(rho=[0.5, 0.9], scv=[0.25, 1]),
    "departure_stream": dict(rho=[0.9, 1.5], scv=[0]),
    "bottleneck": dict(lam=[8, 10], fail=[0.25, 0.3], technicians=[3, 4], rigs=[2]),
    "impatience": dict(c=[8, 10], patience=[3, 4, 20]),
    "forecast_error": dict(size=[1, 25], error=[10]),
    "vacation_or_setup": dict(scv=[0, 1, 2]),
    "gm1_root": dict(scv=[1], rho=[0.99, 1, 1.05]),
    "throughput_bounds": dict(files=[10], database=[4], think=[2]),
    "closed_against_open": dict(busy=[0.5, 0.96]),
}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("QTLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("MPLBACKEND", "agg")


def source(*cells):
    return drawing.Source((made_up.SETUP, *cells), str(ROOT))


def test_every_widget_of_the_course_stops_where_its_lecture_asks():
    jobs = [job for path in ROOT.glob("lectures/*.ipynb") for job in frames._jobs(path)]
    named = {job.name.partition("-")[0]: job for job in jobs}
    listed = tomllib.loads((ROOT / "qtlib/widgets/stops.toml").read_text("utf-8"))
    assert set(named) == set(widgets.NAMES) >= {*listed, *ASKED}
    total = 0
    for name, job in named.items():
        settings = drawing.plan(job.source, job.stops)["settings"]
        total += len(settings)
        controls = drawing._widget(job.source).controls
        for control, values in [*ASKED.get(name, {}).items(), *job.stops.items()]:
            slider = controls[control]
            assert {slider.value, *values} <= {each[control] for each in settings}, (name, control)
            steps = (np.array(values) - slider.min) / slider.step
            assert steps == pytest.approx(steps.round()), "the notebook's slider cannot stop there"
    assert total < 6000  # at 16 kB each, this leaves the site under 150 MB


def test_a_frame_is_the_notebooks_picture_at_that_setting():
    def pixels(content):
        return np.asarray(Image.open(io.BytesIO(content)).convert("RGB"), dtype=int)

    live = widgets.little_areas()
    settings = [{"stop": 40, "discipline": 0}, {"stop": 18, "discipline": 2}]
    (other, _), (drawn, said) = drawing.draw(source("widgets.little_areas()"), settings)
    live.controls["stop"].value, live.controls["discipline"].index = 18, 2
    assert np.abs(pixels(drawn) - pixels(live.image.value)).max() <= 64  # its fewer colours
    assert np.abs(pixels(other) - pixels(live.image.value)).max() > 200
    assert said.endswith("The area is 37: L = 37 / 18 = 2.06")


def test_sliders_with_no_listed_stops_are_thinned_but_keep_their_ends_and_start():
    cell = """widgets.Explorer(lambda ax, a, b: None, alt="Nothing.", controls=dict(
        a=widgets.slider("a", 0, 1, value=0.333, step=0.001),
        b=widgets.slider("b", 1, 1000, value=2)))"""
    settings = drawing.plan(source(cell), {})["settings"]
    assert 60 < len(settings) < 200
    assert {0, 0.333, 1} <= {s["a"] for s in settings}
    assert {1, 2, 1000} <= {s["b"] for s in settings}


@pytest.mark.parametrize("name", ["bottleneck", "forecast_error", "gm1_root", "rates_and_law"])
def test_a_widget_depends_on_every_file_that_runs_as_it_draws(name):
    make, ran = getattr(widgets, name), set()
    sys.setprofile(lambda frame, *_: ran.add(frame.f_code.co_filename))
    try:
        make()
    finally:
        sys.setprofile(None)
    ours = {path for path in map(Path, ran) if path.is_relative_to(sources.PACKAGE)}
    ours = {path for path in ours if path.name not in ("__init__.py", "_moved.py")}
    assert len(ours) > 5 and ours <= set(sources.files(f"qtlib.widgets.{name}"))


def test_only_a_change_that_bears_on_a_widget_gives_it_a_new_name(tmp_path, monkeypatch):
    package = shutil.copytree(sources.PACKAGE, tmp_path / "qtlib")
    monkeypatch.setattr(sources, "PACKAGE", package)

    def names(call="widgets.blow_up()", prose="# Title", edited=None):
        if edited:
            (package / edited).write_bytes((package / edited).read_bytes() + b"\n")
        cells = map(made_up.widget, [call, "widgets.ring_chain()"])
        return np.array(
            [j.name for j in frames._jobs(made_up.lecture(tmp_path, "1", prose, *cells))]
        )

    first = names()
    assert list(names(prose="# Other", edited="check/keys.py") != first) == [False, False]
    assert list(names("widgets.blow_up(seed=2)") != first) == [True, False]
    assert list(names(edited="models/mm1.py") != first) == [True, False]
    assert list(names(edited="plots/style.py") != first) == [True, True]


def test_frames_are_drawn_once_and_again_if_the_cache_is_damaged(tmp_path, monkeypatch, capsys):
    lecture = made_up.lecture(tmp_path, "1", made_up.widget("widgets.same_work()"))
    first = frames.widgets([lecture])
    assert len(first[lecture]["cell-0"].files) == 5 + 1
    assert "5/5" in capsys.readouterr().err
    monkeypatch.setattr(frames, "_make", None)
    assert frames.widgets([lecture]) == first
    (stored,) = (tmp_path / "cache/frames").iterdir()
    stored.write_bytes(stored.read_bytes()[:-100])
    with pytest.raises(TypeError, match="not callable"):
        frames.widgets([lecture])


def test_a_widget_that_fails_is_named(tmp_path):
    cells = v4.new_code_cell("x = 1"), made_up.widget("missing(x)")
    with pytest.raises(CourseError, match=r"`missing\(x\)` of 01_a.ipynb .*NameError"):
        frames.widgets([made_up.lecture(tmp_path, "01_a", *cells)], draw=False)
