"""What an output folder remembers: the options, and a copy of each file that they named.

The copies make the folder whole by itself. They also keep next week's sheet, saved under this
week's name, from changing this week's grades.
"""

import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from .. import CourseError
from ..notebooks import files, ipynb
from .intake import uploads
from .intake.uploads import Upload

KEPT, STATE = "kept", "qtlib.json"
TABLES = ("sheet", "groups", "extensions")
OPTIONS = ("column", "due", "late-penalty", "scale", "timeout", "memory")
# Each of these means nothing without another, and is forgotten along with it.
NEEDS = {"column": "sheet", "scale": "sheet", "late-penalty": "due", "extensions": "due"}

_FILE, _TIMES = "choices.json", ".times.json"


@dataclass(frozen=True)
class Request:
    """What one command asks for, beyond what is remembered. `given` goes by the option's name."""

    given: dict[str, Any] = field(default_factory=dict)
    add: bool = False
    forget: tuple[str, ...] = ()
    undo_add: tuple[str, ...] = ()


@dataclass(frozen=True)
class Copy:
    """A file or folder that was given. `is_at_hand` if this very command gave it."""

    digest: str
    original: str = field(compare=False)
    is_at_hand: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, path: Path) -> "Copy":
        path = path.resolve()
        if path.is_dir():
            with uploads.opened(path) as found:
                content: object = [(u.parts, u.time, u.size, _sum(path, u)) for u in found]
        elif path.is_file():
            content = _file_sum(path)
        else:
            raise CourseError(f"{path} is not a folder or a file. Check the name.")
        return cls(ipynb.digest([path.name, content]), str(path), is_at_hand=True)

    @property
    def name(self) -> str:
        return self.original.replace("\\", "/").rpartition("/")[2]

    def is_outdated(self) -> bool:
        """Whether the original is still there, and is no longer the same."""
        with suppress(CourseError, OSError):
            return not self.is_at_hand and Copy.of(Path(self.original)) != self
        return False

    def path(self, out: Path) -> Path:
        """Return where to read it."""
        path = Path(self.original) if self.is_at_hand else out / KEPT / self.digest / self.name
        if not path.exists():
            raise CourseError(
                f"{path}, the folder's copy of {self.original}, is gone. Restore it from a backup, "
                "or give the original again."
            )
        return path

    @contextmanager
    def opened(self, out: Path, *, may_be_alone: bool = False) -> Iterator[list[Upload]]:
        """Yield the files of a download, or if it `may_be_alone`, a single notebook."""
        path = self.path(out)
        if may_be_alone and path.is_file() and path.suffix.lower() != ".zip":
            yield [Upload((path.name,), 0, path.stat().st_size, partial(_open, path))]
            return
        # The dates choose among a student's files, and copying the folder may change them.
        times: dict[str, float] = {}
        with suppress(OSError, ValueError):
            times = {} if self.is_at_hand else json.loads(path.with_name(_TIMES).read_bytes())
        with uploads.opened(path) as found:
            yield [replace(u, time=times.get("/".join(u.parts), u.time)) for u in found]

    def keep(self, out: Path) -> None:
        """Make the copy, which appears whole or not at all."""
        home, original = out / KEPT / self.digest, Path(self.original)
        if not self.is_at_hand or (home / self.name).exists():
            return
        shutil.rmtree(draft := home.with_name(".draft"), ignore_errors=True)
        draft.mkdir(parents=True)
        if original.is_file():
            shutil.copyfile(original, draft / self.name)
        else:
            with uploads.opened(original) as found:
                for upload in found:
                    _copy(upload, original, draft / self.name)
                times = {"/".join(upload.parts): upload.time for upload in found}
            files.write(draft / _TIMES, json.dumps(times).encode())
        shutil.rmtree(home, ignore_errors=True)
        draft.rename(home)


@dataclass
class Added:
    """What one --add brought, and the class's download at that time.

    `over` has digests of the notebooks that were there then, by which to tell newer ones.
    `undone` names the students who have been taken back.
    """

    copy: Copy
    download: str
    over: list[str] | None = field(default=None, compare=False)
    undone: list[str] = field(default_factory=list)


