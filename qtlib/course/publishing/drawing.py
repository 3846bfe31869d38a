"""Drawing a widget at every setting of a grid. This runs in worker processes."""

import ast
import contextlib
import io
import itertools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

_MOST_FRAMES = 160  # unless the stops are listed
_SKIP = 6  # a film has every frame at its opening setting, and one in six at the others


@dataclass(frozen=True)
class Source:
    """The cells to run in `folder`, of which the last ends in a widget."""

    cells: tuple[str, ...]
    folder: str


def plan(source: Source, stops: Mapping[str, Sequence[float]]) -> dict[str, Any] | None:
    """Describe the widget's controls and list the settings to draw, or None if it is no widget.

    `grid` gives, for each combination of stops (the last control varies fastest), the number of
    its frame in `settings`. A widget with a control such as a text box is drawn once, as it opens.
    """
    import ipywidgets as w

    from qtlib.plots.style import page_width
    from qtlib.widgets import Explorer, Player

    widget = _widget(source)
    if not isinstance(widget, Explorer):
        return None
    size = widget.canvas.figure.canvas.get_width_height()
    width = page_width(widget.canvas.figure)
    about = {"alt": widget.alt, "width": width, "height": round(width * size[1] / size[0])}
    known = (w.IntSlider, w.FloatSlider, w.Dropdown, w.RadioButtons, w.ToggleButtons, Player)
    if not all(isinstance(control, known) for control in widget.controls.values()):
        return about | {"controls": [], "settings": [{}], "grid": [0]}
    values = _values(widget.controls, stops)
    controls = []
    for name, control in widget.controls.items():
        described: dict[str, Any] = {"name": name, "label": control.description, "kind": "slider"}
        if hasattr(control, "options"):
            labels = [label for label, _ in _options(control.options)]
            described |= {"kind": "choice", "labels": labels, "start": control.index}
        elif isinstance(control, Player):
            described |= {"kind": "film", "last": control.max, "start": control.value}
            described["interval"] = control.children[1].interval
        else:
            labels = [format(value, control.readout_format) for value in values[name]]
            described |= {"labels": labels, "start": values[name].index(control.value)}
        controls.append(described)

    numbers: dict[tuple[int, ...], int] = {}
    grid = []
    for point in itertools.product(*(range(len(each)) for each in values.values())):
        pairs = list(zip(controls, point, strict=True))
        if any(i != c["start"] for c, i in pairs if c["kind"] != "film"):
            point = tuple(i - i % _SKIP if c["kind"] == "film" else i for c, i in pairs)
        grid.append(numbers.setdefault(point, len(numbers)))
    settings = [{n: values[n][i] for n, i in zip(values, point, strict=True)} for point in numbers]
    return about | {"controls": controls, "settings": settings, "grid": grid}


def draw(source: Source, settings: Sequence[Mapping[str, Any]]) -> list[tuple[bytes, str]]:
    """Return for each setting a WebP picture and its titles, or else no picture and the reason."""
    from PIL import Image

    widget = _widget(source)
    sides = ("left", "center", "right")
    frames = []
    for setting in settings:
        values = widget.values | dict(setting)
        for name in setting:  # an option is sent by its position, since not every value pickles
            if options := getattr(widget.controls[name], "options", None):
                values[name] = _options(options)[values[name]][1]
        try:
            picture = widget.canvas.render(values)
        except ValueError as error:
            frames.append((b"", str(error)))
            continue
        # Lossless, with few colours, is both smaller and sharper than lossy for line drawings.
        picture = picture.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        picture.putpalette([255 if shade > 252 else shade for shade in picture.getpalette()])
        file = io.BytesIO()
        picture.save(file, "webp", lossless=True, method=1, quality=20)
        titles = [ax.get_title(side) for ax in widget.canvas.figure.axes for side in sides]
        frames.append((file.getvalue(), ". ".join(" ".join(t.split()) for t in titles if t)))
    return frames


def _values(
    controls: Mapping[str, Any], stops: Mapping[str, Sequence[float]]
) -> dict[str, list[Any]]:
    """Return the values at which each control stops; for a list of options, their positions."""
    values: dict[str, list[Any]] = {}
    for name, control in controls.items():
        if hasattr(control, "options"):
            values[name] = list(range(len(control.options)))
        elif name in stops:
            listed = (x for x in stops[name] if control.min <= x <= control.max)
            values[name] = [*map(type(control.value), listed)]
        else:
            step = getattr(control, "step", 1)
            count = int((control.max - control.min) / step + 1e-9) + 1
            values[name] = [round(control.min + k * step, 10) for k in range(count)]
    sliders = [name for name, control in controls.items() if hasattr(control, "readout_format")]
    films = [n for n, c in controls.items() if n not in sliders and not hasattr(c, "options")]
    most = 6 if films else _MOST_FRAMES
    while not stops and math.prod(len(v) for n, v in values.items() if n not in films) > most:
        longest = max((values[name] for name in sliders), key=len, default=[])
        if len(longest) <= 2:
            break
        longest[:] = [*longest[:-1:2], longest[-1]]
    for name in sliders:
        start = controls[name].value
        values[name] = sorted([start, *(x for x in values[name] if not math.isclose(x, start))])
    return values


def _options(options: Any) -> list[tuple[str, Any]]:
    """Return the label and value of each option, in whichever form ipywidgets was given them."""
    listed = list(options.items() if isinstance(options, Mapping) else options)
    named = all(isinstance(option, tuple | list) and len(option) == 2 for option in listed)
    return [(str(o[0]), o[1]) if named else (str(o), o) for o in listed]


@cache
def _widget(source: Source) -> Any:
    """Run the cells, and return the value of the last line."""
    from IPython.core.inputtransformer2 import TransformerManager

    os.environ["MPLBACKEND"] = "agg"
    names: dict[str, Any] = {"__name__": "__main__", "display": print, "get_ipython": _Shell}
    tree = ast.parse("\n".join(map(TransformerManager().transform_cell, source.cells)))
    last = tree.body.pop()
    if not isinstance(last, ast.Expr):
        return None
    with contextlib.chdir(source.folder), contextlib.redirect_stdout(io.StringIO()):
        exec(compile(tree, "<lecture>", "exec"), names)
        return eval(compile(ast.Expression(last.value), "<lecture>", "eval"), names)


class _Shell:
    """Stands in for IPython, so that a line such as `%matplotlib inline` is passed over."""

    def __getattr__(self, _: str) -> Any:
        return lambda *_: None
