import threading
from types import SimpleNamespace

import pytest

from drills import programs
from scripts.server import eventually
from tests.operations.commands import cebur


@pytest.fixture(scope="package")
def saved(tmp_path_factory, new_demo):
    """A demo that was examined and backed up while it took bids and orders, and is now stopped."""
    folder, stop, receipts = tmp_path_factory.mktemp("saved"), threading.Event(), []
    with new_demo() as server:
        demo = server.demo
        order = {"account": demo["clients"][0]["account"], "route": "book", "side": "buy", "symbol": demo["symbol"]}

        def work():
            while not stop.wait(0.05):
                bids = [{"amount": "10000", "rate": "1.20"}]
                receipts.append(server.bid(demo["bidders"][0], demo["open_auction"], bids))
                server.api(demo["clients"][0], "instructions/", order | {"type": "market", "qty": 100})

        unsealed = "SELECT auction_id FROM awards_result EXCEPT SELECT auction_id FROM awards_record"
        eventually(lambda: not server.sql(unsealed))
        server.signed_in(demo["issuer"]["username"]).close()
        assert server.sql("SELECT FROM django_session")
        (server.data / "later.key").write_bytes(b"\xff not text")
        (server.data / "later.key").chmod(0o600)
        doctor = cebur("doctor", "--data", server.data, "--json")
        (thread := threading.Thread(target=work)).start()
        try:
            eventually(lambda: len(receipts) >= 3)
            before = len(receipts)
            done = cebur("backup", folder / "backup.tar", "--data", server.data)
        finally:
            stop.set()
            thread.join()
        assert done.returncode == 0, done
    return SimpleNamespace(server=server, file=folder / "backup.tar", before=before, receipts=receipts, doctor=doctor)


@pytest.fixture(scope="package")
def certificate(tmp_path_factory):
    """Self-signed for 127.0.0.1, with its key.pem beside it."""
    programs.certify(folder := tmp_path_factory.mktemp("tls"))
    return folder / "certificate.pem"
