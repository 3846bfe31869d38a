"""Call a student's function quietly and repeatably, and see what it leans on."""

import contextlib
import ctypes
import dis
import functools
import inspect
import io
import linecache
import pkgutil
import random
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import BuiltinFunctionType, FrameType, FunctionType
from typing import Any

import numpy as np

# What "qtlib" rules out. Its distributions and data sets are inputs, not solvers.
_SOLVERS = ("qtlib.markov", "qtlib.models", "qtlib.simulation")
_IDLE_OPCODES = {"RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}


class Discard(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


def is_untouched(function: Callable[..., Any]) -> bool:
    """Whether the function's body is still only a docstring, a comment, `pass` or `...`.

    Or the `raise NotImplementedError()` that nbgrader puts there by default.
    """
    if not inspect.isfunction(function):
        return False
    return function.__code__.co_names == ("NotImplementedError",) or all(
        step.opname in _IDLE_OPCODES and (step.argval is None or "CONST" not in step.opname)
        for step in dis.get_instructions(function)
    )


def call(function: Callable[..., Any], inputs: Mapping[str, Any]) -> Any:
    """Call with `inputs` by name, or in order if the student renamed the arguments."""
    takes = _remembered if type(function) is FunctionType else _takes
    return function(**inputs) if takes(function, *inputs) else function(*inputs.values())


def _takes(function: Callable[..., Any], *names: str) -> bool:
    try:
        inspect.signature(function).bind(**dict.fromkeys(names))
    except (TypeError, ValueError):
        return False
    return True


_remembered = functools.lru_cache(1)(_takes)  # A simulation is called thousands of times.


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Drop prints and warnings: nbgrader gives no marks to a cell that writes to stderr."""
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.redirect_stdout(Discard()),
        contextlib.redirect_stderr(Discard()),
    ):
        yield


class TooSlow(BaseException):
    """Not an Exception, so that neither the student's code nor a check takes it for an answer."""


@contextlib.contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Abandon the block once it has run for `seconds`. It cannot break into compiled code."""
    send, thread = ctypes.pythonapi.PyThreadState_SetAsyncExc, ctypes.c_ulong(threading.get_ident())
    timer = threading.Timer(seconds, send, (thread, ctypes.py_object(TooSlow)))
    with contextlib.suppress(TooSlow):
        try:
            timer.start()
            yield
        finally:
            timer.cancel()
            timer.join()


def seed_globals(seed: int) -> None:
    """Seed the global generators, so that code that uses them always gets the same grade."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def globals_now() -> object:
    """Return something that differs once a global generator has been used."""
    _, words, *rest = np.random.get_state()  # noqa: NPY002
    return random.getstate(), np.asarray(words).tobytes(), rest


def generator(seed: int) -> np.random.Generator:
    """Return what `default_rng(seed)` would. Every example uses the same seeds, and making a
    generator takes eight times as long as winding one back."""
    rng, state, source = _new_generator(seed)
    if source.n_children_spawned:  # That is no part of its state.
        return np.random.default_rng(seed)
    rng.bit_generator.state = state
    return rng


@functools.lru_cache(4096)
def _new_generator(seed: int) -> tuple[np.random.Generator, Any, np.random.SeedSequence]:
    source = np.random.SeedSequence(seed)
    rng = np.random.default_rng(source)
    return rng, rng.bit_generator.state, source


@contextlib.contextmanager
def keeping_globals() -> Iterator[None]:
    """Put the global generators back afterwards. That is slow, so it is done once for a check."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


class _Tripwire:
    """Stands in for a compiled function, whose calls the profiler cannot see, and notes them."""

    def __init__(self, name: str, function: Callable[..., Any], used: set[str]) -> None:
        self._name, self._function, self._used = name, function, used

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        self._used.add(self._name)
        return self._function(*args, **kwargs)

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._function, attribute)


@contextlib.contextmanager
def watching(names: Sequence[str]) -> Iterator[set[str]]:
    """Collect which of `names` (modules, or functions such as "scipy.linalg.expm") get called."""
    used: set[str] = set()
    wires: dict[int, Any] = {}  # by the id of the compiled function
    originals: dict[int, Any] = {}  # by the id of its tripwire
    wired: dict[int, dict[str, Any]] = {}

    def wire(namespace: dict[str, Any]) -> None:
        if wires and id(namespace) not in wired:
            wired[id(namespace)] = namespace
            _substitute(namespace, wires)

    def note(frame: FrameType, event: str, _: object) -> None:
        if event != "call":
            return
        wire(frame.f_globals)  # the caller may have imported the function already, by any name
        module = str(frame.f_globals.get("__name__"))
        for name in names:
            package, _, last = name.rpartition(".")
            if module.startswith(_SOLVERS if name == "qtlib" else name) or (
                package and module.startswith(package) and frame.f_code.co_name == last
            ):
                used.add(name)

    compiled = list(_compiled(names))
    for name, function, _ in compiled:
        tripwire = _Tripwire(name, function, used)
        wires[id(function)], originals[id(tripwire)] = tripwire, function
    previous = sys.getprofile()
    try:
        for _, _, home in compiled:
            wire(home)
        if names:
            sys.setprofile(note)
        yield used
    finally:
        sys.setprofile(previous)
        for namespace in wired.values():
            _substitute(namespace, originals)


def _compiled(names: Sequence[str]) -> Iterator[tuple[str, Callable[..., Any], dict[str, Any]]]:
    """The compiled functions that `names` cover, each with that name and its module's globals."""
    for name in set(names) - {"qtlib"}:
        named = pkgutil.resolve_name(name)
        is_module = inspect.ismodule(named)
        home = vars(named if is_module else pkgutil.resolve_name(name.rpartition(".")[0]))
        for function in list(home.values()) if is_module else [named]:
            if isinstance(function, np.ufunc | BuiltinFunctionType):
                yield name, function, home


def _substitute(namespace: dict[str, Any], by_id: Mapping[int, Any]) -> None:
    namespace.update({key: by_id[id(old)] for key, old in namespace.items() if id(old) in by_id})


def failing_line(error: BaseException, function: Callable[..., Any]) -> str | None:
    """The last line of the student's own code that ran before `error`."""
    filename = getattr(getattr(function, "__code__", None), "co_filename", None)
    steps = traceback.walk_tb(error.__traceback__)
    own = [number for frame, number in steps if frame.f_code.co_filename == filename]
    return linecache.getline(str(filename), own[-1]).strip() if own else None
