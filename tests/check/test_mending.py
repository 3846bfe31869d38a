"""A slip in the code is found and named, and looking for it leaves no trace."""

import math
import os

import numpy as np
import psutil
import pytest
from scipy import linalg

from qtlib import check
from qtlib.check import mending

pytestmark = pytest.mark.slow

SETUP = "import math\nimport numpy as np"
P = np.array([[0.2, 0.8], [0.3, 0.7]])
TASKS = {
    "wait": (lambda lam, mu: lam / (mu * (mu - lam)), [dict(lam=2, mu=5), dict(lam=3, mu=7)]),
    "step": (lambda P, p: p @ P @ P, [dict(P=P, p=np.array([0.1, 0.9]))]),
    "later": (lambda Q: linalg.expm(Q)[0], [dict(Q=P - np.eye(2))]),
    "weights": (lambda r, n: r ** np.arange(n + 1), [dict(r=0.3, n=3), dict(r=0.7, n=2)]),
    "total": (lambda r, n: (1 - r**n) / (1 - r), [dict(r=0.3, n=3), dict(r=0.7, n=5)]),
}


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """These tests are of what is found, which must not depend on how busy the machine is."""
    monkeypatch.setattr(mending, "SECONDS", 60)
    monkeypatch.setattr(mending, "PATIENCE", 1)


def told(cells, name, right, examples=None, kind="function", **options):
    notebook = {"In": [SETUP, *cells], "check": check, "__name__": "__main__"}
    for source in notebook["In"]:
        exec(source, notebook)
    key = check.Key(right, must="So.", **options)
    notebook["key"] = check.sealed(key.seal(examples or [{}]), statistic=key.statistic)
    notebook["examples"] = examples
    with pytest.raises(check.CheckFailed) as failure:
        exec(
            f"check.{kind}({name!r}, examples, key)" if examples else f"check.value({name!r}, key)",
            notebook,
        )
    return str(failure.value), notebook


@pytest.mark.parametrize(
    ("name", "body", "line", "says"),
    [
        ("wait", "return lam / mu * (mu - lam)", 0, "Brackets"),
        ("wait", "gap = mu^2 - lam * mu\nreturn lam / gap", 0, "`^` is not a power"),
        ("wait", "rho = lam // mu\nreturn rho / (mu - lam)", 0, "`//`"),
        ("wait", "rho = lam / mu\nreturn rho / (lam - mu)", 1, "wrong way round"),
        ("wait", "print(lam / mu / (mu - lam))", 0, "not returned"),
        ("wait", "rho = round(lam / mu, 2)\nreturn rho / (mu - lam)", 0, "rounded"),
        ("wait", "rho = lam / mu\nreturn rho / (mu - rho)", 1, "One variable"),
        ("step", "return p @ (P * P)", 0, "entry by entry"),
        ("step", "return p @ P**2", 0, "entry by entry"),
        ("step", "return (P @ P) @ p", 0, "Rows and columns"),
        ("later", "return np.exp(Q)[0]", 0, "entry by entry"),
        ("weights", "return [r**k for k in range(n)]", 0, "off by one"),
        ("weights", "return [pow(k, r) for k in range(n + 1)]", 0, "each other's places"),
        (
            "weights",
            "w = np.array([1] * (n + 1))\nw[:] = r ** np.arange(n + 1)\nreturn w",
            0,
            "integers",
        ),
        ("total", "s = 0\nfor k in range(n):\n    s += r**k\n    return s", 3, "inside a loop"),
        (
            "total",
            "s = 0\nx = 1\nfor k in range(n):\n    x *= r**k\n    s += x\nreturn s",
            1,
            "needs it afresh",
        ),
        ("wait", "gap = mu - lam\nreturn lam / 2 * mu / 0.5 * gap", 1, "Brackets"),
        ("total", "return sum(r * k for k in range(n))", 0, "A power"),
        ("total", "return sum(r**k for k in range(1, n + 1))", 0, "off by one"),
        ("wait", "return pow(-1, mu) * pow(-1, mu - lam) * lam", 0, "each other's places"),
        ("total", "s = 0\nfor k in range(n):\n    s = r**k\nreturn s", 2, "overwritten"),
        ("total", "for k in range(n):\n    s = 0\n    s += r**k\nreturn s", 1, "afresh"),
    ],
)
def test_the_line_is_quoted_and_the_slip_named(name, body, line, says):
    right, examples = TASKS[name]
    lines = [f"def {name}({', '.join(examples[0])}):", *body.splitlines()]
    message, _ = told(["\n    ".join(lines)], name, right, examples)
    assert "our method looks right" in message and says in message
    assert message.endswith(f"Look at the line `{lines[line + 1].strip()}`.")


