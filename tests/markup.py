"""Reads a page without the white space that only lays its template out."""

import re


def unindent(response):
    """Returns its HTML with each run of white space as one space, and with none next to a tag."""
    return re.sub(r" ?(<[^>]*>) ?", r"\1", " ".join(response.text.split()))
