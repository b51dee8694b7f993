"""What each of a firm's clients got: corrections, confirmations and the day's file."""

import csv
import io
import json
from decimal import Decimal
from zipfile import ZipFile

import pytest
from django.db import DatabaseError, transaction
from openpyxl import load_workbook

from apps.awards import documents
from apps.awards.models import Correction
from apps.awards.queries import clients as queries
from apps.awards.rules.clients import Part
from apps.awards.services import clients
from apps.bids.models import Bid
from apps.clients.models import RegisteredClient
from apps.convocatorias.services.isins import record_isin
from apps.core import sandbox
from apps.core.calendar import at
from apps.core.models import AuditEntry
from apps.participants.models import User
from tests.access.walk import not_typeset
from tests.clientele import correct, order, register
from tests.custody.office import last_letter
from tests.market import THURSDAY, TUESDAY, WEDNESDAY, M, key, one_line, pdf_text, refused
from tests.rules.test_commands import cebur

ISIN = "US0378331005"


@pytest.fixture
def uno(market):
    return register(market.alfa, "Fondo Uno", "C-1", rfc="FUN010101AA1")


@pytest.fixture
def dos(market):
    return register(market.alfa, "Seguros Dos")


@pytest.fixture
def auction(market, uno, dos):
    """ALFA's folios 1 to 4 win at one price, and 5 loses."""
    auction = market.open(basis="discount", discloses_book=True)
    market.bid(
        market.alfa,
        auction,
        order(10 * M, "7.00", uno, "A-1"),
        order(20 * M, "7.10", "FONDO UNO, S.A. de C.V.", "A-2"),
        order(30 * M, "7.10", reference="A-3"),
        order(5 * M, "7.15", reference="A-4"),
        order(9 * M, "7.90", dos, "A-5"),
    )
    market.bid(market.beta, auction, order(40 * M, "7.20", "Ajeno"))
    market.decide(market.close(auction))
    return auction


def split(market, auction, *lines):
    parts = [Part(client, Decimal(amount)) for client, amount in lines]
    clients.assign(by=market.alfa, auction=auction, parts=parts, key=key())


def settlement(market, auction):
    rows = market.api(market.coordinator).read(f"auctions/{auction.id}/settlement/")["results"]
    assert sum(Decimal(row["cash"]) for row in rows) == auction.result.proceeds
    return [(row["client"], row["titles"]) for row in rows if row["participant"] == "Alfa Ficticia"]


def rows_of(answer):
    return list(csv.reader(io.StringIO(answer.getvalue().decode("utf-8-sig"))))


def error(answer):
    return answer.status_code, answer.json()["errors"][0]["code"]


def allow(user, *permissions):
    User.objects.filter(id=user.id).update(permissions=list(permissions))
    user.refresh_from_db()


def confirmations(market, auction):
    """Returns each one's text, by its client."""
    api = market.api(market.alfa)
    listed = api.read(f"auctions/{auction.id}/confirmations/")["results"]
    with not_typeset():
        return {row["client"]: one_line(api.get(row["url"]).text) for row in listed}


def test_a_correction_moves_the_titles_and_leaves_the_signed_bid_alone(market, auction, dos):
    api, path = market.api(market.alfa), f"auctions/{auction.id}/bids/1/client/"
    signed = list(Bid.objects.order_by("id").values())
    assert settlement(market, auction) == [("Fondo Uno", 300_000), ("", 350_000)]
    for _retry in range(2):
        answer = api.send("post", path, {"client": "seguros dos", "version": 0}, key="once").json()
    assert (answer["client_id"], answer["signed_client"], answer["version"]) == (dos.id, "Fondo Uno", 1)
    assert settlement(market, auction) == [("Fondo Uno", 200_000), ("Seguros Dos", 100_000), ("", 350_000)]
    assert list(Bid.objects.order_by("id").values()) == signed

    first = api.read(f"auctions/{auction.id}/awards/")["results"][0]
    assert (first["client"], first["client_id"], first["reference"]) == ("Seguros Dos", dos.id, "A-1")
    theirs = market.api(market.issuer).read(f"auctions/{auction.id}/awards/")["results"][0]
    assert theirs["client"] == "Fondo Uno" and not {"reference", "client_id"} & theirs.keys()
    entry = AuditEntry.objects.get(action="client_corrected")
    assert (entry.actor, entry.subject, entry.detail) == ("alfa", auction.ticker, {"folio": "1"})
    with pytest.raises(DatabaseError), transaction.atomic():
        Correction.objects.update(client="Otro")


