"""Calling nbgrader's converters on one notebook at a time."""

import functools
import os
import re
import tempfile
from pathlib import Path

from nbgrader.api import Base
from nbgrader.converters import BaseConverter, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.dbutil import ALEMBIC_DIR
from sqlalchemy import URL, create_engine
from traitlets.config import Config

from .. import CourseError
from ..notebooks import files


class OneNotebook(BaseConverter):
    """A converter that takes names as they are, and says what went wrong.

    nbgrader reads names as patterns, so that it cannot find "Ann [late]", and only logs errors.
    """

    def convert(self, student: str, assignment: str) -> Path:
        """Convert the assignment's notebook, and return the folder that holds the result."""
        folder = self._format_source(assignment, student)
        # Not Path, which would drop the "." that nbgrader looks for in place of a student.
        self.assignments = {folder: [f"{folder}{os.sep}{assignment}.ipynb"]}
        self.cause: Exception | None = None
        self.force = True
        self.config.Exporter.optimistic_validation = True  # once, and not after every step
        try:
            self.start()
        except NbGraderException as error:
            raise self.cause or error from None
        return Path(self._format_dest(assignment, student))

    def init_notebooks(self) -> None:
        """Search for nothing: `convert` has named the notebook."""

    def convert_single_notebook(self, notebook_filename: str) -> None:
        try:
            super().convert_single_notebook(notebook_filename)
        except Exception as error:
            self.cause = error
            raise


class _Release(OneNotebook, GenerateAssignment):
    pass


def release(assignment: str, config: Config) -> Path:
    """Run `nbgrader generate_assignment`, and return the folder that it wrote."""
    try:
        return _Release(CourseDirectory(config=config), config=config).convert(".", assignment)
    except Exception as error:
        raise CourseError(f"nbgrader cannot make the exercise from it: {error}") from error


def use_folder(config: Config, root: Path) -> None:
    """Point `config` at the course folder `root`, and give that a gradebook if it has none."""
    path = root / "gradebook.db"
    if not path.exists():
        files.write(path, _empty_gradebook())
    config.CourseDirectory.root = str(root)
    # Graders in other processes hold the database for moments; wait for them.
    url = URL.create("sqlite", database=str(path), query={"timeout": "60"})
    config.CourseDirectory.db_url = url.render_as_string()


@functools.cache
def _empty_gradebook() -> bytes:
    """nbgrader would start the `alembic` program, which takes seconds and must be on the PATH."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "gradebook.db")
        engine = create_engine(URL.create("sqlite", database=str(path)))
        with engine.begin() as connection:
            Base.metadata.create_all(connection)
            sql = connection.exec_driver_sql
            for table in ("grade", "comment"):  # Or each student's score reads the whole table.
                sql(f"CREATE INDEX {table}_of ON {table} (notebook_id)")
            sql("CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL)")
            sql("INSERT INTO alembic_version VALUES (?)", (_latest_schema(),))
        engine.dispose()
        return path.read_bytes()


def _latest_schema() -> str:
    """Return the revision that no other follows. Even importing alembic takes half a second."""
    text = b"\n".join(
        path.read_bytes() for path in Path(ALEMBIC_DIR).glob("versions/*.py")
    ).decode()
    own, followed = (
        set(re.findall(rf"(?m)^{name} = ['\"](\w+)", text))
        for name in ("revision", "down_revision")
    )
    [latest] = own - followed
    return str(latest)
