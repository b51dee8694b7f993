import gzip
import hashlib
import io
import json
import os
import re
import tarfile

import pytest
from django.db import connection, transaction

from apps.core.refusals import Refusal
from config import rotation
from config.datadir import DataDir, given_key
from config.runtime import integrity
from config.runtime.backups import backup, restore
from scripts.server import Server, own_environment
from tests.custody.office import Office
from tests.market import WEDNESDAY, M, draft
from tests.operations.commands import cebur, refusal

DUMP = "database.sql.gz"


@pytest.fixture(autouse=True)
def _no_outside_settings(monkeypatch):
    for name in os.environ.keys() - own_environment().keys():
        monkeypatch.delenv(name)


def refused(command, *arguments):
    """In this process, which is far quicker than a new one."""
    with pytest.raises(Refusal) as caught:
        command.main([str(one) for one in arguments])
    return str(caught.value)


def rewritten(source, target, change, rehash=True):
    with tarfile.open(source) as tar:
        parts = {entry.name: tar.extractfile(entry).read() for entry in tar}
    manifest = json.loads(parts.pop("manifest.json"))
    change(manifest, parts)
    if rehash:
        manifest["sha256"] = {name: hashlib.sha256(content).hexdigest() for name, content in parts.items()}
    with tarfile.open(target, "w") as tar:
        for name, content in {"manifest.json": json.dumps(manifest).encode(), **parts}.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))
    return target


def edited(parts, table, column, change):
    """Changes one cell of the table's last row."""
    text = gzip.decompress(parts[DUMP]).decode()
    found = re.search(rf"^COPY public\.{table} \((.*?)\) FROM stdin;\n(?:.*\n)*?(.*)\n\\\.$", text, re.M)
    cells, place = found[2].split("\t"), found[1].split(", ").index(column)
    cells[place] = change(cells[place])
    parts[DUMP] = gzip.compress((text[: found.start(2)] + "\t".join(cells) + text[found.end(2) :]).encode(), 1)


def test_a_backup_taken_under_load_restores_verifies_and_serves(saved, tmp_path):
    assert saved.file.stat().st_mode & 0o777 == 0o600
    server = Server(tmp_path, web_processes=1)
    done = cebur("restore", saved.file, "--data", server.data)
    assert done.returncode == 0 and done.stdout.endswith("Everything verifies.\n"), done
    assert "does not hold" not in done.stdout and not (server.data / "valkey.log").exists()
    assert re.findall(r"^ok +(\w+): [1-9]", done.stdout, re.M) == ["Auctions", "Exchange", "Ledger"]
    for name in ("secret.key", "signing.key", "later.key"):
        assert (server.data / name).read_bytes() == (saved.server.data / name).read_bytes()
        assert (server.data / name).stat().st_mode & 0o077 == 0
    with server:
        demo = server.demo
        assert demo["bidders"] == saved.server.demo["bidders"]
        links = [
            row[0]
            for row in server.sql(
                "SELECT link FROM bids_bid WHERE auction_id = %s ORDER BY folio", demo["open_auction"]
            )
        ]
        assert len(links) >= saved.before
        assert links == [answer["receipt"]["bids"][0]["link"] for answer in saved.receipts[: len(links)]]
        answer = server.bid(demo["bidders"][0], demo["open_auction"], [{"amount": "10000", "rate": "1.20"}])
        assert answer["bids"][0]["folio"] == len(links) + 1
        assert answer["receipt"]["public_key"] == saved.receipts[0]["receipt"]["public_key"]


def test_a_backup_holds_no_session(saved):
    with tarfile.open(saved.file) as tar:
        assert json.load(tar.extractfile("manifest.json"))["rows"]["django_session"] == 0
        assert b"COPY public.django_session" not in gzip.decompress(tar.extractfile(DUMP).read())


def test_a_stopped_server_is_backed_up_into_a_folder(saved, tmp_path):
    assert cebur("backup", tmp_path, "--data", saved.server.data).returncode == 0
    [file] = tmp_path.iterdir()
    with tarfile.open(file) as tar:
        manifest = json.load(tar.extractfile("manifest.json"))
    assert (manifest["format"], manifest["version"]) == ("cebur-backup", 1)
    assert manifest["rows"]["bids_bid"] > len(saved.receipts)
    assert not (saved.server.data / "postgres/data/postmaster.pid").exists()


def test_altered_bids_awards_journal_and_ledger_are_each_named(saved, tmp_path):
    def alter(manifest, parts):
        parts["signing.key"] = b"0" * 64
        edited(parts, "bids_bid", "rate_bp", lambda cell: str(int(cell) + 1))
        edited(parts, "awards_award", "titles", lambda cell: str(int(cell) + 1))
        edited(parts, "custody_entry", "amount", lambda cell: str(int(cell) + 1))
        edited(parts, "exchange_batch", "events", lambda cell: cell + "{}")

    done = cebur("restore", rewritten(saved.file, tmp_path / "altered.tar", alter), "--data", tmp_path / "data")
    assert done.returncode == 1 and saved.receipts[0]["receipt"]["public_key"] in done.stdout
    faults = ["chain breaks", "not those of its record", "does not replay", "does not balance", "do not follow"]
    assert [fault for fault in faults if fault not in done.stdout] == [], done.stdout


