import json
import subprocess
from pathlib import Path

import pytest

from apps.routing.rules.weights import STATISTICS
from scripts.server import CEBUR, own_environment


def cebur(*arguments):
    return subprocess.run([CEBUR, *map(str, arguments)], capture_output=True, text=True, env=own_environment())


@pytest.fixture
def sheet(tmp_path):
    (path := tmp_path / "bids.csv").write_text("amount,rate\n60000000,9.00\n100000000,9.20\n50000000,9.50\n")
    return path


def test_allocate_prints_json_and_tables(sheet):
    options = ["allocate", sheet, "--amount", "100,000,000", "--mode", "weighted"]
    answer = json.loads(cebur(*options, "--json").stdout)
    assert (answer["status"], answer["rate"], answer["bid_to_cover"]) == ("allocated", "9.08", "2.10")
    assert [(bid["allocated"], bid["price"]) for bid in answer["bids"]] == [
        ("60000000.00", "100.0734"),
        ("40000000.00", "99.8901"),
        ("0.00", None),
    ]
    assert "100,000,080.00" in cebur(*options).stdout


def test_allocate_says_what_a_cap_trimmed_however_a_firm_is_spelt(sheet):
    sheet.write_text("monto,tasa,postor\n10000000,NC,Álamo\n60000000,7.10,ALAMO\n90000000,7.20,Beta\n")
    options = ["allocate", sheet, "--amount", "100000000", "--cap", "50", "--noncompetitive", "10"]
    answer = json.loads(cebur(*options, "--json").stdout)
    assert answer["noncompetitive"] == "10000000.00"
    trims = [(bid["rate"], bid.get("trimmed_to")) for bid in answer["bids"]]
    assert trims == [("NC", None), ("7.10", "40000000.00"), ("7.20", "50000000.00")]
    assert "Trimmed to" in cebur(*options).stdout


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["allocate", "SHEET", "--amount", "10000", "--cutoff", "9.1"], "9.10"),
        (["allocate", "SHEET", "--amount", "lots"], "--amount"),
        (["allocate", "SHEET", "--amount", "10000", "--days", "365"], "--coupon-days"),
        (["allocate", "SHEET", "--amount", "10000", "--coupon-days", "361"], "coupon period"),
        (["allocate", "SHEET", "--amount", "10000", "--coupon-days", "28", "--basis", "discount"], "no coupon"),
        (["allocate", "SHEET", "--amount", "10000", "--unit", "UDI"], "--udi"),
        (["allocate", "SHEET", "--amount", "10000", "--cap", "35"], "bidder"),
        (["allocate", "SHEET", "--amount", "10000", "--noncompetitive", "100"], "--noncompetitive"),
        (["allocate", "missing.csv", "--amount", "10000"], "missing.csv"),
        (["verify", "SHEET"], "not valid JSON"),
        (["verify", "SHEET", "--key", "SHEET", "--any-key"], "not allowed with"),
        (["nonsense"], "nonsense"),
        (["web"], "no keys"),
    ],
)
def test_a_mistake_exits_with_2_and_names_its_cause(sheet, arguments, named):
    done = cebur(*(sheet if argument == "SHEET" else argument for argument in arguments))
    assert (done.returncode, done.stdout) == (2, "")
    assert named in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("record", "receipt", "skipped"),
    [
        *[("1", "1", 0), ("3-udi", "1-udi", 0), ("3-reopening", "1-reopening", 0), ("4", "1-udi", 2)],
        *[("book-1", "book-1", 0), ("book-1-chain", "book-1", 2)],
    ],
)
def test_records_and_receipts_of_each_released_version_verify(record, receipt, skipped):
    formats = Path(__file__).parents[1] / "formats"
    done = cebur(
        "verify", formats / f"record-{record}.json", "--receipt", formats / f"receipt-{receipt}.json", "--json"
    )
    statuses = [check["status"] for check in json.loads(done.stdout)["checks"]]
    assert sorted(statuses) == ["passed"] * (7 - skipped) + ["skipped"] * skipped


def test_allocate_prices_by_coupons_and_in_udis(tmp_path):
    (sheet := tmp_path / "bids.csv").write_text("amount,rate\n50000000,7.80\n50000000,8.20\n")
    options = ["allocate", sheet, "--amount", "100000000", "--price-decimals", "6", "--json", "--coupon-days"]
    weighted = json.loads(cebur(*options, "28", "--days", "364", "--mode", "weighted").stdout)
    assert [bid["price"] for bid in weighted["bids"]] == ["100.193889", "99.806525"]
    in_udis = json.loads(cebur(*options, "182", "--days", "3640", "--udi", "8").stdout)
    assert (in_udis["amount"], in_udis["proceeds"]) == ("12500000.00", "100000000.00")


def test_route_weights_follow_the_three_months_statistics(tmp_path):
    days = [("2027-03-30", "BMV", 30), ("2027-01-04", "BIVA", 10), ("2026-12-31", "BIVA", 500)]
    rows = [["date", "venue", "symbol", *STATISTICS], *([day, venue, "ACME A", *[n] * 13] for day, venue, n in days)]
    (path := tmp_path / "statistics.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    answer = cebur("route-weights", path, "--as-of", "31/03/2027", "--json")
    assert json.loads(answer.stdout) == {"ACME A": {"BMV": "0.750000", "BIVA": "0.250000"}}
