"""When a submission was handed in, by the platform's own record. A file's date is never one."""

from .dates import HandedIn
from .platforms import IN_WORKSHEET
from .roster import Match
from .submissions import Submission

__all__ = ["HandedIn", "handed_in"]


def handed_in(submission: Submission, match: Match) -> HandedIn:
    """Return the time of the attempt that counts: the download's, or that in Moodle's worksheet."""
    if submission.handed_in != IN_WORKSHEET or not match.people:
        return submission.handed_in
    source = "Moodle's worksheet"
    texts = {person.handed_in for person in match.people} - {"", "-"}
    if len(texts) == 1:
        return HandedIn.read(texts.pop(), source)
    why = "different times for the members" if texts else "no time for it: download that again"
    return HandedIn(None, f"{source} has {why}")
