"""The shell of Jupyter's kernel, with its messages written as lines of JSON to one socket.

The rest of that kernel serves a person at a browser, with five channels, their threads and signed
messages. Here it would take a third of all the time.
"""

import asyncio
import builtins
import contextlib
import functools
import getpass
import io
import json
import os
import signal
import socket
import sys
import threading
from collections.abc import Coroutine
from pathlib import Path
from typing import Any, NoReturn

from ipykernel.zmqshell import ZMQInteractiveShell
from IPython.core.error import StdinNotImplementedError
from IPython.core.shellapp import InteractiveShellApp
from jupyter_client.session import Session
from traitlets.config import Config

from . import allowances

MAX_PRINTED = 1_000_000  # characters a cell


class _Printed(io.TextIOBase):
    """Holds what is printed until there is something else to send, and drops a flood."""

    encoding = "UTF-8"

    def __init__(self, name: str, number: int) -> None:
        self.name, self.number, self.room = name, number, MAX_PRINTED
        self.pieces: list[str] = []

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text).__name__}")
        if text and self.room > 0:
            self.pieces.append(text[: self.room])
            self.room -= len(text)
        return len(text)

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """Stay open, for the cells that follow."""

    def fileno(self) -> int:
        return self.number


class _Wire(Session):
    """Takes what the shell would publish."""

    def __init__(self, connection: socket.socket) -> None:
        super().__init__(username="student")
        self.connection, self.owner, self.turn = connection, os.getpid(), threading.RLock()
        self.streams = _Printed("stdout", 1), _Printed("stderr", 2)

    def send(self, stream: Any, msg_or_type: Any, content: Any = None, *_: Any, **__: Any) -> None:
        if os.getpid() != self.owner:  # A fork's lines would get mixed up with these.
            return
        if not isinstance(msg_or_type, str):
            msg_or_type, content = msg_or_type["msg_type"], msg_or_type["content"]
        with self.turn:
            for printed in self.streams:
                pieces, printed.pieces = printed.pieces, []
                if pieces:
                    self._write("stream", {"name": printed.name, "text": "".join(pieces)})
            self._write(msg_or_type, content)

    def _write(self, kind: str, content: Any) -> None:
        line = json.dumps([kind, content], ensure_ascii=False, skipkeys=True, default=str)
        # The first break ends any line that an interrupt has cut short.
        self.connection.sendall(f"\n{line}\n".encode(errors="replace"))


def make() -> Any:
    """Return this process's shell, which is made on the first call."""
    if not ZMQInteractiveShell.initialized():
        config = Config(HistoryManager={"enabled": False}, IPKernelApp={})
        # A coloured traceback with the lines around takes longer than the rest of a notebook.
        config.InteractiveShell.update(xmode="Plain", colors="nocolor")
        shell: Any = ZMQInteractiveShell.instance(config=config)
        shell.ask_exit = shell.enable_gui = lambda gui=None: None
        # IPython 9 would hoard a copy of all that is printed, rationed or not.
        shell._tee = lambda channel: contextlib.nullcontext()
        shell.extension_manager.load_extension("storemagic")
        _ = shell.db  # IPython 9 makes its folder on first use, which must not be left behind.
        builtins.input = getpass.getpass = _ask
    return ZMQInteractiveShell.instance()


def serve(connection: socket.socket, home: str) -> None:
    """Run each cell that comes, and say how it ended. `home` is for IPython's own files."""
    shell, wire = make(), _Wire(connection)
    shell.displayhook.session = shell.display_pub.session = wire
    sys.stdout, sys.stderr = wire.streams
    # The shell may have been made in the nursery, whose folders are not this student's.
    shell.db, shell.home_dir = type(shell.db)(Path(home, "db")), home
    shell.user_ns["_dh"][:] = [Path.cwd()]
    InteractiveShellApp().init_path()  # so that a module can be imported from the folder
    allowances.make(shell)
    asyncio.set_event_loop(loop := asyncio.new_event_loop())
    shell.loop_runner = functools.partial(_finish, loop)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for line in connection.makefile("rb"):
        for stream in wire.streams:
            stream.room = MAX_PRINTED
        reply = {"status": "ok", "execution_count": shell.execution_count}
        if (error := _run(shell, json.loads(line))) is not None:
            reply.update(status="error", ename=type(error).__name__, evalue=_words(error))
        if os.getpid() != wire.owner:  # A fork must not take the next cell.
            os._exit(0)
        wire.send(None, "execute_reply", reply)


def _run(shell: Any, source: str) -> BaseException | None:
    """As in Jupyter, every cell finds an event loop running, and the same one."""

    def run() -> Any:
        return shell.run_cell(source, store_history=True)

    async def run_in_loop() -> Any:
        return run()

    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            # IPython itself hands a cell that awaits to the loop.
            result = run() if _awaits(shell, source) else shell.loop_runner(run_in_loop())
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        result.raise_error()
    except BaseException as error:
        return error
    return None


def _awaits(shell: Any, source: str) -> bool:
    with contextlib.suppress(Exception):  # Running it will show what is wrong with it.
        if "await" in source or "async" in source:
            plain = shell.transform_cell(source)
            return bool(shell.should_run_async(source, transformed_cell=plain))
    return False


def _finish(loop: asyncio.AbstractEventLoop, cell: Coroutine[Any, Any, Any]) -> Any:
    task = loop.create_task(cell)
    try:
        return loop.run_until_complete(task)
    finally:
        if task.cancel():  # It was interrupted, and must not go on during a later cell.
            loop.run_until_complete(asyncio.wait([task]))


def _words(error: BaseException) -> str:
    try:
        return str(error)[:2000]
    except Exception:
        return ""


def _ask(*_: object, **__: object) -> NoReturn:
    raise StdinNotImplementedError("Nobody is there to type an answer when a notebook is graded.")