def test_what_cannot_be_corrected_is_refused(market, auction, uno, dos):
    api = market.api(market.alfa)

    def send(folio=1, **body):
        return error(api.send("post", f"auctions/{auction.id}/bids/{folio}/client/", body))

    assert send(5, client_id=uno.id)[0] == send(6, client_id=uno.id)[0] == 404
    assert send(client_id=register(market.beta, "De Beta").id) == (400, "client_unknown")
    assert send(client_id=register(market.alfa, "Baja", is_active=False).id) == (400, "client_unknown")
    assert send(client="C-1") == (409, "same_client")
    assert send(client="Seguros Doss") == (409, "client_has_near_matches")
    assert send(client="a\u200bb") == (400, "client_invalid")
    assert send() == send(client="", client_id=dos.id) == (400, "required")
    assert send(client_id=dos.id, version=3) == (409, "changed_meanwhile")
    allow(market.alfa, "view")
    assert send(client_id=dos.id) == (403, "forbidden")
    with refused("forbidden"):
        split(market, auction, ("", 35 * M))
    allow(market.alfa, "view", "enter")
    sandbox.travel_to(at(THURSDAY, 0))
    assert send(client="Uno Nuevo", is_new=True) == (409, "settled")
    assert not Correction.objects.exists() and not RegisteredClient.objects.filter(name="Uno Nuevo").exists()


def test_the_page_offers_near_matches_first_and_refuses_a_stale_form(market, auction, uno, dos):
    page, url = market.browser(market.alfa), f"/auctions/{auction.id}/bids/1/client/"
    typed = {"client": "Seguros Doss", "version": 0, "key": "k"}
    asked = page.post(url, typed).text
    assert "Which client is “Seguros Doss”?" in asked and not Correction.objects.exists()
    for _click in range(2):
        assert page.post(url, typed | {"meant:Seguros Doss": dos.id}).status_code == 302
    stale = page.post(url, typed | {"meant:Seguros Doss": "new", "key": "other"})
    assert "corrected meanwhile" in stale.text and stale.context["form"]["version"].value() == 1
    assert [one.registered_client for one in Correction.objects.all()] == [dos]
    assert "or else tick" in page.post(url, {"version": 1, "key": "blank"}).text
    page.post(url, typed | {"meant:Seguros Doss": "new", "key": "new", "version": 1})
    assert Correction.objects.latest("id").registered_client.name == "Seguros Doss"


def test_the_own_account_takes_up_a_correction_that_meets_a_split(market, auction, uno, dos):
    split(market, auction, ("Seguros Dos", 29 * M), ("", 6 * M))
    assigned = queries.own_holdings(market.alfa, auction).assigned[0]
    with refused("already_split"):
        correct(market.alfa, auction, 3, uno)
    correct(market.alfa, auction, 4, uno)
    assert settlement(market, auction) == [("Fondo Uno", 350_000), ("Seguros Dos", 290_000), ("", 10_000)]
    correct(market.alfa, auction, 1, None)
    assert settlement(market, auction) == [("Fondo Uno", 250_000), ("Seguros Dos", 290_000), ("", 110_000)]
    assert queries.own_holdings(market.alfa, auction).assigned[0] == assigned
    split(market, auction, ("Seguros Dos", 40 * M))


