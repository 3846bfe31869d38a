"""Running a notebook from a fresh kernel of this Python, and carrying on when a cell kills it."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Protocol

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionComplete, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4

from . import STEADY
from .tasks import is_test

MAX_OUTPUT = 5_000_000  # characters kept of one cell's output
TRUNCATED = "\n[The rest of this output is left out.]\n"

# exit() would end the kernel a moment later, and the next cell would get the blame.
_IGNORE_EXIT = "--IPKernelApp.exec_lines=get_ipython().ask_exit = lambda: None"


class Host(Protocol):
    """Something that starts kernels in its own way."""

    def fresh_kernel(
        self, notebook: NotebookNode, folder: Path, timeout: int
    ) -> AbstractContextManager["Recorder"]: ...


def run_cells(
    notebook: NotebookNode, folder: Path, *, timeout: int, host: Host | None = None
) -> Generator[tuple[int, NotebookNode], None, None]:
    """Run the code cells in `folder`, yielding each with its index once it has its outputs.

    A cell is interrupted after `timeout` seconds. One that kills the kernel or ignores the
    interrupt gets an error as its output; a new kernel then repeats the earlier cells without it.
    """
    waiting = [i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
    repeat: list[int] = []
    while waiting:
        with (host.fresh_kernel if host else _fresh_kernel)(notebook, folder, timeout) as client:
            for index in [*repeat, *waiting]:
                cell = notebook.cells[index]
                survived = client.run(index)
                if index in waiting:
                    waiting.remove(index)
                    if survived and not is_test(cell):
                        repeat.append(index)
                    yield index, cell
                elif not survived:
                    repeat.remove(index)
                if not survived:
                    break


class Recorder(NotebookClient):
    """nbclient, with a bound on output and every failure recorded in the cell that caused it."""

    def run(self, index: int) -> bool:
        """Run one cell, and return whether the kernel can run another."""
        cell = self.nb.cells[index]
        self.room = MAX_OUTPUT
        self.comm_open_handlers.clear()  # What an Output widget would show goes to the cell.
        try:
            self.execute_cell(cell, index)
            run_sync(self._async_check_alive)()  # or the next cell would be blamed
        except CellTimeoutError:
            cell.outputs.append(too_slow(self.timeout))
            return False
        except DeadKernelError:
            cell.outputs.append(died())
            return False
        return True

    def process_message(
        self, msg: dict[str, Any], cell: NotebookNode, cell_index: int
    ) -> NotebookNode | None:
        """Drop output that cannot be stored. Whether the cell failed is known without it."""
        try:
            return super().process_message(msg, cell, cell_index)
        except CellExecutionComplete:
            raise
        except Exception:
            return None

    def output(
        self, outs: list[NotebookNode], msg: dict[str, Any], display_id: str | None, cell_index: int
    ) -> NotebookNode | None:
        if self.room < 0:
            return None
        self.room -= len(str(msg["content"]))
        if self.room < 0:
            outs.append(v4.new_output("stream", text=TRUNCATED))
            return None
        return super().output(outs, msg, display_id, cell_index)


def record_error(cell: NotebookNode, cell_index: int, execute_reply: dict[str, Any]) -> None:
    """Make sure that a failure shows, even if the cell was interrupted or its output was cut."""
    reply = execute_reply["content"]
    name = reply.get("ename", "Error")
    if reply["status"] != "ok" and not any(out.get("ename") == name for out in cell.outputs):
        cell.outputs.append(error_output(name, reply.get("evalue", "")[:2000]))


def error_output(name: str, reason: str) -> NotebookNode:
    """Return the output of a cell that failed for `reason`."""
    error: NotebookNode = v4.new_output("error", ename=name, evalue=reason, traceback=[reason])
    return error


def too_slow(seconds: int | None) -> NotebookNode:
    return error_output("Timeout", f"Stopped after {seconds} s. Look for a loop that never ends.")


def died() -> NotebookNode:
    reason = "Python stopped while running this cell; it may have run out of memory."
    return error_output("KernelDied", reason)


@contextmanager
def _fresh_kernel(notebook: NotebookNode, folder: Path, timeout: int) -> Iterator[Recorder]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        # With no folders to search, "python3" can only mean the Python that is running now.
        manager = AsyncKernelManager(
            kernel_name="python3",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(Path(scratch, "k.json")),
            # Kernels that start together can pick the same port, but never the same file.
            transport="tcp" if sys.platform == "win32" else "ipc",
        )
        client = Recorder(
            notebook,
            manager,
            timeout=timeout,
            allow_errors=True,
            interrupt_on_timeout=True,
            error_on_timeout=too_slow(timeout),
            raise_on_iopub_timeout=True,
            startup_timeout=300,
            on_cell_executed=record_error,
            extra_arguments=[_IGNORE_EXIT],
            record_timing=False,
            store_widget_state=False,
            shutdown_kernel="immediate",
        )
        environment = os.environ | STEADY | {"IPYTHONDIR": scratch}  # not the user's start-up files
        silent = subprocess.DEVNULL
        with client.setup_kernel(
            cleanup_kc=True, cwd=str(folder), env=environment, stdout=silent, stderr=silent
        ):
            yield client
