"""The pad: saving, sharing, pasting and sending."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.bids.models import Bid
from apps.clients.models import RegisteredClient
from apps.core import sandbox
from apps.core.calendar import at
from apps.dealing.models import PadOrder
from apps.dealing.services import alarms, writer
from apps.dealing.views import grid as grid_view
from apps.rates.services.values import publish_reference
from tests.dealing.firm import colleague, errors, limit, register
from tests.market import MONDAY, TUESDAY, M, draft
from tests.pad import Grid


@pytest.fixture
def two(market):
    """A fixed-rate auction, and a spread auction that closes before it."""
    publish_reference(by=market.desk, reference="tiie_fondeo", day=MONDAY, rate=Decimal(7))
    spread = market.publish(reference="tiie_fondeo", closes_at=at(TUESDAY, 13))
    return market.open(), market.open(spread)


def put(api, auction, amount=30 * M, rate="7.00", **more):
    return api.send("post", "pad/", {"auction": auction.id, "amount": str(amount), "rate": rate, **more}).json()["id"]


def test_what_is_typed_is_kept_valid_or_not_and_shown_back_in_full(market, two):
    grid = Grid(market, market.alfa, two[1]).type("1.5 mil millones", "TIIE+0.35").type("50mm", "").type(client="A\0b")
    grid.save()
    again = Grid(market, colleague(market.alfa, "other", "view", "enter"), two[1])
    assert again.cells("amount", "rate", "client") == [("1,500,000,000", "0.35", ""), ("50mm", "", ""), ("", "", "Ab")]
    assert "can mean millions or thousands of millions" in again.said and "The rate is missing" in again.said
    assert "Orders to correct first: 2" in again.review().said
    assert Grid(market, market.beta, two[1]).rows == [] == Grid(market, market.alfa, two[0]).rows


def test_a_stale_edit_is_refused_with_what_was_typed_and_an_untouched_row_undoes_nothing(market, two):
    Grid(market, market.alfa).type("10m", "7", ticker=two[0].ticker).type("20m", "7", ticker=two[0].ticker).post()
    mine, theirs = Grid(market, market.alfa), Grid(market, colleague(market.alfa, "other", "view", "enter"))
    for row in theirs.rows:
        row["rate"] = "7.10"
    theirs.save()
    mine.rows[0]["amount"] = "11m"
    assert f"other changed this order meanwhile. Your change was not saved: {two[0]} · 11m · 7.00" in mine.review().said
    assert mine.cells("amount", "rate") == [("10,000,000", "7.10"), ("20,000,000", "7.10")]


def test_a_pages_own_saves_never_clash_and_a_late_one_is_ignored(market, two):
    grid = Grid(market, market.alfa, two[0]).type("1m", "7")
    grid.save()
    grid.rows[0]["amount"] = "15m"
    late = grid.describe()
    grid.rows[0]["amount"] = "1m"
    assert "data-refused" not in grid.save().text
    grid.browser.post(f"/pad/save/{grid.query}", late)
    assert PadOrder.objects.get().amount == "1,000,000"
    grid.rows[0] |= {"amount": "", "rate": ""}
    grid.save()
    assert PadOrder.objects.get().is_discarded
    grid.rows[0] |= {"amount": "2m", "rate": "7"}
    assert grid.post().cells("amount") == [("2,000,000",)]


def test_an_order_that_was_sent_is_not_edited_or_sent_again(market, two):
    Grid(market, market.alfa, two[0]).type("10m", "7").post()
    editing, reviewing, sending = (Grid(market, market.alfa, two[0]) for _tab in range(3))
    reviewing.review()
    sending.review().send()
    assert "Folio 1" in sending.send_again().said
    assert "Not sent 10,000,000 · 7.00: This order was sent meanwhile" in reviewing.send().said
    editing.rows[0]["rate"] = "6.90"
    assert "This order was sent meanwhile" in editing.post().said
    assert list(Bid.objects.values_list("rate_bp", flat=True)) == [700]


def test_only_what_was_reviewed_is_sent(market, two):
    grid = Grid(market, market.alfa)
    for auction, rate in ((two[0], "7"), (two[1], "0.3")):
        grid.type("10m", rate, ticker=auction.ticker)
    grid.review()
    other = Grid(market, colleague(market.alfa, "other", "view", "enter"))
    other.rows[1]["amount"] = "90m"
    other.type("5m", "0.3", ticker=two[1].ticker).save()
    assert f"{two[1]} · Folio 1" in grid.send().said and f"{two[0]} · Not sent" in grid.said
    assert Bid.objects.get().titles == 100_000 and grid.cells("amount") == [("5,000,000",), ("90,000,000",)]


def test_an_order_that_is_unticked_brings_a_review_of_the_rest(market, two):
    grid = Grid(market, market.alfa, two[0]).type("10m", "7").type("20m", "7.1").review()
    assert "Send 1 irrevocable bid " in grid.send(order=grid.fields["order"][1:]).said and not Bid.objects.exists()
    assert grid.send().cells("amount") == [("10,000,000",)] and Bid.objects.get().titles == 200_000


def test_no_set_goes_until_every_doubtful_figure_is_typed_again(market, two):
    grid = Grid(market, market.alfa).type("10m", "0.35", ticker=two[0].ticker).type("10m", "0.35", ticker=two[1].ticker)
    field = f"retyped-35@{two[0].id}"
    assert [name for name in grid.review().fields if "retyped" in name] == [field]
    assert "not the bid's figure" in grid.send(**{field: "7.35"}).said and not Bid.objects.exists()
    grid.send(**{field: "0.35"})
    assert Bid.objects.count() == 2


def test_send_all_leaves_out_what_cannot_go_and_says_why(market):
    upcoming = market.publish(opens_at=at(TUESDAY, 13, 30))
    closing, first, second = (market.publish(closes_at=at(TUESDAY, *time)) for time in ((13,), (13, 40), (13, 50)))
    limit(market.alfa, per_day=15 * M)
    grid = Grid(market, market.alfa).type("1m", "7", ticker="NADIE 00127")
    for auction in (second, first, closing, upcoming):
        grid.type("10m", "7", ticker=auction.ticker)
    grid.save()
    market.close(closing)
    said = grid.review().said
    assert f"{closing} (1) · Bidding has closed" in said and f"{upcoming} (1) · Bidding opens at" in said
    assert f"{second} (1) · These orders add up" in said and "names no live auction: 1" in said
    grid.send()
    assert Bid.objects.get().auction == first and len(grid.rows) == 4


@pytest.mark.parametrize(
    "text",
    [
        "{0}\t20,000,000\t7.25\tFondo Uno\tA-1\n{1}\t50m\tTIIE+0.35\tSiefore Dos\tA-2\n",
        "Fondo Uno\t{0}\t20000000\t7.25%\tA-1\nSiefore Dos\t{1}\t50 mdp\t35 pb\tA-2",
        "Órdenes de hoy\n\nCliente\tEmisora\tMonto\tTasa\tReferencia\nFondo Uno\t{0}\t20,000,000\t7.25\tA-1\n"
        "Siefore Dos\t{1}\t50 mdp\t0.35\tA-2\nTotal\t\t70,000,000",
        "Emisora;Serie;Monto;Tasa;Sobretasa;Cliente;Ref\nACME;227;20.000.000;7,25;;Fondo Uno;A-1\n"
        "acme;00127;50.000.000;;0,35;Siefore Dos;A-2",
        "Subasta,Monto,Tasa,Cliente,Su referencia\n{0},20000000,7.25,Fondo Uno,A-1\n"
        "{1},50000000,TIIE + 0.35,Siefore Dos,A-2",
    ],
)
def test_a_paste_is_routed_by_its_tickers_and_posting_it_twice_adds_nothing(market, two, text):
    grid = Grid(market, market.alfa)
    posted = grid.describe(pasted=text.format(*two), pasted_at="0,0")
    for _click in range(2):
        grid.browser.post("/pad/", posted)
    assert Grid(market, market.alfa).cells("ticker", "amount", "rate", "client", "reference") == [
        (two[1].ticker, "50,000,000", "0.35", "Siefore Dos", "A-2"),
        (two[0].ticker, "20,000,000", "7.25", "Fondo Uno", "A-1"),
    ]


@pytest.mark.parametrize(
    ("text", "saying"),
    [
        ("Emisora,Monto,Tasa\n{0},10000,7\nACME 09926,10000,7", "Row 3, column A (Emisora), “ACME 09926”: None of"),
        ("Emisora,Monto,Tasa\n{0},10000,7\n,10000,7", "Row 3, column A (Emisora), “”: Give the auction's ticker"),
        ("Emisora,Monto,Tasa\nACME,10000,7", "Several of your auctions match"),
        ("Emisora,Monto,Sobretasa\n{1},10000,0.3\n{0},10000,0.3", "holds spreads, and this auction takes whole rates"),
        ("Emisora,Monto,Tasa\n{0},10000,7.3\n{1},10000,7.3", "This auction takes spreads"),
        ("Emisora,Monto,Tasa\n{0},10000,TIIE+0.3", "This is a spread"),
        ("Emisora,Monto,Tasa,Postor\n{0},10000,7,Beta Ficticia", "This form is from Beta Ficticia"),
        ("Cifras en miles\nEmisora,Monto,Tasa\n{0},10000,7", "Write amounts in full"),
        ("Monto,Tasa\n10000,7", "No column names one of your live auctions"),
    ],
)
def test_a_sheet_that_is_wrong_is_refused_whole_and_the_typed_rows_stay(market, two, text, saying):
    sheet = SimpleUploadedFile("a.csv", text.format(*two).encode())
    grid = Grid(market, market.alfa).type("1m", "7", ticker=two[0].ticker).post("review", sheet=sheet)
    assert saying in grid.said and grid.cells("amount") == [("1,000,000",)]


def test_one_auctions_form_is_routed_by_its_title_and_a_paste_overwrites_no_order(market, two):
    sheet = SimpleUploadedFile("a.csv", f"Posturas {two[0]}\nMonto,Tasa,Quién llamó\n10000,7,Tesorería".encode())
    assert Grid(market, market.alfa).post(sheet=sheet).cells("ticker", "caller") == [(two[0].ticker, "Tesorería")]
    grid = Grid(market, market.alfa, two[0]).post(pasted="20,000\t7.10\tFondo\n", pasted_at="0,0")
    assert grid.cells("amount", "rate") == [("10,000", "7.00"), ("20,000", "7.10")]
    assert grid.post(pasted="7.20\n7.30", pasted_at="0,2").cells("rate") == [("7.20",), ("7.30",)]


def test_a_client_is_picked_from_the_register_and_a_new_name_is_offered_its_near_matches(market, two):
    fund = register(market.alfa, "Fondo de Deuda Inventado", "A-100")
    grid = Grid(market, market.alfa, two[0])
    for name in ("FONDO DE DEUDA INVENTADO, S.A. de C.V.", "a-100", "Fondo Deuda Inventada", "Tesorería Nueva"):
        grid.type("1m", "7", client=name)
    grid.type("1m", "7", client="Tesoreria Nueba").type("1m", "7", client="tesoreria nueva").post()
    assert grid.cells("client")[:2] == [(str(fund),)] * 2 and grid.text.count("data-picks-client") == 2
    assert f"data-picks-client>{fund}<" in grid.text and "data-picks-client>Tesorería Nueva<" in grid.text
    assert "Orders to correct first: 2" in grid.review().said

    grid.rows[4]["client"] = "Tesorería Nueva"
    assert grid.post(new_client=grid.rows[2]["row"]).review().said.count("New client") == 3
    grid.send()
    names = [fund.name, fund.name, "Fondo Deuda Inventada", *["Tesorería Nueva"] * 3]
    assert list(Bid.objects.order_by("folio").values_list("client", "registered_client__name")) == [
        (name, name) for name in names
    ]
    assert RegisteredClient.objects.count() == 3


def test_a_full_pad_refuses_more_and_repeats_what_was_typed(market, two, monkeypatch):
    monkeypatch.setattr(writer, "MOST_IN_A_SET", 1)
    grid = Grid(market, market.alfa, two[0]).type("1m", "7").type("2m", "7.1").post()
    assert "Your change was not saved: 2m · 7.1" in grid.said and len(grid.rows) == 1


def test_by_api_each_set_says_separately_what_became_of_it_and_a_retry_says_the_same(market, two):
    api = market.api(market.alfa)
    limit(market.alfa, per_bid=40 * M)
    ids = [
        put(api, two[0], reference="A-17", client="fondo x"),
        put(api, two[1], rate="0.3"),
        put(api, two[1], 50 * M, "0.3"),
    ]
    assert [order["id"] for order in api.read("pad/")["results"]] == ids
    answer = api.send("post", "pad/send/", {"orders": ids}, "k")
    refused, taken = answer.json()["sets"]
    assert (answer.status_code, refused["auction"], refused["status"]) == (200, two[1].id, "refused")
    assert refused["errors"][0]["code"] == "limit_exceeded" and taken["status"] == "taken"
    assert [(bid["folio"], bid["reference"]) for bid in taken["bids"]] == [(1, "A-17")]
    assert api.send("post", "pad/send/", {"orders": ids}, "k").json() == answer.json()
    assert api.send("post", "pad/send/", {"orders": ids[:1]}, "k").status_code == 409
    [again] = api.send("post", "pad/send/", {"orders": ids[:1]}).json()["sets"]
    assert again["errors"][0]["code"] == "changed_meanwhile"
    assert [order["id"] for order in api.read("pad/")["results"]] == ids[1:]
    assert (Bid.objects.get().client, RegisteredClient.objects.count()) == ("fondo x", 0)


def test_by_api_an_order_is_checked_changed_and_discarded(market, two):
    api, rival = market.api(market.alfa), market.api(market.beta)
    body = {"auction": two[0].id, "amount": "30000000", "rate": "7.00", "caller": "Tesorería"}
    assert errors(api.send("post", "pad/", body | {"amount": "50"})) == (400, [("amount_too_small", "amount")])
    first = api.send("post", "pad/", body, "k").json()
    assert api.send("post", "pad/", body, "k").json() == first and PadOrder.objects.count() == 1
    path = f"pad/{first['id']}/"
    client = register(market.alfa, "Fondo Uno")
    changed = api.send("put", path, body | {"client_id": client.id, "seen": {"stamp": first["stamp"]}}).json()
    assert (changed["client"], changed["client_id"], changed["errors"]) == ("Fondo Uno", client.id, [])
    assert api.send("put", path, body | {"seen": {"stamp": first["stamp"]}}).status_code == 409
    sending = {"orders": [first["id"]], "stamps": {str(first["id"]): first["stamp"]}}
    assert api.send("post", "pad/send/", sending).json()["sets"][0]["status"] == "refused"
    assert errors(rival.send("post", "pad/send/", sending)) == (400, [("order_unknown", "orders")])
    assert [rival.send(method, path, body).status_code for method in ("put", "delete")] == [404, 404]
    assert [api.send("delete", path).status_code for _try in range(2)] == [204, 204]
    assert api.read("pad/")["results"] == [] and api.send("put", path, body).status_code == 409


def test_by_api_the_worst_slips_need_confirming(market, two):
    api = market.api(market.alfa)
    sending = {"orders": [put(api, two[0], 20_000 * M)]}
    assert api.send("post", "pad/send/", sending).json()["sets"][0]["errors"][0]["code"] == "oversized"
    assert api.send("post", "pad/send/", sending | {"confirm": True}).json()["sets"][0]["status"] == "taken"


def test_unsent_orders_raise_one_alarm_five_minutes_before_their_close_and_one_after(market, two):
    auction, viewer = two[1], colleague(market.alfa, "viewer", "view")
    put(market.api(market.alfa), auction, rate="0.3")
    Grid(market, market.beta, auction).type("1m", "0.3").review().send()
    steps = [(302, []), (300, ["orders_unsent"]), (60, ["orders_unsent"]), (0, ["orders_unsent", "orders_missed"])]
    for seconds_left, news in steps:
        sandbox.travel_to(auction.closes_at - timedelta(seconds=seconds_left))
        alarms.sweep()
        alarms.sweep()
        assert [kind for kind in market.notices(market.alfa) if kind.startswith("orders_")] == news
        assert ("alarm urgent" in market.browser(market.alfa).get("/").text) == (0 < seconds_left <= 300)
    assert not [kind for user in (viewer, market.beta) for kind in market.notices(user) if kind.startswith("orders_")]
    market.decide(market.close(auction), None)
    assert "Orders that were never sent" in Grid(market, market.alfa, auction).said


def test_the_board_has_a_row_for_each_auction_with_what_closes_next_first(market):
    decided = market.publish(closes_at=at(TUESDAY, 12, 30))
    upcoming, late = market.publish(opens_at=at(TUESDAY, 15), closes_at=at(TUESDAY, 16)), market.publish()
    soon = market.open(closes_at=at(TUESDAY, 13, 30))
    market.bid(market.alfa, decided, draft(20 * M), draft(30 * M, "7.50"))
    market.bid(market.beta, late, draft(20 * M))
    market.decide(market.close(decided), 20 * M)
    api = market.api(market.alfa)
    limit(market.alfa, release_above=M)
    api.send("post", "pad/send/", {"orders": [put(api, late), put(api, late)]})
    put(api, soon)
    figures = ("auction", "state", "orders_unsent", "bids_awaiting_release", "bids_sent", "award")
    assert [tuple(row[name] for name in figures) for row in api.read("board/")["results"]] == [
        (soon.id, "open", 1, 0, 0, None),
        (late.id, "open", 0, 2, 0, None),
        (upcoming.id, "published", 0, 0, 0, None),
        (decided.id, "allocated", 0, 0, 2, "20000000.00"),
    ]
    desks = market.api(market.desk).read("board/")["results"]
    assert [row["auction"] for row in desks] == [soon.id, late.id, upcoming.id, decided.id]
    assert {tuple(row[name] for name in figures[2:]) for row in desks} == {(0, 0, 0, None)}


def test_the_desk_gets_a_callers_clients_only_after_the_right_code(market, two):
    client = register(market.alfa, "Fondo Canario", "A-100")
    desk, path = market.browser(market.desk), f"/auctions/{two[0].id}/desk/"
    call = {"participant": "alfa", "operation_code": market.code(market.alfa, two[0]), "step": "identify"}
    assert "Canario" in desk.post(path, call).text
    assert "Canario" not in desk.get(path).text + desk.post(path, call | {"operation_code": "MAL"}).text
    sandbox.travel_to(at(TUESDAY, 12, 1))
    call |= {"caller": "Mesa", "channel": "phone", "reference": "G-1", "amount": "50m", "rate": "7", "key": "k"}
    assert f"mean: {client}" in desk.post(path, call | {"client": "Fondo Kanario", "step": "review"}).text
    desk.post(path, call | {"client": str(client), "own_reference": "A-17", "step": "send"})
    bid = Bid.objects.get()
    assert (bid.titles, bid.client, bid.registered_client) == (500_000, "Fondo Canario", client)
    assert (bid.reference, bid.submission.reference) == ("A-17", "G-1")


def test_a_paste_for_several_auctions_is_refused_on_one_auctions_grid(market, two):
    grid = Grid(market, market.alfa, two[0])
    assert f"name {two[1]} too" in grid.post(pasted=f"{two[0]}\t1m\t7\tUno\n{two[1]}\t2m\t0.3\tDos").said
    assert grid.post(pasted=f"{two[0]}\t1m\t7\tUno").cells("client", "reference") == [("Uno", "")]


def test_a_paste_whose_references_look_like_its_clients_asks_which_is_which(market, two):
    register(market.alfa, "Fondo Uno")
    text = f"A-1\t{two[0]}\t1m\t7\tFondo Uno"
    grid = Grid(market, market.alfa).post(pasted=text)
    assert grid.rows == []
    assert grid.post(pasted=text, reading="1").cells("client", "reference") == [("Fondo Uno", "A-1")]


def test_an_order_that_moved_to_another_auction_with_its_cells_as_they_were_is_not_sent(market):
    reviewed, other = market.publish(), market.open()
    grid = Grid(market, market.alfa, market.open(reviewed)).type("1m", "7").review()
    PadOrder.objects.update(auction=other)
    assert "changed this order meanwhile" in grid.send().said and not Bid.objects.exists()


def test_a_full_grid_keeps_the_row_that_is_being_typed(market, two, monkeypatch):
    monkeypatch.setattr(grid_view, "MOST_SHOWN", 1)
    grid = Grid(market, market.alfa).type("1m", "0.3", ticker=two[1].ticker).post().type(ticker=two[0].ticker)
    assert f'data-keys="{grid.rows[0]["row"]} {grid.rows[1]["row"]}"' in grid.save().text


def test_a_sheet_that_overflows_the_pad_says_how_many_rows_were_left_out(market, two, monkeypatch):
    monkeypatch.setattr(writer, "MOST_IN_A_SET", 5)
    grid = Grid(market, market.alfa, two[0]).post(pasted="1m\t7.25\tUno\n" * 30)
    assert "not saved, in all: 25." in grid.said and len(grid.rows) == 5


def test_a_user_who_may_no_longer_enter_is_told_so_with_what_was_typed(market, two):
    dealer = colleague(market.alfa, "other", "view", "enter")
    grid = Grid(market, dealer, two[0]).type("1m", "7")
    dealer.permissions = ["view"]
    dealer.save()
    assert "can allow it. Your change was not saved: 1m · 7" in grid.save().text and not PadOrder.objects.exists()


def test_a_save_that_overlaps_a_paste_does_not_undo_it(market, two):
    grid = Grid(market, market.alfa, two[0]).type("1m", "7").type("2m", "7")
    typed = grid.describe()
    grid.browser.post(grid.path, typed | {"pasted": "7.20\n7.30", "pasted_at": "0,2"})
    grid.browser.post(f"/pad/save/{grid.query}", typed)
    assert Grid(market, market.alfa, two[0]).cells("rate") == [("7.20",), ("7.30",)]


def test_the_desks_grid_takes_no_pasted_ticker_for_a_client(market, two):
    desk, path = market.browser(market.desk), f"/auctions/{two[0].id}/desk/"
    call = {"participant": "alfa", "operation_code": market.code(market.alfa, two[0]), "step": "edit"}
    [row] = desk.post(path, call | {"pasted": f"{two[0]}\t10,000\t7.10"}).context["grid"].rows
    assert (row.cells["amount"], row.cells["client"]) == ("10,000", "")
    grid = desk.post(path, call | {"pasted": f"{two[1]}\t10,000\t7.10"}).context["grid"]
    assert grid.rows == [] and two[1].ticker in grid.errors[0]


def test_an_inactive_clients_name_is_not_taken_for_a_new_one(market, two):
    RegisteredClient.objects.filter(id=register(market.alfa, "Fondo Uno").id).update(is_active=False)
    grid = Grid(market, market.alfa, two[0]).type("1m", "7", client="FONDO UNO").review()
    assert "FONDO UNO is inactive in the register" in grid.said and "order" not in grid.fields