def test_the_duty_to_assign_follows_corrections(market, auction, uno):
    assert queries.must_assign(auction) == {market.alfa.organisation_id}
    correct(market.alfa, auction, 3, uno)
    correct(market.alfa, auction, 4, uno)
    correct(market.beta, auction, 6, None)
    assert queries.must_assign(auction) == {market.beta.organisation_id}


def test_a_split_on_the_page_goes_through_the_register_and_one_by_api_may_stay_free_text(market, auction, uno, dos):
    page, url = market.browser(market.alfa), f"/auctions/{auction.id}/clients/"
    typed = {"client": ["C-1", "Seguros Doss", "Afore Tres"], "amount": ["5,000,000", "10,000,000", "19,000,000"]}
    typed |= {"key": "k", "version": "0"}
    assert "Which client is “Seguros Doss”?" in page.post(url, typed).text
    typed |= {"meant:Seguros Doss": dos.id}
    assert "add up to" in page.post(url, typed).text and RegisteredClient.objects.count() == 2
    typed["amount"][2] = "20,000,000"
    assert [page.post(url, typed).status_code for _click in range(2)] == [302, 302]
    tres = RegisteredClient.objects.get(name="Afore Tres")
    assert [line.client.id for line in queries.own_holdings(market.alfa, auction).assigned] == [uno.id, dos.id, tres.id]
    assert "changed meanwhile" in page.post(url, typed | {"key": "stale"}).text

    lines = [{"client": "Suelto", "amount": "5000000"}, {"client_id": dos.id, "amount": "30000000"}]
    answer = market.api(market.alfa).send("post", f"auctions/{auction.id}/clients/", {"lines": lines}).json()
    assert [(row["client"], row["client_id"]) for row in answer["assigned"]] == [("Suelto", None), (dos.name, dos.id)]


def test_two_contracts_of_one_name_stay_two_and_the_coordinator_learns_nothing_of_the_register(market):
    first, second = (register(market.alfa, "Ana Ruiz", number) for number in ("10", "11"))
    register(market.alfa, "Nombre Reservado", "12")
    auction = market.open()
    named = [order(10 * M, "7", first), order(20 * M, "7", second), order(30 * M, "7", "12")]
    market.bid(market.alfa, auction, *named, order(40 * M, "7", "Ana Ruiz"))
    market.decide(market.close(auction))
    expected = [("Ana Ruiz", 400_000), ("Ana Ruiz", 100_000), ("Ana Ruiz", 200_000), ("12", 300_000)]
    assert settlement(market, auction) == expected
    assert len(market.api(market.alfa).read(f"auctions/{auction.id}/confirmations/")["results"]) == 4


def test_a_confirmation_shows_its_own_client_and_nothing_of_the_others(market, auction, uno, dos):
    record_isin(by=market.issuer, auction=auction, isin=ISIN)
    assert "None of your bids won" in confirmations(market, auction)["Seguros Dos"]
    correct(market.alfa, auction, 1, dos)
    split(market, auction, ("Suelto", 22 * M), ("", 13 * M))
    texts = confirmations(market, auction)
    # 200,000 titles at 100 / (1 + 0.072 × 28 / 360) = 99.4431
    for fact in ("C-1", "FUN010101AA1", ISIN, "A-2", "200,000", "99.4431", "$19,888,620.00"):
        assert fact in texts["Fondo Uno"]
    own = {
        "Fondo Uno": ["Fondo Uno", "A-2", "20,000,000"],
        "Seguros Dos": ["Seguros Dos", "A-1", "A-5", "10,000,000", "9,000,000"],
        "Suelto": ["Suelto", "22,000,000"],
        "": ["Own account", "13,000,000"],
    }
    nobodys = ["A-3", "A-4", "30,000,000", "5,000,000", "100,000,000", "Ajeno"]
    everything = [*nobodys, *(fact for facts in own.values() for fact in facts)]
    assert {client: [fact for fact in everything if fact in text] for client, text in texts.items()} == own


