"""The grader's end of a student's kernel. Nothing that comes from the kernel is trusted."""

import json
import secrets
import select
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from ... import CourseError
from ...notebooks import kernel
from .launcher import NO_START, Launcher

_START_SECONDS = 300
_GRACE_SECONDS = 4  # for a cell to heed an interrupt
_LOOK_SECONDS = 0.2
_LONGEST = 4 * kernel.MAX_OUTPUT  # bytes in a line that may still fit in a cell
_TOO_LONG = json.dumps(["stream", {"name": "stdout", "text": kernel.TRUNCATED}]).encode()


@dataclass(frozen=True)
class Kernels:
    """Gives `run_cells` kernels that the launcher starts and stops."""

    launcher: Launcher

    @contextmanager
    def fresh_kernel(
        self, notebook: NotebookNode, folder: Path, timeout: int
    ) -> Iterator["_Client"]:
        launcher, password = self.launcher, secrets.token_hex()
        with (
            tempfile.TemporaryDirectory(dir=launcher.scratch, ignore_cleanup_errors=True) as home,
            _listen(Path(home)) as door,
        ):
            try:
                launcher.start_kernel(str(folder), home, json.dumps([door.getsockname(), password]))
                with _admit(door, password, launcher) as connection:
                    connection.settimeout(timeout + _GRACE_SECONDS)
                    yield _Client(notebook, connection, launcher, timeout)
            finally:
                launcher.ask("stop")


def _listen(home: Path) -> socket.socket:
    if sys.platform == "win32":
        return socket.create_server(("127.0.0.1", 0))
    return socket.create_server(str(home / "k"), family=socket.AF_UNIX)


def _admit(door: socket.socket, password: str, launcher: Launcher) -> socket.socket:
    """Return the kernel's connection. On Windows, any other program could come to the port."""
    deadline = time.monotonic() + _START_SECONDS
    while time.monotonic() < deadline:
        if _is_ready(door):
            connection, _ = door.accept()
            connection.settimeout(_START_SECONDS)
            with suppress(OSError):
                if connection.recv(len(password)) == password.encode():
                    return connection
            connection.close()
        elif not launcher.ask("alive"):
            break
    raise CourseError(NO_START)


def _is_ready(connection: socket.socket) -> bool:
    return bool(select.select([connection], [], [], _LOOK_SECONDS)[0])


class _Client(kernel.Recorder):
    def __init__(
        self, notebook: NotebookNode, connection: socket.socket, launcher: Launcher, seconds: int
    ) -> None:
        super().__init__(notebook)
        self.connection, self.launcher, self.seconds = connection, launcher, seconds
        self.unread = bytearray()

    def run(self, index: int) -> bool:
        """Run one cell, and return whether the kernel can run another."""
        cell = self.nb.cells[index]
        if not cell.source.strip() or self.skip_cells_with_tag in cell.metadata.get("tags", []):
            return True
        cell.outputs, self.room, self.clear_before_next_output = [], kernel.MAX_OUTPUT, False
        try:
            self.connection.sendall(f"{json.dumps(cell.source)}\n".encode())
            if not self._finishes(index, self.seconds):
                self.launcher.ask("interrupt")
                survived = self._finishes(index, _GRACE_SECONDS) and self.launcher.ask("alive")
                cell.outputs.append(kernel.too_slow(self.seconds))
                return survived
            if self.launcher.ask("alive"):  # It may hold too much memory: blame no later cell.
                return True
        except OSError:
            pass
        cell.outputs.append(kernel.died())
        return False

    def _finishes(self, index: int, seconds: float) -> bool:
        """Record the cell's outputs, and return whether it has ended within `seconds`."""
        cell = self.nb.cells[index]
        for line in self._lines(time.monotonic() + seconds):
            with suppress(Exception):  # A line that makes no sense is passed over.
                kind, content = json.loads(line)
                if kind == "execute_reply":
                    cell.execution_count = abs(int(content["execution_count"]))
                    kernel.record_error(cell, index, {"content": content})
                    return True
                message = dict(msg_type=kind, header={"msg_type": kind}, parent_header={})
                self.process_message(message | {"content": content}, cell, index)
        return False

    def _lines(self, deadline: float) -> Iterator[bytes | bytearray]:
        """Yield lines until the deadline. Raise OSError if the kernel has died."""
        searched = 0
        while time.monotonic() < deadline:
            if (end := self.unread.find(b"\n", searched)) >= 0:
                line, searched = self.unread[:end], 0
                del self.unread[: end + 1]
                if line:
                    yield line
            elif _is_ready(self.connection):
                if len(self.unread) > _LONGEST:
                    self.unread.clear()
                    yield _TOO_LONG
                searched = len(self.unread)
                self.unread += self.connection.recv(2**18)
                if searched == len(self.unread):
                    raise ConnectionError
            elif not self.launcher.ask("alive"):  # Its children may be keeping the socket open.
                raise ConnectionError
