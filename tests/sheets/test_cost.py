"""A workbook costs what its content does. Each is read under a cap on memory and on processor time."""

import os
import resource
import subprocess

import pytest

from scripts.server import CEBUR
from tests.sheets.samples import BIDS, build, rewrite

MEMORY = 300 * 2**20
# Far above what any needs, so that a slow machine passes. The first release took 20 minutes for one of them.
PROCESSOR_SECONDS = 15


def after_the_rows(xml):
    return rewrite(build(BIDS), "xl/worksheets/sheet1.xml", b"</sheetData>", xml)


def colour_thirty_tabs(sheet, book):
    for tab in (sheet, *(book.add_worksheet() for _tab in range(29))):
        tab.write_blank(1_048_575, 0, None, book.add_format({"bg_color": "yellow"}))


def allocate(path, **environment):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_SECONDS, PROCESSOR_SECONDS))

    command = [CEBUR, "allocate", path, "--amount", "75000000"]
    environment = {**os.environ, "LANGUAGE": "en", **environment}
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, env=environment)


WORKBOOKS = {
    "row two thousand million": (lambda: after_the_rows(b'<row r="2000000000"/></sheetData>'), "save it again"),
    "thirty coloured tabs": (lambda: build(BIDS, colour_thirty_tabs), "$75,000,000.00"),
    "empty cells in one row": (
        lambda: after_the_rows(b'<row r="5">' + b"<c/>" * 2_400_000 + b"</row></sheetData>"),
        "formatted empty cells",
    ),
    "a merge of the whole sheet": (
        lambda: after_the_rows(b'</sheetData><mergeCells><mergeCell ref="D1:XFD1048576"/></mergeCells>'),
        "$75,000,000.00",
    ),
    "a note in the last row": (lambda: build(BIDS, A1048576="Fin"), "more than 250,000 rows"),
    "a note far down and to the right": (lambda: build(BIDS, IV249000="Fin"), "Row 249000"),
    "a note in the last column": (lambda: build(BIDS, XFD2="Fin"), "more than 256 columns"),
}


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_with_little_in_it_is_read_or_refused_cheaply(tmp_path, name):
    make, said = WORKBOOKS[name]
    (path := tmp_path / "posturas.xlsx").write_bytes(make())
    done = allocate(path)
    assert done.returncode in (0, 2) and said in done.stdout + done.stderr, done


def test_a_name_prints_under_an_ascii_locale(tmp_path):
    (path := tmp_path / "posturas.csv").write_text("cliente,monto,tasa\nPeña,75000000,7", encoding="utf-8")
    done = allocate(path, LC_ALL="C", PYTHONCOERCECLOCALE="0", PYTHONUTF8="0")
    assert done.returncode == 0 and r"Pe\xf1a" in done.stdout, done