def test_the_zip_holds_every_confirmation_up_to_its_limit_and_no_address_has_a_name(market, auction, monkeypatch):
    split(market, auction, ("../Suelto", 35 * M))
    page, url = market.browser(market.alfa), f"/auctions/{auction.id}/files/confirmations.zip"
    with ZipFile(io.BytesIO(page.get(url).content)) as archive:
        names = [name.partition("-acme")[0] for name in archive.namelist()]
        assert names == ["01-confirmacion-suelto", "02-confirmacion-fondo-uno-c-1", "03-confirmacion-seguros-dos"]
        assert "Client ../Suelto" in pdf_text(archive.read(archive.namelist()[0]))
    addresses = [row["url"] for row in market.api(market.alfa).read(f"auctions/{auction.id}/confirmations/")["results"]]
    assert "suelto" not in str(addresses).lower()
    assert {market.api(market.beta).get(address).status_code for address in addresses} == {404}
    monkeypatch.setattr(documents, "MOST_IN_A_ZIP", 2)
    assert page.get(url).status_code == 409


def test_the_days_file_adds_up_across_auctions_and_leaves_rehearsals_out(market, uno, dos):
    later, rehearsal = market.publish(), market.publish(is_rehearsal=True)
    auction = market.open(basis="discount", mode="weighted")
    unnamed = [order(10_000_100, "7.13", reference=f"=R{number}") for number in range(3)]
    market.bid(market.alfa, auction, *unnamed, order(M, "7.20", uno, "U"), order(M, "9.00", dos, "D"))
    market.bid(market.beta, auction, order(90 * M, "7.30"))
    for other in (later, rehearsal):
        market.bid(market.alfa, other, order(100 * M, "7.00", dos))
    for one in (auction, later, rehearsal):
        market.decide(market.close(one) if one is auction else one)
    record_isin(by=market.issuer, auction=auction, isin=ISIN)
    split(market, auction, ("", 3_333_300), ("Seguros Dos", 13_333_500), ("C-1", 13_333_500))

    api = market.api(market.alfa)
    rows = api.read("awards/")["results"]
    assert [(row["auction"], row["folio"], row["client"], row["titles"], row["status"]) for row in rows] == [
        (auction.id, 1, "Seguros Dos", 100_001, "won"),
        (auction.id, 2, "Seguros Dos", 33_334, "won"),
        (auction.id, 2, "Fondo Uno", 66_667, "won"),
        (auction.id, 3, "Fondo Uno", 66_668, "won"),
        (auction.id, 3, "", 33_333, "won"),
        (auction.id, 4, "Fondo Uno", 10_000, "won"),
        (auction.id, 5, "Seguros Dos", 0, "lost"),
        (later.id, 1, "Seguros Dos", M, "won"),
    ]
    owed = sum(bid.award.cash for bid in Bid.objects.filter(organisation=uno.organisation, award__isnull=False))
    assert sum(Decimal(row["cash"]) for row in rows) == owed - 100 * M
    assert (rows[6]["price"], rows[6]["cash"], rows[6]["settlement_date"]) == (None, "0.00", None)
    assert len(api.read(f"awards/?day={TUESDAY}&only_won=true")["results"]) == 7
    assert api.read(f"awards/?day={WEDNESDAY}")["results"] == []
    assert api.get("/api/v1/awards/?day=ayer").status_code == 400

    page = market.browser(market.alfa)
    sheet = rows_of(page.get(f"/awards/{TUESDAY}.csv"))
    # 100 / (1 + 0.072 × 28 / 360) = 99.4431
    fondo = f"{auction.ticker},{ISIN},4,U,Fondo Uno,C-1,FUN010101AA1,Won,7.20,10000,MXN,99.4431,994431.00,{WEDNESDAY}"
    assert (len(sheet), sheet[1][3], ",".join(sheet[6])) == (9, "'=R0", fondo)
    assert (
        load_workbook(io.BytesIO(api.get(f"/api/v1/awards/{TUESDAY}.xlsx?only_won=true").content)).active.max_row == 8
    )
    assert f"${owed - 100 * M:,}" in page.get("/awards/").text
    assert f"?day={TUESDAY}" in page.get("/awards/?day=09/04/2027").text
    assert page.get("/awards/?day=ayer").context["form"].errors


