"""Reading a PDF as a printer would."""

import re

import pypdfium2


def pages(pdf):
    """The text of each page, on one line, with words that were hyphenated made whole."""
    texts = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf))
    return [" ".join(re.sub("[\ufffe\xad\x02]", "", text).split()) for text in texts]


def text(pdf):
    return " ".join(pages(pdf))


def letters(words):
    """Only the plain letters and digits, which line breaks and typography leave alone."""
    return re.sub(r"[^A-Za-z0-9]", "", words)


def overflowing(pdf, margin):
    """The pages, from 1, with text that is within `margin` mm of an edge, or past it."""
    found, least = [], margin * 72 / 25.4
    for number, page in enumerate(pypdfium2.PdfDocument(pdf), start=1):
        (width, height), words = page.get_size(), page.get_textpage()
        for left, bottom, right, top in map(words.get_rect, range(words.count_rects())):
            if min(left, width - right) < least or min(bottom, height - top) < least / 2:
                found.append(number)
    return sorted(set(found))
