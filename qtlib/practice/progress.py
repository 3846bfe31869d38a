"""How a student has fared with each kind of problem, and which should come next."""

import json
import os
import uuid
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

FILE = "practice.json"
VERSION = 1
LEARNT = 2  # right in a row, at the first try and unaided

_SOON = 2  # problems between a miss and the return of its kind
_LARGEST = 1_000_000  # bytes


@dataclass
class Tally:
    """One kind's record. `last` is how many problems of any kind had been tried by then."""

    tried: int = 0
    right: int = 0
    streak: int = 0
    last: int = 0


def default_path() -> Path:
    """The top of the course's folder, so that all its notebooks share a file; or else here."""
    near = (Path.cwd(), *Path.cwd().parents[:2])
    return next((folder for folder in near if (folder / "lectures").is_dir()), near[0]) / FILE


class Progress:
    """The tallies, kept in a file if that can be done safely. If not, `trouble` says why."""

    def __init__(self, path: Path) -> None:
        self.path, self.trouble = path, ""
        self.tallies: dict[str, Tally] = {}
        self._load()

    def record(self, kind: str, right: bool) -> None:
        """Count one problem. The file is read first, as another notebook may have added to it."""
        self._load()
        tally = self.tallies.setdefault(kind, Tally())
        tally.tried += 1
        tally.right += right
        tally.streak = tally.streak + 1 if right else 0
        tally.last = self._clock()
        self._save()

    def next(self, kinds: Sequence[str], avoiding: Collection[str] = ()) -> str:
        """A miss that is due; else the first new kind; else the weakest and longest unseen."""

        def urgency(kind: str) -> tuple[int, int]:
            if (tally := self.tallies.get(kind)) is None:
                return 1, 0
            if not tally.streak and self._clock() - tally.last >= _SOON:
                return 0, tally.last
            # Each success doubles the rest that a kind is given.
            return 2, tally.last + len(kinds) * 2 ** min(tally.streak, 4)

        return min([kind for kind in kinds if kind not in avoiding] or kinds, key=urgency)

    def _clock(self) -> int:
        return sum(tally.tried for tally in self.tallies.values())

    def _load(self) -> None:
        if self.trouble:
            return
        try:
            with self.path.open("rb") as file:
                stored = json.loads(file.read(_LARGEST))
            if stored["version"] > VERSION:
                self._give_up("is from a later release", "Upgrade the course to use it")
                return
            tallies = {kind: Tally(**counts) for kind, counts in stored["kinds"].items()}
            if not all(
                type(n) is int and n >= 0 for t in tallies.values() for n in vars(t).values()
            ):
                raise ValueError
            self.tallies = tallies
            # Replacing a file needs only the right to write in its folder, so ask first.
            if not (os.access(self.path, os.W_OK) and self.path.stat().st_mode & 0o222):
                self._give_up("is read-only", "Allow writing to it, and run this cell again")
        except FileNotFoundError:
            self.tallies = {}  # Deleting the file starts afresh, even with a notebook open.
        except OSError:
            self._give_up("cannot be opened", "Move it away, and run this cell again")
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            self._give_up("is damaged", "Rename it to start afresh, and run this cell again")

    def _save(self) -> None:
        if self.trouble:
            return
        kinds = {kind: asdict(tally) for kind, tally in sorted(self.tallies.items())}
        draft = self.path.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            try:
                with draft.open("w", encoding="utf-8") as file:
                    json.dump({"version": VERSION, "kinds": kinds}, file)
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(self.path.resolve())
            finally:
                draft.unlink(missing_ok=True)
        except OSError:
            self._give_up("cannot be written", "Its folder may be read-only, or the disk full")

    def _give_up(self, fault: str, fix: str) -> None:
        self.trouble = (
            f"{self.path.name} {fault}, so it is left as it is. You can practise, but today's "
            f"progress will not be kept. {fix}."
        )