@pytest.mark.parametrize("language", ["en", "es-mx"])
def test_the_firms_export_and_letter_follow_corrections_and_echo_its_references(
    market, auction, dos, tmp_path, language
):
    correct(market.alfa, auction, 1, dos)
    files = f"/auctions/{auction.id}/files/"
    page = market.browser(market.alfa, language)
    own, theirs = (rows_of(one.get(f"{files}book.csv")) for one in (page, market.browser(market.issuer, language)))
    assert own[0][:-2] == theirs[0] and own[2][:-2] == theirs[2] and theirs[1][2] == "Fondo Uno"
    assert (own[1][2], own[2][-2:]) == ("Seguros Dos", ["A-2", "Fondo Uno · C-1"])
    (tmp_path / "book.csv").write_bytes(page.get(f"{files}book.csv").content)
    read = cebur("allocate", tmp_path / "book.csv", "--amount", "65000000", "--json")
    assert json.loads(read.stdout)["cutoff"] == "7.15"
    with not_typeset():
        letter = page.get(f"{files}letter.pdf").text
    assert letter.index("Seguros Dos") < letter.index("A-1") < letter.index("Fondo Uno") < letter.index("A-2")


def test_the_notice_of_a_struck_bid_has_its_reference(market):
    auction = market.open()
    market.bid(market.alfa, auction, order(M, "7.00", reference="A-9"))
    market.strike(market.close(auction), 1)
    assert "Your reference: A-9" in last_letter(market.alfa, "struck")


def test_the_result_leads_with_the_clients_and_marks_own_bids_on_the_disclosed_curve(market, auction):
    url = f"/auctions/{auction.id}/result/"
    own, issuers = (market.browser(user).get(url) for user in (market.alfa, market.issuer))
    marks = [(str(mark["rate"]), mark["folios"], mark["has_won"]) for mark in own.context["curve"]["marks"]]
    assert marks == [("7.00", [1], True), ("7.10", [2, 3], True), ("7.15", [4], True), ("7.90", [5], False)]
    for part in ("line", "taken", "cutoff"):
        assert own.context["curve"][part] == issuers.context["curve"][part]
    assert own.text.index("Fondo Uno · C-1") < own.text.index('class="chart"') and "Ajeno" not in own.text
    assert "/bids/1/client/" in own.text and "/bids/5/client/" not in own.text
    assert own.text.count('<details class="menu">') == issuers.text.count('<details class="menu">') == 1
    sandbox.travel_to(at(THURSDAY, 9))
    assert "/client/" not in market.browser(market.alfa).get(url).text


def test_a_book_that_is_not_disclosed_has_no_curve_for_a_bidder(market):
    auction = market.open()
    market.bid(market.alfa, auction, order(100 * M, "7.00"))
    market.decide(market.close(auction))
    assert 'class="chart"' not in market.browser(market.alfa).get(f"/auctions/{auction.id}/result/").text


def test_a_void_auction_is_confirmed_as_void_and_owes_nothing(market, uno):
    auction = market.open()
    market.bid(market.alfa, auction, order(M, "7.00", uno))
    market.decide(market.close(auction), None)
    assert "The auction is void. You owe nothing." in confirmations(market, auction)["Fondo Uno"]
    [row] = market.api(market.alfa).read("awards/")["results"]
    assert (row["status"], row["cash"]) == ("void", "0.00")
    assert f"confirmation-{uno.id}.pdf" in market.browser(market.alfa).get(f"/auctions/{auction.id}/result/").text