@pytest.mark.parametrize(
    ("change", "rehash", "message"),
    [
        (lambda manifest, parts: manifest.update(version=2), True, "Use a later cebur"),
        (lambda manifest, parts: parts.update({"signing.key": b"0" * 64}), False, "is damaged"),
        (lambda manifest, parts: parts.pop("signing.key"), True, "not a whole backup"),
        (lambda manifest, parts: parts.update({"../outside.key": b"x"}), True, "not a whole backup"),
        (lambda manifest, parts: manifest["rows"].update(bids_bid=1), True, "lists for bids_bid"),
        (lambda manifest, parts: parts.update({DUMP: parts[DUMP][:5000]}), True, "could not be restored"),
    ],
)
def test_a_bad_backup_is_refused_and_leaves_nothing(saved, tmp_path, change, rehash, message):
    file = rewritten(saved.file, tmp_path / "bad.tar", change, rehash)
    assert message in refused(restore, file, "--data", tmp_path / "data")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [file]


def test_mistakes_get_a_plain_message(saved, tmp_path, monkeypatch):
    data, new = saved.server.data, tmp_path / "new"
    (tmp_path / "cut.tar").write_bytes(saved.file.read_bytes()[:30_000])
    assert "already exists" in refusal("backup", saved.file, "--data", data)
    assert "Cannot write" in refused(backup, new / "backup.tar", "--data", data)
    assert "no keys" in refused(backup, tmp_path / "backup.tar", "--data", new)
    assert "is not empty" in refused(restore, saved.file, "--data", data)
    assert "Cannot read" in refused(restore, tmp_path / "absent.tar", "--data", new)
    assert "not a whole backup" in refused(restore, tmp_path / "cut.tar", "--data", new)
    assert "Cannot write" in refused(backup, f"{new}/", "--data", data)
    monkeypatch.setenv("CEBUR_SIGNING_KEY", "0" * 64)
    assert "not the backup's key" in refused(restore, saved.file, "--data", new)
    assert [path.name for path in tmp_path.iterdir()] == ["cut.tar"]


@pytest.mark.parametrize("key", ["plain", "from a file\n", " in\r\nspace ", '"quoted"', '" both "'])
def test_a_secret_key_from_a_variable_comes_back_from_a_backup_as_it_was(key, tmp_path, monkeypatch):
    monkeypatch.setenv("CEBUR_SECRET_KEY", key)
    (tmp_path / "secret.key").write_bytes(backup.keys_in_environment()["secret.key"])
    assert DataDir(tmp_path).key("secret") == given_key("secret") == key


def test_a_backup_needs_no_hard_link_and_its_name_reaches_the_disk(tmp_path, monkeypatch):
    synced, fsync, target = [], os.fsync, tmp_path / "backup.tar"
    monkeypatch.delattr(os, "link")
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_ino) or fsync(file))
    with backup._draft(tmp_path) as draft:
        draft.write(b"first")
        backup._publish(draft, target)
    assert synced == [target.stat().st_ino, tmp_path.stat().st_ino] and target.stat().st_mode & 0o077 == 0
    with pytest.raises(FileExistsError), backup._draft(tmp_path) as draft:
        backup._publish(draft, target)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"first"]


def test_a_rotation_writes_no_history_that_a_variable_would_hide(tmp_path, monkeypatch, capsys):
    DataDir(tmp_path).create_keys()
    monkeypatch.setenv("CEBUR_KEY_HISTORY", "[]")
    rotation.main(["--data", str(tmp_path)])
    assert "CEBUR_KEY_HISTORY='[{" in capsys.readouterr().out and not (tmp_path / "history.key").exists()


def test_a_change_to_any_stored_part_is_a_fault_and_so_is_a_check_that_raises(market):
    office, auction = Office(market), market.open()
    market.bid(market.alfa, auction, draft(100 * M), draft(10 * M), draft(10 * M))
    market.strike(market.close(auction), 2)
    market.decide(auction)
    office.go(WEDNESDAY)
    office.deal(office.alfa, office.out, 100, "100")
    office.runner.save()

    def faults():
        return " ".join(fault for named in integrity.NAMED.items() for fault in integrity.attempt(*named)[1])

    assert faults() == ""
    for change, fault in {
        "UPDATE awards_award SET price = price + 1": "not those of its record",
        "DELETE FROM bids_strike": "not those of its record",
        "UPDATE awards_result SET decided_at = decided_at + '1 s'": "not those of its record",
        "DELETE FROM awards_result": "and no result",
        "DELETE FROM bids_bid WHERE folio = 3": "chain ends at folio 2",
        "DELETE FROM awards_record WHERE scope <> 'whole'": "bidders' copy",
        "UPDATE convocatorias_auction SET terms = terms - 'maximum'": "not those that were published",
        "UPDATE awards_record SET text = 'cut'": "could not be checked to the end (JSONDecodeError)",
        "UPDATE exchange_trade SET buyer_id = seller_id": "from trade 1",
        "UPDATE exchange_snapshot SET state = jsonb_set(state::jsonb, '{folio}', '99')": "another state",
        "UPDATE exchange_snapshot SET sequence = sequence + 1000": "no batch of the journal leads",
        "ALTER TABLE custody_balance RENAME total TO lost": "It could not be checked to the end (ProgrammingError)",
    }.items():
        with transaction.atomic(), connection.cursor() as cursor:
            # As in a restore, where the rows go in before the triggers do.
            cursor.execute(f"SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL session_replication_role = replica; {change}")
            assert fault in faults(), change
            transaction.set_rollback(True)
