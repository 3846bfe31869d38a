"""Reading a PDF as a printer would."""

import atexit
import re
from functools import lru_cache

import pypdfium2

MM = 72 / 25.4
FAR = 10**6


@lru_cache(maxsize=1)
def _read(pdf):
    document = pypdfium2.PdfDocument(pdf)
    return [(page, page.get_textpage()) for page in document]


atexit.register(_read.cache_clear)  # before pdfium complains of open pages


def pages(pdf):
    """The text of each page, on one line, with words that were hyphenated made whole."""
    texts = (words.get_text_range() for _, words in _read(pdf))
    return [" ".join(re.sub("[\ufffe\xad\x02]", "", text).split()) for text in texts]


def text(pdf):
    return " ".join(pages(pdf))


def letters(words):
    """Only the plain letters and digits, which line breaks and typography leave alone."""
    return re.sub(r"[^A-Za-z0-9]", "", words)


def body(pdf, number):
    """The text of a page, counted from 1, without its running head and its number."""
    page, words = _read(pdf)[number - 1]
    return words.get_text_bounded(bottom=22 * MM, top=page.get_height() - 24 * MM)


def pictures(pdf, number):
    page, _ = _read(pdf)[number - 1]
    raw, count = pypdfium2.raw, pypdfium2.raw.FPDFPage_CountObjects(page)
    kinds = (raw.FPDFPageObj_GetType(raw.FPDFPage_GetObject(page, i)) for i in range(count))
    return sum(kind == raw.FPDF_PAGEOBJ_IMAGE for kind in kinds)


def overflowing(pdf, margin):
    """The pages with text within `margin` mm of a side, half that of an end, or off the paper."""
    found, side, end = [], margin * MM, margin * MM / 2
    for number, (page, words) in enumerate(_read(pdf), start=1):
        width, height = page.get_size()
        strips = [
            (-FAR, -FAR, side, FAR),
            (width - side, -FAR, FAR, FAR),
            (-FAR, -FAR, FAR, end),
            (-FAR, height - end, FAR, FAR),
        ]
        if any(words.get_text_bounded(*strip).strip() for strip in strips):
            found.append(number)
    return found