def test_a_refresh_of_the_day_or_of_the_result_shows_a_correction(market, auction):
    correct(market.alfa, auction, 1, register(market.alfa, "Afore Tres"))
    for url, panel in (("/awards/", "awards"), (f"/auctions/{auction.id}/result/", "position")):
        fresh = market.browser(market.alfa).get(url, headers={"X-Live-Refresh": f"clock {panel}"}).text
        assert "Afore Tres" in fresh and "data-now" in fresh


def test_the_book_says_that_a_bid_came_by_api(market):
    auction = market.open()
    body = {"operation_code": market.code(market.alfa, auction), "bids": [{"amount": "1000000", "rate": "7"}]}
    market.api(market.alfa).send("post", f"auctions/{auction.id}/bids/", body)
    page, here = market.browser(market.issuer), f"/auctions/{auction.id}/"
    with not_typeset():
        assert all(">API</span>" in page.get(here + name).text for name in ("book/", "files/book.pdf"))


def test_a_bidder_who_may_only_view_is_offered_no_change(market, auction):
    allow(market.alfa, "view")
    page, here = market.browser(market.alfa), f"/auctions/{auction.id}/"
    for text in (page.get(url).text for url in ("/awards/", f"{here}result/", f"{here}bid/")):
        assert "confirmation-own.pdf" in text and "/client/" not in text and "Assign to clients" not in text
    assert "Save the assignment" not in page.get(f"{here}clients/").text
    assert page.post(f"{here}bids/1/client/", {"client": "Otro", "version": 0, "key": "k"}).status_code == 403


def test_a_bidder_who_may_not_view_finds_nothing(market, auction):
    page, api = market.browser(market.alfa), market.api(market.alfa)
    allow(market.alfa, "administer")
    names = ["result/", "clients/", "bids/1/client/", "files/letter.pdf", "files/book.csv", "files/record.json"]
    names += ["files/confirmation-own.pdf", "files/confirmations.zip"]
    paths = ["awards/", f"awards/{TUESDAY}.csv", *(f"auctions/{auction.id}/{name}" for name in names)]
    assert {page.get(f"/{path}").status_code for path in [*paths, "awards/live/"]} == {404}
    paths += [f"auctions/{auction.id}/{name}/" for name in ("awards", "confirmations", "record")]
    assert {api.get(f"/api/v1/{path}").status_code for path in paths} == {404}
    assert "Your award" not in last_letter(market.alfa, "allocated")


def test_unsettled_awards_count_corrections_and_splits_until_the_settlement_date_ends(market, auction, uno, dos):
    def unsettled():
        return queries.list_unsettled_awards([uno.id, dos.id])

    assert unsettled() == [(uno.id, auction, 30 * M)]
    correct(market.alfa, auction, 1, dos)
    for share in (25, 15):
        parts = [Part("Seguros Dos", Decimal(share * M)), Part("", Decimal((35 - share) * M))]
        clients.assign(by=market.alfa, auction=auction, parts=parts, key=key())
    assert unsettled() == [(uno.id, auction, 20 * M), (dos.id, auction, 25 * M)]
    correct(market.alfa, auction, 1, uno)
    sandbox.travel_to(at(WEDNESDAY, 23, 59))
    assert unsettled() == [(uno.id, auction, 30 * M), (dos.id, auction, 15 * M)]
    assert queries.list_unsettled_awards([dos.id]) == [(dos.id, auction, 15 * M)]
    sandbox.travel_to(at(THURSDAY, 0))
    assert unsettled() == []


def test_a_rehearsal_is_no_unsettled_award(market, uno):
    auction = market.open(is_rehearsal=True)
    market.bid(market.alfa, auction, order(100 * M, "7.00"))
    market.decide(market.close(auction))
    correct(market.alfa, auction, 1, uno)
    assert queries.list_unsettled_awards([uno.id]) == []
