"""Saves a demo in mid-auction as this release's sample backup, which every later release must restore and run."""

import json
import subprocess
import tempfile
from datetime import timedelta
from pathlib import Path

from scripts.server import CEBUR, Server, eventually, own_environment

FORMATS = Path(__file__).parents[1] / "tests/formats"
_UNSEALED = "SELECT auction_id FROM awards_result EXCEPT SELECT auction_id FROM awards_record"


def main() -> None:
    target = FORMATS / f"backup-{len(list(FORMATS.glob('backup-*.tar'))) + 1}.tar"
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), web_processes=1) as server:
        eventually(lambda: not server.sql(_UNSEALED))
        issuer, bidder = server.demo["issuer"], server.demo["bidders"][0]
        auction, close = server.open_auction()
        bid = {"operation_code": server.code(bidder, auction), "bids": [{"amount": "30000000", "rate": "7.20"}]}
        headers = {"Authorization": f"Bearer {bidder['token']}", "Idempotency-Key": "sample"}
        receipt = server.http.post(f"/api/v1/auctions/{auction}/bids/", json=bid, headers=headers).json()["receipt"]
        published = server.api(issuer, f"auctions/{auction}/")
        same = ("programme", "target", "maximum", "opens_at", "closes_at", "issue_date", "settlement_date", "days")
        draft = server.api(issuer, "auctions/", {name: published[name] for name in same})["id"]
        session = server.signed_in(bidder["username"]).cookies["sessionid"]
        subprocess.run([CEBUR, "backup", target, "--data", server.data], env=own_environment(), check=True)
    known = {"auction": auction, "bid": bid, "receipt": receipt, "draft": draft, "session": session}
    moments = {"while_open": (close - timedelta(hours=1)).isoformat(), "close": close.isoformat()}
    target.with_suffix(".json").write_text(json.dumps(known | moments, indent=2, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main()
