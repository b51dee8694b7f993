"""The text of a PDF that came from outside. It is read in a process of its own, since parsing one has no bound."""

import resource
import subprocess
import sys

PAGES, SECONDS, MEMORY = 3, 3, 2**30


def read_lines(content: bytes) -> list[str]:
    """Returns the lines of its first pages. A scan has none, and neither has a file that cannot be read in time."""
    try:
        done = subprocess.run([sys.executable, "-I", __file__], input=content, capture_output=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return []
    return done.stdout.decode(errors="replace").splitlines()


def _print_text() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    import io

    from pypdf import PdfReader

    for page in PdfReader(io.BytesIO(sys.stdin.buffer.read())).pages[:PAGES]:
        sys.stdout.buffer.write(page.extract_text(extraction_mode="layout")[:50_000].encode(errors="replace") + b"\n")


if __name__ == "__main__":
    _print_text()
