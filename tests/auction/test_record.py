import copy
import json
from itertools import product

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.awards.rules import record as formats
from apps.awards.rules.verification import verify
from apps.bids.rules import chain
from apps.core import keys, signing
from apps.core.signing import digest
from tests.market import M, draft
from tests.records import record_for
from tests.rules.test_commands import cebur


def play(market, **terms):
    auction = market.open(**{"mode": "weighted"} | terms)
    market.bid(market.alfa, auction, draft(60 * M, "9.00", client="Fondo Ñandú"))
    receipt = market.bid(market.beta, auction, draft(100 * M, "9.20"), draft(percent=10, rate="9.50"))
    market.bid(market.alfa, auction, draft(5 * M, "8.00"))
    market.strike(market.close(auction), 4, "Alfa no firmó")
    market.decide(auction)
    return auction, receipt


@pytest.fixture
def sealed(market):
    auction, receipt = play(market)
    return record_for(market.issuer, auction), receipt


def failures(record, **more):
    return {check.name for check in verify(record, **more) if check.faults}


def signed_again(record):
    """As a dishonest operator could."""
    return keys.sign({name: value for name, value in record.items() if name != "signature"})


def rechained(record):
    previous = record["terms_hash"] = digest(record["terms"])
    for folio, (row, bid) in enumerate(zip(record["chain"], record["book"], strict=True), 1):
        row["folio"] = bid["folio"] = folio
        row["commitment"] = chain.commitment(salt=bid["salt"], content=bid, owner=bid["owner"])
        previous = row["link"] = chain.link(
            previous=previous, folio=folio, received_at=row["received_at"], commitment=row["commitment"]
        )
    return signed_again(record | {"head": previous, "book_digest": formats.book_digest(record)})


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, name))
    else:
        yield path, value


def edited(record, path, value):
    inner = changed = copy.deepcopy(record)
    for name in path[:-1]:
        inner = inner[name]
    inner[path[-1]] = value
    return changed


def test_the_record_verifies_with_a_receipt_and_names_nobody(sealed):
    record, receipt = sealed
    assert [check.status for check in verify(record, receipt=receipt, key=keys.public_key())] == ["passed"] * 7
    assert not any(name in json.dumps(record["book"], ensure_ascii=False) for name in ("Alfa", "Beta", "Ñandú"))


def test_editing_any_value_at_all_fails_and_never_crashes(sealed):
    record, _receipt = sealed
    for (path, value), other in product(leaves(record), ["1", "1e999999999", 7, None, [], {"a": 1}]):
        assert value == other or "signature" in failures(edited(record, path, other)), path


def test_editing_any_figure_fails_even_when_signed_again(sealed):
    record, _receipt = sealed
    for path, value in leaves(record):
        if path[0] in ("terms", "chain", "book", "awards", "result", "head"):
            assert failures(signed_again(edited(record, path, "2" if value == "1" else "1"))) - {"signature"}, path
    assert "allocation" in failures(signed_again(edited(record, ("decision", "amount"), "110000000.00")))
    assert "allocation" in failures(signed_again(record | {"struck": []}))


def drop(record):
    del record["chain"][0], record["book"][0]


def reorder(record):
    for part in (record["chain"], record["book"]):
        part[1], part[2] = part[2], part[1]


def backdate(record):
    record["chain"][1]["received_at"] = record["chain"][0]["received_at"]


def edit(record):
    record["book"][0]["amount"] = "70000000.00"


@pytest.mark.parametrize("tamper", [drop, reorder, backdate, edit])
def test_tampering_breaks_the_chain_and_a_rebuilt_chain_no_longer_matches_a_receipt(sealed, tamper):
    record, receipt = sealed
    tamper(record)
    assert failures(signed_again(record)) & {"chain", "book"}
    assert "receipt" in failures(rechained(record), receipt=receipt)


def test_a_bid_stamped_at_the_close_fails_even_in_a_rebuilt_chain(sealed):
    record, _receipt = sealed
    record["chain"][-1]["received_at"] = record["terms"]["closes_at"]
    assert failures(rechained(record)) == {"times"}


def test_a_bidders_copy_holds_nothing_that_hashing_likely_bids_could_confirm(market):
    auction, receipt = play(market)
    copy_, whole = record_for(market.beta, auction), record_for(market.issuer, auction)
    assert not failures(copy_, receipt=receipt) and not copy_.keys() & {"book", "awards", "struck"}
    rival, target = whole["book"][0], copy_["chain"][0]["commitment"]
    assert chain.commitment(salt=rival["salt"], content=rival, owner=rival["owner"]) == target
    # Even with the right bid and its owner's hash, nothing that the bidder holds serves as the salt.
    known = {str(value) for _path, value in leaves([copy_, receipt])} | {""}
    assert target not in {chain.commitment(salt=salt, content=rival, owner=rival["owner"]) for salt in known}
    salts = [bid["salt"] for bid in whole["book"]]
    assert len(set(salts)) == len(salts) and all(len(bytes.fromhex(salt)) == 16 for salt in salts)


def test_a_disclosed_book_recomputes_but_hides_owners_and_reasons(market):
    auction, receipt = play(market, discloses_book=True)
    record = record_for(market.beta, auction)
    assert {check.status for check in verify(record)} == {"passed"} and "Alfa" not in json.dumps(record)
    known = {str(value) for _path, value in leaves([record, receipt])} | {""}
    guesses = {chain.owner_hash(owner_salt=salt, bidder=market.alfa.organisation_id, client="") for salt in known}
    assert record["book"][3]["owner"] not in guesses