@dataclass
class Choices:
    """`copies` has the tables and the "download"; and the "earlier" one, if that had more in it."""

    options: dict[str, Any] = field(default_factory=dict)
    copies: dict[str, Copy] = field(default_factory=dict)
    added: list[Added] = field(default_factory=list)

    @classmethod
    def load(cls, out: Path) -> "Choices":
        """Return what the folder remembers. A new one, or an older qtlib's, remembers nothing."""
        if not (path := out / _FILE).is_file():
            return cls()
        try:
            raw = json.loads(path.read_bytes())
            copies = {name: Copy(**copy) for name, copy in raw["copies"].items()}
            added = [Added(**one | {"copy": Copy(**one["copy"])}) for one in raw["added"]]
            return cls(dict(raw["options"]), copies, added)
        except (ValueError, TypeError, KeyError, AttributeError):
            raise CourseError(
                f"{path} is damaged. Restore it from a backup. Or delete it, and give the "
                "submissions, the options and each --add again; the marks are kept elsewhere."
            ) from None

    def updated(self, handed_in: Path | None, request: Request) -> "Choices":
        """Return the choices that hold for this run."""
        given = request.given
        if both := sorted(given.keys() & set(request.forget)):
            raise CourseError(f"--{both[0]} is both given and to be forgotten. Leave one out.")
        gone = {*request.forget, *(name for name in NEEDS if NEEDS[name] in request.forget)}
        options = {name: value for name, value in self.options.items() if name not in gone}
        options |= {name: given[name] for name in OPTIONS if name in given}
        copies = {name: copy for name, copy in self.copies.items() if name not in gone}
        copies |= {name: Copy.of(given[name]) for name in TABLES if name in given}
        for name, needed in NEEDS.items():
            if name in options | copies and needed not in options | copies:
                raise CourseError(f"--{name} means nothing without --{needed}. Give that as well.")
        added = [replace(one, undone=list(one.undone)) for one in self.added]
        choices = Choices(options, copies, added)
        if request.add:
            choices._add(handed_in)
        elif handed_in is not None:
            copies["download"] = Copy.of(handed_in)
        elif "download" not in copies:
            raise CourseError("That --out holds no submissions. Check its name, or give them.")
        return choices

    def save(self, out: Path) -> None:
        """Keep the copies first, so that the choices never name one that is missing.

        Those that they replace stay, since one may be the last copy of somebody's work.
        """
        for copy in [*self.copies.values(), *(one.copy for one in self.added)]:
            copy.keep(out)
        plain = asdict(self, dict_factory=lambda pairs: dict(p for p in pairs if _is_stored(*p)))
        files.write(out / _FILE, json.dumps(plain, indent=1).encode())

    @contextmanager
    def table(self, name: str, out: Path) -> Iterator[Path]:
        """Yield where to read it. A complaint about the copy sends the reader to the original."""
        copy = self.copies[name]
        path = copy.path(out)
        try:
            yield path
        except CourseError as why:
            again = "" if copy.is_at_hand else f" Then give --{name} again."
            raise CourseError(str(why).replace(str(path), copy.original) + again) from None

    def reminders(self) -> Iterator[str]:
        """Yield what this run takes from memory, and which originals have changed since."""
        tables = {name: self.copies[name] for name in TABLES if name in self.copies}
        words = [f"--{name} {copy.name}" for name, copy in tables.items()]
        words += [f"--{k}" if v is True else f"--{k} {v}" for k, v in self.options.items()]
        if words:
            yield f"The folder remembers {', '.join(words)}."
        for name, copy in self.copies.items():
            if name != "earlier" and copy.is_outdated():
                how = "name it again" if name == "download" else f"give --{name} again"
                yield f"{copy.original} has changed, but the kept copy is used. To update, {how}."

    def _add(self, path: Path | None) -> None:
        if path is None:
            raise CourseError("--add needs the notebook, folder or zip to add. Name it.")
        if "download" not in self.copies:
            raise CourseError(
                "That --out holds no class to add to. Check its name, or grade the whole download "
                "into it first, without --add."
            )
        copy = Copy.of(path)
        if copy == self.copies["download"] and "earlier" in self.copies:  # --add was forgotten.
            self.copies["download"] = self.copies.pop("earlier")
        self.added = [one for one in self.added if one.copy != copy]
        self.added.append(Added(copy, self.copies["download"].digest))


def check_folder(out: Path, assignment: str) -> None:
    """Raise unless `out` is new, empty, or left by an earlier grading of the same assignment."""
    if not (out / STATE).exists() and (out.is_file() or any(out.glob("[!.]*"))):
        raise CourseError(f"{out} holds other things. Choose a new or empty folder for --out.")
    with suppress(OSError, ValueError, TypeError, KeyError):  # Opening it tells of any damage.
        if (other := json.loads((out / STATE).read_bytes())["assignment"]) != assignment:
            raise CourseError(
                f"{out} holds the grades of {other}. Choose another --out for {assignment}."
            )


def _is_stored(name: str, _: object) -> bool:
    return name != "is_at_hand"


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_read(upload: Upload) -> bool:
    return upload.open is not None and upload.size <= ipynb.MAX_MEGABYTES * 1e6


def _sum(folder: Path, upload: Upload) -> str:
    with suppress(OSError):
        return _file_sum(folder.joinpath(*upload.parts)) if _is_read(upload) else ""
    return ""


def _file_sum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _copy(upload: Upload, folder: Path, target: Path) -> None:
    """A file that is too large to grade, or cannot be read, leaves only its name."""
    path = target.joinpath(*upload.parts)
    (path.parent if upload.open else path).mkdir(parents=True, exist_ok=True)
    if upload.open:
        path.touch()
    if _is_read(upload):
        with suppress(PermissionError):
            shutil.copyfile(folder.joinpath(*upload.parts), path)
