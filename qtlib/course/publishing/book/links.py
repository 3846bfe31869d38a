"""Where the notebooks' links lead on the site."""

import posixpath
import re
from urllib.parse import unquote, urlsplit

from mdit_py_plugins.anchors.index import slugify

from .pages import Page

_CITED = re.compile(
    r"\b(?:Theorem|Definition|Approximation) [0-9]+\.[0-9]+\b|\b[Ll]ecture [0-9]+\b"
)
_NOT_PROSE = re.compile(r'(<a .*?</a>|<code>.*?</code>|<span class="tex-.*?</span>|<[^>]*>)', re.S)


def anchor(heading: str, page: str) -> str:
    """Return the id of a heading on `page`, given its words or a link's fragment.

    A notebook's ids are JupyterLab's. The manual's are GitHub's, and since notebooks link to it in
    JupyterLab's way and its own pages in GitHub's, both spellings lead there.
    """
    if page.startswith("docs/"):
        return str(slugify(heading))
    return re.sub(r'["<>]', "", heading.replace(" ", "-"))  # Sphinx would not escape these


class Links:
    """Finds results and lectures by the words that cite them, among the lectures that are out."""

    def __init__(self, lectures: list[Page]) -> None:
        self.lost: set[str] = set()  # files that are linked to, and are not on the site
        self.places = {}
        for page in lectures:
            self.places[f"lecture {page.week.lstrip('0')}"] = f"{page.name}.html"
            for result in re.findall(r"^#### (\w+ [0-9.]+)$", page.text, re.MULTILINE):
                self.places[result.lower()] = f"{page.name}.html#{anchor(result, page.name)}"

    def find(self, words: str) -> str | None:
        """Return the path on the site of what `words` cite, such as "Theorem 7.2"."""
        cited = _CITED.search(words)
        key = re.sub(r"^lecture 0+", "lecture ", cited[0].lower()) if cited else ""
        return self.places.get(key)

    def added(self, html: str, up: str) -> str:
        """Return `html` with a link on each citation in its prose."""

        def link(cited: re.Match[str]) -> str:
            place = self.find(cited[0])
            return f'<a href="{up}{place}">{cited[0]}</a>' if place else cited[0]

        parts = _NOT_PROSE.split(html)
        parts[::2] = [_CITED.sub(link, prose) for prose in parts[::2]]
        return "".join(parts)

    def moved(self, address: str, words: str, name: str, names: set[str]) -> str | None:
        """Return what a link on the page `name` becomes, or None if its end is not on the site."""
        parts = urlsplit(address)
        if parts.scheme or parts.netloc:
            return address
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), unquote(parts.path)))
        page, up = posixpath.splitext(target)[0] if parts.path else name, "../" * name.count("/")
        fragment = f"#{anchor(unquote(parts.fragment), page)}" * bool(parts.fragment)
        if not parts.path:
            return fragment
        if page in names:
            return f"{up}{page}.html{fragment}"
        if f"notebooks/{target}" in names:
            return f"{up}notebooks/{target}"
        if target != "README.md":  # where an edition points every link to a later week
            self.lost.add(target)
            return None
        place = self.find(words)
        return place and up + place