def test_a_value_is_traced_through_other_cells_and_helpers():
    cells = [
        "ρ = 0.1",
        "def f(x):\n    return g(x) / 3  # a+b",
        "ρ = 0.7",
        "g = lambda x: np.log10(x)",
    ]
    message, _ = told([*cells, "y = f(ρ)\nz = ..."], "y", math.log(0.7) / 3)
    assert "wrong base" in message and "`g = lambda x: np.log10(x)`" in message


@pytest.mark.parametrize("fork", {mending.CAN_FORK, False})
def test_a_simulation_is_mended_with_or_without_a_fork(fork, monkeypatch):
    monkeypatch.setattr(mending, "CAN_FORK", fork)
    names = {"__name__": "__main__", "np": np}
    exec("statistic = lambda gap, rate: np.float64(gap)", names)
    code = "def gap(rate, rng):\n    return rng.exponential(rate)"
    options = dict(kind="simulation", spread=0.25, statistic=names["statistic"])
    message, _ = told([code], "gap", lambda rate: 1 / rate, [dict(rate=4)], **options)
    assert "A rate and a mean are confused" in message


def test_an_edit_must_give_the_very_number_and_never_a_count():
    assert "looks right" in told(["x = 7 / 3 + 1"], "x", 7 / 4)[0]
    assert "looks right" not in told(["x = 7 / 3 + 1"], "x", 7.02 / 4)[0]
    assert "looks right" not in told(["x = 8 / 3 + 1"], "x", 2)[0]
    assert "looks right" not in told(["x = 5.0"], "x", 6.0)[0]
    assert "looks right" not in told(["x = 10 + 20 + 40 + 50"], "x", 70.0)[0]
    assert "another unit" in told(["x = 1 / (1 / 6.5 - 7)"], "x", 1 / (1 / 6.5 - 7 / 60))[0]


def test_the_search_leaves_no_trace(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    code = """\
import os
seen = [1]
with open("notes.txt", "a") as file:
    seen.append(file.write("once"))
seen.append(os.system("echo once >> shell.txt"))
def wait(lam, mu):
    seen.append(print("noise") or os.write(1, b""))
    return lam / mu * (mu - lam)"""
    message, notebook = told([code], "wait", *TASKS["wait"])
    assert "Brackets" in message
    assert len(notebook["seen"]) == 3 + 2  # The check itself tries both examples.
    assert [path.read_text().strip() for path in tmp_path.iterdir()] == ["once"] * 2
    assert capfd.readouterr() == ("", "")


def test_an_edit_that_loops_is_passed_over():
    code = """\
def total(r, n):
    s, k = 0, 0
    while k < n:
        s += r**k
        k += 1
    return s + r"""
    message, _ = told([code], "total", *TASKS["total"])
    assert "There is a term too many" in message


def test_an_edit_that_cannot_be_interrupted_is_ended(monkeypatch):
    monkeypatch.setattr(mending, "SECONDS", 1)
    before = set(psutil.Process(os.getpid()).children())
    message, _ = told(["x = 9 ^ 9 ^ 9 ^ 9"], "x", 0.5)
    assert "Not right yet" in message
    assert set(psutil.Process(os.getpid()).children()) <= before


def test_where_an_edit_and_a_slip_both_fit_neither_is_asserted():
    slips = {"That is the mean gap.": 1 / 0.7}
    message, _ = told(["x = -np.log10(0.1) / 0.7"], "x", math.log(10) / 0.7, slips=slips)
    assert "That is the mean gap. If that is not your slip, your method looks right" in message


def test_in_a_simulation_a_slip_comes_before_an_edit():
    def message(code):
        options = dict(kind="simulation", spread=0.5, slips={"a slip.": lambda n: 2.0})
        return told([code], "idle", lambda n: 1.0, [dict(n=3), dict(n=5)], **options)[0]

    # The range is right, though a shifted one would make up for the arrival at n.
    late = """\
def idle(n, rng):
    for k in range(n - 1):
        leaves = k + rng.normal(0, 0.5)
    return n - leaves"""
    assert message(late).endswith("One mistake that gives such averages: a slip.")
    both = message("def idle(n, rng):\n    return 1.5 + rng.normal(0.5, 0.5)")
    assert "a slip. One small change" in both and "Look at the line `return 1.5" in both
