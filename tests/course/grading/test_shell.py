"""Grading's kernel gives a notebook the outputs that Jupyter's own gives it."""

from contextlib import closing

import pytest
from nbformat.v4 import new_notebook

from qtlib.course.grading.isolation import Limits, sandbox
from qtlib.course.grading.isolation.client import Kernels
from qtlib.course.grading.isolation.launcher import CAN_FORK, Conditions, Launcher
from qtlib.course.notebooks.kernel import TRUNCATED, run_cells
from qtlib.course.notebooks.tasks import failure
from tests.course.tiny import code

pytestmark = pytest.mark.xdist_group("shell")

ORDINARY = [
    "import sys\nprint('Zoë ✓'); display(1); print('b'); print('c', file=sys.stderr); 2",
    "",
    "_, len(In), __name__",
    "3;",
    "print('before'); 1 / 0",
    "def f(:",
    "sys.exit(3)",
    "exit()",
    "input()",
    "sys.stdout.write(b'bytes')",
    "%no_such_magic",
    "%autosave 0",
    "import os\nstr(_dh[0]) == os.getcwd()",
    "len?",
    "%%capture held\nprint('held')",
    "held.stdout",
    "%%writefile mine.py\nvalue = 4",
    "from mine import value\nvalue",
    "import asyncio\nawait asyncio.sleep(0, 5)",
    "task = asyncio.create_task(asyncio.sleep(0.01, 'done'))",
    "await task",
    "# awaits nothing\nasyncio.get_running_loop() is task.get_loop()",
    "await asyncio.sleep(0); 1 / 0",
    "import threading\nt = threading.Thread(target=print, args=[6]); t.start(); t.join()",
    "import logging\nlogging.warning('careful')",
    "import pickle\nclass Mine: x = 7\npickle.loads(pickle.dumps(Mine())).x",
    "from IPython.display import clear_output\nprint('old'); clear_output(wait=True); print('new')",
    "handle = display('first', display_id=True)",
    "handle.update('second')",
    "from IPython.display import Image\nImage(b'\\x89PNG\\r\\n\\x1a\\n')",
    "import ipywidgets\nwith ipywidgets.Output():\n    print(ipywidgets.IntSlider(8).value)",
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    try:
        box = sandbox.find([])
    except sandbox.Unavailable:
        box = None

    def run(sources, timeout=60, *, stock=False):
        notebook = new_notebook(cells=[code(source) for source in sources])
        host, scratch = None if stock else Kernels(launcher), launcher.scratch
        with launcher.workplace(tmp_path_factory.mktemp("data")) as folder:
            cells = [cell for _, cell in run_cells(notebook, folder, timeout=timeout, host=host)]
        assert launcher.scratch == scratch  # Any litter would cost each student a new nursery.
        return cells

    with closing(Launcher(Conditions(Limits(), box, CAN_FORK))) as launcher:
        yield run


def seen(cell):
    """All but the wording of errors, and the pieces into which printing is cut."""
    shown = []
    for output in cell.outputs:
        kind = output.get("name", output.output_type)
        if "text" in output and shown and shown[-1][0] == kind:
            shown[-1][1] += output.text
        else:
            shown.append([kind, output.get("text") or output.get("data") or output.ename])
    return cell.execution_count, shown


def test_the_outputs_are_jupyters(run):
    for ours, theirs in zip(run(ORDINARY), run(ORDINARY, stock=True), strict=True):
        assert seen(ours) == seen(theirs), ours.source


def test_what_one_notebook_stores_the_next_cannot_find(run):
    _, own = run(["x = 7\n%store x\ndel x", "%store -r\nx"])
    [other] = run(["%store -r\nx"])
    assert own.outputs[-1].data == {"text/plain": "7"} and "NameError" in failure(other)


def test_closing_the_output_costs_no_later_cell(run):
    _, last = run(["import sys; sys.stdout.close()", "print(6); 7"])
    assert seen(last)[1] == [["stdout", "6\n"], ["execute_result", {"text/plain": "7"}]]


def test_an_interrupted_cell_keeps_what_it_did_and_does_no_more(run):
    waits = "import asyncio; go = asyncio.Event(); x = 7; print('begun')\nawait go.wait(); x = 8"
    slow, last = run([waits, "go.set(); await asyncio.sleep(0.01); x"], timeout=2)
    assert slow.outputs[0].text == "begun\n" and "Stopped after 2 s" in failure(slow)
    assert last.outputs[0].data == {"text/plain": "7"}


@pytest.mark.skipif(not CAN_FORK, reason="the cells fork")
def test_children_and_odd_outputs_cost_no_other_cell(run):
    forks, huge, broken, dies, last = run(
        [
            "import os, time\nif os.fork(): os.wait(); x = 7",
            "display({'text/plain': 'x' * 30_000_000}, raw=True)",
            "print('\\ud83d'); display({'text/plain': 3}, raw=True); 1 / 0",
            "if os.fork(): os._exit(0)\ntime.sleep(600)",
            "x",
        ]
    )
    assert forks.outputs == [] and [output.text for output in huge.outputs] == [TRUNCATED]
    assert seen(broken)[1] == [["stdout", "?\n"], ["error", "ZeroDivisionError"]]
    assert "Python stopped" in failure(dies)
    assert last.outputs[0].data == {"text/plain": "7"}