@pytest.mark.parametrize(("amount", "bids", "suspended"), [(None, 1, False), (M, 0, False), (M, 1, True)])
def test_void_empty_and_suspended_auctions_verify(market, amount, bids, suspended):
    auction = market.open(basis="discount", price_decimals=0)
    for _bid in range(bids):
        market.bid(market.alfa, auction, draft(M))
    if suspended:
        market.outage(auction, "suspend")
        market.bid(market.beta, market.open(auction), draft(M))
    market.decide(market.close(auction), amount)
    assert {check.status for check in verify(record_for(market.auditor, auction))} == {"passed"}


def test_the_command_exits_0_or_1_and_says_what_differs(sealed, tmp_path):
    record, receipt = sealed

    def run(document, key=keys.public_key):
        (tmp_path / "record").write_text(json.dumps(document, indent=3, sort_keys=True), encoding="utf-16")
        (tmp_path / "receipt").write_text(json.dumps({"bids": [], "receipt": receipt}))
        (tmp_path / "key").write_text(key())
        done = cebur("verify", tmp_path / "record", "--receipt", tmp_path / "receipt", "--key", tmp_path / "key")
        return done.returncode, done.stdout

    assert run(record)[0] == 0
    status, said = run(edited(record, ("result", "rate"), "9.07"))
    assert status == 1 and 'result.rate is "9.07" in the record, and recomputes as "9.08"' in said
    status, said = run(record, key=lambda: "ab" * 32)
    assert status == 1 and "other than the trusted one" in said


def test_the_command_fails_unless_it_is_told_whose_signature_to_expect(sealed, tmp_path):
    record, receipt = sealed
    body = {name: value for name, value in record.items() if name != "signature"}
    forged = signing.sign(body, signing.private_key("11" * 32))
    for name, document in {"record": record, "forged": forged, "receipt": receipt}.items():
        (tmp_path / name).write_text(json.dumps(document))

    def run(name, *options):
        done = cebur("verify", tmp_path / name, "--json", *options)
        report = json.loads(done.stdout)
        return done.returncode, report["verifies"], report["verdict"], report["any_key"]

    assert run("record") == run("forged") == (1, False, "no_signer", False)
    assert run("forged", "--any-key") == (0, True, "arithmetic_only", True)
    assert run("record", "--receipt", tmp_path / "receipt") == (0, True, "verifies", False)
    assert run("forged", "--receipt", tmp_path / "receipt") == (1, False, "fails", False)
    assert "/verify/key/" in cebur("verify", tmp_path / "record").stdout
    said = cebur("verify", tmp_path / "forged", "--any-key").stdout
    assert "Who signed the record was not checked" in said and "verifies" not in said


def upload(market, *files):
    contents = [one if isinstance(one, bytes) else json.dumps(one).encode() for one in files]
    uploads = [SimpleUploadedFile("a.json", content) for content in contents]
    return market.browser().post("/verify/", dict(zip(("record", "receipt"), uploads, strict=False))).text


def test_the_public_page_verifies_without_signing_in(market, sealed):
    record, receipt = sealed
    assert "The record verifies." in upload(market, record, receipt)
    assert "does not verify" in upload(market, record | {"awards": []})


def test_the_page_says_what_a_wrong_file_is_and_blames_no_record(market, sealed):
    record, receipt = sealed
    wrong = {
        b"%PDF-1.7\n%\xf0\x9f\x96\xa4\x80": "is a PDF",
        b"PK\x03\x04\xff\xfe": "not valid JSON.",
        keys.public_key().encode() + b"\n": "not valid JSON.",
        json.dumps(record).encode()[:900]: "cut short",
        b"[" * 100_000: "not valid JSON.",
        b'{"errors": []}': "error that the API answered",
        b'{"signature": "00"}': "neither",
        b"[1]": "neither",
    }
    for content, cause in wrong.items():
        for page in (upload(market, content), upload(market, record, content)):
            assert cause in page and "does not verify" not in page and "codec" not in page, content[:20]
    swapped = upload(market, receipt, record)
    assert "is a receipt, not" in swapped and "record, not a receipt" in swapped


def test_a_mangled_record_is_described_without_pythons_words(market, sealed):
    record, _receipt = sealed
    page = upload(market, {"format": "cebur-record", "terms": 7, "suspensions": []})
    assert "is missing" in page and "not written as the format says" in page and "Error" not in page
    assert "does not verify" in upload(market, edited(edited(record, ("chain", 0, "folio"), "\ud800"), ("book",), [{}]))


def test_a_receipt_that_does_not_belong_is_blamed_and_the_record_is_not(market):
    other, auction = market.publish(), market.publish()
    of_another = market.bid(market.beta, market.open(other), draft(M))
    receipt = market.bid(market.beta, auction, draft(M))
    market.decide(market.close(auction))
    record = record_for(market.issuer, auction)
    page = upload(market, record, of_another)
    assert f"of another auction, {other}. Use a receipt of {auction}." in page
    altered = upload(market, record, edited(receipt, ("bids", 0, "rate"), "1.00"))
    assert "The receipt was changed" in altered
    for text in (page, altered):
        assert "your bids were not checked" in text and "does not verify" not in text and "FAILS" not in text
    assert "does not verify" in upload(market, record | {"awards": []}, of_another)
