"""Where the course that came with this copy of qtlib is kept, and which parts students get."""

from pathlib import Path

from .. import CourseError

PACKAGE = Path(__file__).resolve().parents[2]
BUNDLE = PACKAGE / "_course"  # a wheel has it; pyproject.toml says what goes in
SOLUTIONS = "solutions/*/*.ipynb"
STUDENT_PAGES = (
    "docs/students.md",
    "docs/qtlib.md",
    "docs/formulas.md",
    "docs/glossary.md",
    "docs/logs.md",
)


def home() -> Path:
    """Return the folder with the lectures: inside an installed package, or else the clone."""
    folder = BUNDLE if BUNDLE.is_dir() else PACKAGE.parent
    if not (folder / "lectures").is_dir():
        raise CourseError(
            f"The lectures are missing from {folder}. Install qtlib again from the whole course."
        )
    return folder


def lectures(root: Path) -> Path:
    """Return the lectures for the assignments at `root`, which may hold nothing but a quiz."""
    return (root if (root / "lectures").is_dir() else home()) / "lectures"


def nearest(*holding: str) -> Path | None:
    """Return the first folder, at or above the present one, with a file of one of these forms."""
    near = (Path.cwd(), *Path.cwd().parents)
    return next((folder for folder in near for form in holding if any(folder.glob(form))), None)


def read(root: Path, *parts: str) -> dict[str, bytes]:
    """Return the named files, and all within the named folders, by their paths from `root`."""
    found = {}
    for part in parts:
        for path in sorted([root / part, *(root / part).rglob("*")]):
            below = path.relative_to(root / part).parts
            litter = any(name.startswith(".") or name == "__pycache__" for name in below)
            if path.is_file() and not litter:
                found[path.relative_to(root).as_posix()] = path.read_bytes()
    return found
