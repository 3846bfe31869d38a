"""Solvers, a simulator and widgets for a course in queueing theory."""

import importlib
from typing import TYPE_CHECKING

from . import _moved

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

# The parts that hold those names, the lower first, and then the other parts.
_CORE = ("distributions", "markov", "simulation", "models", "logs", "fitting")
_PARTS = (*_CORE, "check", "data", "plots", "practice", "widgets")

_moved.install()

if TYPE_CHECKING:
    from . import check as check
    from . import data as data
    from . import plots as plots
    from . import practice as practice
    from . import widgets as widgets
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
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use: a notebook pays only for what it calls, and a command for no scipy.
        if name in _PARTS:
            return importlib.import_module(f".{name}", __name__)
        for part in map(__getattr__, _CORE) if name in __all__ else ():
            if name in part.__all__:
                return globals().setdefault(name, getattr(part, name))
        raise AttributeError(f"module 'qtlib' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
