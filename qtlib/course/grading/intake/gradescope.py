"""Gradescope's export: a folder for each submission, and a file that says whose each one is."""

import base64
import re
from typing import Any, NamedTuple

from ... import CourseError
from .dates import HandedIn
from .uploads import Upload

METADATA = "submission_metadata.yml"
FOLDER = re.compile(r"submission_\d{3,}")

_AGAIN = "Export the submissions from Gradescope again, and give the zip as it comes."


class Submitter(NamedTuple):
    name: str
    email: str
    sid: str


class Entry(NamedTuple):
    submitters: list[Submitter]
    handed_in: HandedIn


def read(metadata: Upload, tops: list[str]) -> dict[str, Entry]:
    """Return the entry for each of `tops` that is Gradescope's."""
    import yaml

    # A base loader builds nothing but text, lists and dicts, so 0071 stays a student's number.
    class Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
        pass

    Loader.add_constructor("!binary", lambda _, node: base64.b64decode(node.value).decode())
    entries: dict[str, Any] = {}
    try:
        content = metadata.read()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
        # Some exports end a document after each submission, and do not begin the next.
        for part in re.split(r"(?m)^(?:\.\.\.|---)[ \r]*$", text):
            entries.update(yaml.load(part, Loader) or {})
        found = {top: _entry(entries[top]) for top in tops if top in entries}
    except (CourseError, yaml.YAMLError, ValueError, TypeError, KeyError, AttributeError):
        raise CourseError(f"{METADATA} is damaged, or of an unknown form. {_AGAIN}") from None
    for top in tops:
        if not found[top].submitters if top in found else FOLDER.fullmatch(top):
            raise CourseError(f"{METADATA} does not say whose {top} is. {_AGAIN}")
    return found


def _entry(entry: dict[str, Any]) -> Entry:
    people = [
        Submitter(*(_text(person.get(f":{key}", "")) for key in Submitter._fields))
        for person in entry[":submitters"] or []
    ]
    time = entry.get(":created_at", "")
    if isinstance(time, dict):  # as Rails writes a time with a zone
        time = time["utc"]
    source = "Gradescope's metadata"
    handed_in = HandedIn.read(time, source) if time else HandedIn(None, f"{source} has no time")
    return Entry([person for person in people if any(person)], handed_in)


def _text(value: str) -> str:
    return "" if value in ("~", "null") else value.strip()
