"""What Sphinx is taught: our anchors, links and mathematics, and the theme's data."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from .. import maths
from .links import Links, anchor


class _Mending(SphinxTransform):
    default_priority = 200  # before quotation marks are curled

    def apply(self, **_: Any) -> None:
        self.env.metadata[self.env.docname]["orphan"] = True  # the theme lists the pages itself
        taken = set()
        for section in self.document.findall(nodes.section):
            if (name := anchor(section[0].astext(), self.env.docname)) not in taken:
                taken.add(name)
                section["ids"] = [name]
                self.document.ids[name] = section
            if len(section) > 1 and isinstance(section[1], nodes.block_quote):
                section["classes"].append("result")
        for image in list(self.document.findall(nodes.image)):
            if re.match(r"(\w+:)?//", address := image["uri"]):  # no other host is asked
                words = nodes.Text(image.get("alt") or address)
                is_linked = isinstance(image.parent, nodes.reference)
                link = nodes.reference("", "", words, refuri=address)
                image.parent.replace(image, words if is_linked else nodes.inline("", "", link))


def setup(app: Sphinx) -> None:
    def write(writer: Any, node: nodes.Element) -> None:
        writer.body.append(maths.mark(node.astext(), isinstance(node, nodes.math_block)))
        raise nodes.SkipNode

    app.add_html_math_renderer("mathml", (write, None), (write, None))
    app.add_transform(_Mending)


def connect(app: Sphinx, context: dict[str, Any], links: Links) -> None:
    """Give the build what it needs to know of this course."""
    pages = {p.name: p for part in ("lectures", "exercises", "reference") for p in context[part]}

    def relink(_: Sphinx, tree: nodes.document, name: str) -> None:
        for link in list(tree.findall(nodes.reference)):
            if "refuri" not in link:
                continue
            if address := links.moved(link["refuri"], link.astext(), name, context["paths"]):
                link["refuri"] = address
            else:
                link.replace_self(link.children)

    def describe(_: Sphinx, name: str, __: str, given: dict[str, Any], tree: Any) -> str | None:
        sections = (
            [s for s in tree.findall(nodes.section) if s.parent.parent is tree] if tree else []
        )
        given.update(context, page=pages.get(name), up="../" * name.count("/"))
        given["sections"] = [(section["ids"][0], section[0].astext()) for section in sections]
        return "front.html" if name == "index" else None

    app.connect("doctree-resolved", relink)
    app.connect("html-page-context", describe)
