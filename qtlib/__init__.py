"""Solvers, a simulator and widgets for a course in queueing theory."""

import importlib
from typing import TYPE_CHECKING

from . import _moved
from .distributions import (
    Deterministic,
    Distribution,
    Empirical,
    Erlang,
    Exponential,
    Hyperexponential,
    PhaseType,
    two_moment,
)
from .fitting import fit
from .logs import read_log
from .markov import CTMC, DTMC, BirthDeath, UnstableQueueError
from .models import (
    GM1,
    MG1,
    MM1,
    MM1K,
    PHPH1,
    BatchMM1,
    ClosedNetwork,
    ErlangA,
    FiniteSource,
    Jackson,
    MGcc,
    MGInf,
    MMc,
    MMcK,
    MMInf,
    erlang_b,
    erlang_c,
    kendall,
    staff,
)
from .simulation import NetworkRun, Run, poisson_process, simulate, simulate_network

__all__ = [
    "CTMC",
    "DTMC",
    "GM1",
    "MG1",
    "MM1",
    "MM1K",
    "PHPH1",
    "BatchMM1",
    "BirthDeath",
    "ClosedNetwork",
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "ErlangA",
    "Exponential",
    "FiniteSource",
    "Hyperexponential",
    "Jackson",
    "MGInf",
    "MGcc",
    "MMInf",
    "MMc",
    "MMcK",
    "NetworkRun",
    "PhaseType",
    "Run",
    "UnstableQueueError",
    "erlang_b",
    "erlang_c",
    "fit",
    "kendall",
    "poisson_process",
    "read_log",
    "simulate",
    "simulate_network",
    "staff",
    "two_moment",
]

_moved.install()

if TYPE_CHECKING:
    from . import check as check
    from . import data as data
    from . import plots as plots
    from . import practice as practice
    from . import widgets as widgets
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use: every graded notebook pays for `import qtlib`.
        if name in ("check", "data", "plots", "practice", "widgets"):
            return importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module 'qtlib' has no attribute {name!r}")
