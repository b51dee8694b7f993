import json
import subprocess
from pathlib import Path

import pytest

from scripts.server import CEBUR
from tests.rules.test_commands import cebur

SCRIPT = [
    '{"cmd": "list", "symbol": "PEÑA A", "reference": 100, "dynamic_pct": null}',
    '{"cmd": "order", "id": 1, "side": "sell", "qty": "100", "price": 110.10}',
    "",
    '{"cmd": "order", "id": "ñ", "side": "buy", "qty": 100, "type": "market"}',
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_replays_however_it_was_saved(tmp_path, encoding, ending):
    (file := tmp_path / "a.jsonl").write_bytes(ending.join(SCRIPT).encode(encoding))
    trade = json.loads(cebur("replay", file, "--json").stdout.splitlines()[-1])
    assert [trade[name] for name in ("event", "buy", "sell", "qty", "price")] == ["trade", "ñ", 1, 100, "110.10"]


@pytest.mark.parametrize(
    "line", ["{", "[1]", '{"cmd": "ordre"}', '{"cmd": "cancel", "id": "\\ud800"}', "[" * 9000], ids=len
)
def test_a_line_that_is_no_command_stops_the_run_after_the_events_so_far(tmp_path, line):
    (file := tmp_path / "a.jsonl").write_text("\n".join([*SCRIPT, line]))
    done = cebur("replay", file)
    assert done.returncode == 2 and "Line 5 is not a command" in done.stderr and "100 @ 110.10" in done.stdout


def test_a_pipe_is_answered_line_by_line():
    with subprocess.Popen([CEBUR, "replay", "-", "--json"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write("\n".join(SCRIPT[:2]).encode() + b"\n")
        process.stdin.flush()
        assert json.loads(process.stdout.readline()) == {"event": "accepted", "id": 1, "folio": 1}


@pytest.mark.parametrize("sample", ["1", "1-midpoint"])
def test_a_journal_of_each_released_version_replays_to_its_events(sample):
    formats = Path(__file__).parents[1] / "formats"
    replayed = cebur("replay", formats / f"journal-{sample}.jsonl", "--json").stdout
    assert replayed == (formats / f"events-{sample}.jsonl").read_text()
