"""Imports run one way through the package, and `import qtlib` stays light."""

import ast
import graphlib
import importlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import qtlib
from qtlib import _moved

PACKAGE = Path(qtlib.__file__).parent
# Within each package, a part may import only from those before it.
ORDER = {
    "qtlib": "_moved _args _tables distributions markov simulation models logs fitting data plots "
    "widgets check practice course cli",
    "qtlib.course": "notebooks seal settings typesetting authoring publishing grading formgrader",
    "qtlib.course.grading": "intake isolation late extensions choices joining unchanged marks "
    "reports folder run grade validate term",
}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.rglob("*.py"))
    if not path.match("qtlib/__*__.py")
}


def imported(module):
    """Every module of qtlib that `module` imports, even inside a function or only for types."""
    path = MODULES[module]
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            inner = [f"{base}.{alias.name}" for alias in node.names]
            names |= {name if name in MODULES else base for name in inner}
    return {name for name in names if name.partition(".")[0] == "qtlib"}


IMPORTS = {module: imported(module) for module in MODULES}


@pytest.mark.parametrize("package", ORDER)
def test_a_part_imports_only_from_those_above_it(package):
    def rank(module):
        return ORDER[package].split().index(module.removeprefix(f"{package}.").split(".")[0])

    inside = {module for module in MODULES if module.startswith(f"{package}.")}
    assert not [(a, b) for a in inside for b in IMPORTS[a] & inside if rank(b) > rank(a)]


def test_no_imports_go_in_a_circle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_no_notebook_imports_the_instructors_tools():
    for path in PACKAGE.parent.glob("[les]*/**/[0-9]*.ipynb"):
        assert "qtlib.course" not in path.read_text(encoding="utf-8"), path


def test_what_every_exercise_imports_loads_no_heavy_library():
    code = "import sys, qtlib; from qtlib import *; qtlib.check, qtlib.data; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy.stats", "matplotlib", "pandas", "ipywidgets", "nbgrader"} & set(loaded)


def test_a_part_is_loaded_when_it_is_first_used():
    code = (
        "import sys, qtlib.cli; assert 'numpy' not in sys.modules and 'MM1' in dir(qtlib); "
        "assert qtlib.MM1 is qtlib.models.MM1 and 'qtlib.logs' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_module_that_moved_imports_under_its_old_name():
    for old, new in _moved.NEW_NAMES.items():
        assert importlib.import_module(old) is importlib.import_module(new)
    from qtlib.course.intake.repair import lay_in
    from qtlib.data.fitting import Sample, fit

    from qtlib.course.grading.intake import repair

    assert lay_in is repair.lay_in and fit is qtlib.fit and Sample([], 0).tick == 0
