from apps.exchange.queries import orders
from tests.access.admission import ADMISSION, a_policy
from tests.access.auction import OWN_SECRETS, REGISTER_SECRETS, an_auction
from tests.access.auction import PRIMARY as AUCTION
from tests.access.audiences import (
    ALFAS_BID,
    ALFAS_FIRM,
    BROKERAGES,
    IN_THE_CONTRACT,
    OPERATOR,
    SETTLEMENT,
    SUPERVISORS,
    USERS,
    by_name,
)
from tests.access.books import BOOKS, HELD_SECRETS, KEYED_SECRETS, ORDER_SECRETS, RUNNERS, WHOLE_BOOK, a_book
from tests.access.brokerage import BROKERAGE, a_brokerage
from tests.access.depository import ALFAS_ACCOUNT, ALFAS_BIC, DEPOSITORY, an_instruction
from tests.access.direct import DIRECT, a_direct_placement
from tests.access.events import EVENTS, a_webhook
from tests.access.exchange import SECONDARY, an_exchange
from tests.access.otc import OTC, some_dealing
from tests.access.otc import SECRETS as OTC_SECRETS
from tests.access.portfolio import PORTFOLIO, a_portfolio
from tests.access.servicing import REGISTER, SERVICING, a_note
from tests.access.treasury import TREASURY, a_load
from tests.access.walk import routes, strays, walk
from tests.clientele import correct, register

PRIMARY = AUCTION | by_name(
    [(USERS, "new-phone recovery-codes"), ({"alfa"}, "new-token"), (OPERATOR, "first-password")]
)
SECRETS = ["Canario", "12,345,600", "12345600", "6.83"]


def test_every_route_states_its_audience():
    names = [name for name, _arguments in routes()]
    listed = PRIMARY | BOOKS | DIRECT | SECONDARY | BROKERAGE | OTC | SERVICING | TREASURY
    listed |= ADMISSION | DEPOSITORY | EVENTS | PORTFOLIO
    assert sorted(names) == sorted({name.split()[0] for name in listed})


def test_nobody_reaches_anothers_part_of_an_auction_open_or_decided(market):
    values = an_auction(market)
    auction, code = values["auction"], values["operation_code"]
    own = {code, *OWN_SECRETS, *REGISTER_SECRETS}
    while_open, told_open = walk(market, PRIMARY, values, [*SECRETS, *own])
    market.decide(market.close(auction))
    of_an_auction = {name for name, arguments in routes() if "auction_id" in arguments}

    def may_have_changed(entry, method):
        return method == "get" or entry.split()[0] in of_an_auction

    afterwards, told_after = walk(market, PRIMARY, values, [*SECRETS, *own], only=may_have_changed)

    reached = {entry: while_open[entry] | afterwards[entry] for entry in PRIMARY}
    assert strays(PRIMARY, reached) == {}
    assert set(told_open) == ALFAS_BID - {"auditor"} and set(told_after) == ALFAS_BID, (told_open, told_after)
    for told in (told_open, told_after):
        assert {who for who, found in told.items() if dict(found).keys() & own} == {"alfa"}
    assert dict(told_open["alfa"]).keys() >= {code, *OWN_SECRETS}


def test_a_corrected_client_is_known_only_to_its_firm_and_by_name_to_the_settlement_list(market):
    values = an_auction(market)
    auction = values["auction"]
    market.decide(market.close(auction))
    entry = register(market.alfa, "Jilguero", "GORRION-7", rfc="JIL010101AA1")
    correct(market.alfa, auction, 1, entry)
    audiences = PRIMARY | {f"file confirmation-{entry.id}.pdf": {"alfa"}}
    users = ["alfa", "trader", "beta", "issuer", "coordinator", "auditor", "operator", "desk"]
    secrets = [entry.name, entry.contract, entry.rfc]
    _reached, told = walk(market, audiences, values, secrets, users, only=lambda entry, method: method == "get")

    assert set(told) == SETTLEMENT | {"alfa"}
    lists = {"settlement", "api:settlement", "file settlement.csv", "api:file settlement.csv"}
    assert told["coordinator"] == told["auditor"] == {("Jilguero", route) for route in lists}
    own = {f"file confirmation-{entry.id}.pdf", "file confirmations.zip", "awards", "awards-file", "api:day-awards"}
    assert {(secret, route) for secret in secrets for route in own} <= told["alfa"]


def test_no_rival_sees_an_order_in_a_book_open_or_approved(market):
    deal, values = a_book(market)
    values |= {"auction_id": deal.first, "folio": 1, "extension": "csv", "name": "result_notice"}
    secrets = [*ORDER_SECRETS, *KEYED_SECRETS, *HELD_SECRETS]
    # A tranche is also a row among the auctions, so their routes and the lists are searched too.
    elsewhere = {name for name, arguments in routes() if name in PRIMARY and set(arguments) <= {"auction_id", "folio"}}
    audiences = BOOKS | {entry: PRIMARY[entry] for entry in PRIMARY if entry in elsewhere or entry.startswith("file ")}
    rivals = {"beta", "lead_bidder", "desk", "auditor", "anonymous"}

    def look():
        reached, told = walk(market, BOOKS, values, secrets)
        users = sorted(rivals - {"anonymous"})
        _all, also = walk(market, audiences, values, secrets, users, lambda entry, method: method == "get")
        return reached, {who: dict(told.get(who, set()) | also.get(who, set())).keys() for who in told | also}

    while_open, told_open = look()
    deal.finish()
    afterwards, told_after = look()
    assert strays(BOOKS, {entry: while_open[entry] | afterwards[entry] for entry in BOOKS}) == {}
    assert (set(told_open), set(told_after)) == (RUNNERS | {"alfa"}, WHOLE_BOOK | {"alfa"})
    for told in (told_open, told_after):
        assert {who for who, found in told.items() if found & set(HELD_SECRETS)} == {"alfa"}
        assert not told["alfa"] & set(KEYED_SECRETS)


def test_no_buyer_of_a_direct_placement_learns_of_another(market):
    reached, told = walk(market, DIRECT, a_direct_placement(market), ["Canario", "765,432", "765432"])
    assert strays(DIRECT, reached) == {}
    assert set(told) == {"issuer", "coordinator", "auditor"}


def test_a_ticket_a_request_and_a_quote_are_known_only_to_their_own_firms(market):
    values = some_dealing(market)
    secrets = [spelling for spellings in OTC_SECRETS for spelling in spellings]
    reached, told = walk(market, OTC, values, secrets)
    assert strays(OTC, reached) == {}
    # Nor does any page of the rest of the product tell of them.
    plain = {name: USERS for name, arguments in routes() if not arguments and name not in OTC}
    rivals = ["beta", "outsider", "issuer", "auditor"]
    _all, also = walk(market, plain, values, secrets, rivals, lambda entry, method: method == "get")
    for spellings, audience in OTC_SECRETS.items():
        assert {who for who, found in told.items() if dict(found).keys() & set(spellings)} == audience, spellings
        # The supervisors see every account.
        others = {who for who, found in also.items() if dict(found).keys() & set(spellings)}
        assert others <= audience | (SUPERVISORS if "Canario" in spellings else set()), (spellings, also)


def test_nobody_reaches_anothers_orders_or_holdings(market, monkeypatch):
    monkeypatch.setattr(orders, "LONGEST_WAIT", 0)
    values = an_exchange(market)
    reached, told = walk(market, SECONDARY, values, ["Canario", "7,654,321", "7654321"])
    assert strays(SECONDARY, reached) == {}
    assert set(told) == ALFAS_FIRM | SUPERVISORS


def test_only_the_two_sides_and_the_supervisors_learn_of_an_instruction_to_the_depository(market):
    reached, told = walk(market, DEPOSITORY, an_instruction(market), [ALFAS_ACCOUNT, ALFAS_BIC, "600,000", "600000"])
    assert strays(DEPOSITORY, reached) == {}
    assert set(told) == ALFAS_FIRM | SUPERVISORS | {"issuer"} and ALFAS_BIC not in dict(told["issuer"])


def test_no_client_adviser_or_brokerage_reaches_anothers(market):
    values = a_brokerage(market)
    outsiders = {"operator", "auditor", "trader", "alfa", "issuer"}
    reached, told = walk(market, BROKERAGE, values, ["Canario", "7,654", '"qty":7654'], BROKERAGES | outsiders)
    assert strays(BROKERAGE, reached) == {}
    assert set(told) == IN_THE_CONTRACT


def test_only_a_notes_representative_and_the_supervisors_learn_who_holds_it(market):
    reached, told = walk(market, SERVICING, a_note(market), ["Canario", "765,432", "765432"])
    assert strays(SERVICING, reached) == {}
    # ALFA knows its own client.
    assert set(told) == REGISTER | ALFAS_FIRM
    assert {entry for who in ALFAS_FIRM for _secret, entry in told[who]} == {"account-tax"}


def test_only_its_issuer_and_the_supervisors_learn_the_holders_in_a_load(market):
    reached, told = walk(market, TREASURY, a_load(market), ["Canario", "765,432", "765432"])
    assert strays(TREASURY, reached) == {}
    assert set(told) == {"issuer"} | SUPERVISORS


def test_only_its_holder_learns_a_portfolio_or_its_cash(market):
    values = a_portfolio(market)
    secrets = ["765,432", "765432", "76,543,200", "76543200", "Canario"]
    reached, told = walk(market, PORTFOLIO, values, secrets)
    assert strays(PORTFOLIO, reached) == {}
    assert set(told) == ALFAS_FIRM

    for who, user in market.users.items():
        for route in ("portfolio/", "portfolio/holdings.csv", "cash-calendar/", "cash-calendar/amounts.ics"):
            asked = f"{route}?account={values['account_id']}"
            answers = {market.browser(user).get(f"/{asked}"), market.api(user).get(f"/api/v1/{asked}")}
            assert {answer.status_code for answer in answers} == {200 if who in ALFAS_FIRM else 404}, (who, route)


def test_only_its_owner_learns_a_webhooks_address_and_what_it_was_sent(market):
    reached, told = walk(market, EVENTS, a_webhook(market), ["Canario"])
    assert strays(EVENTS, reached) == {}
    assert set(told) == {"alfa"}


def test_only_a_firms_own_people_learn_its_tokens_and_only_the_operator_also_its_policy(market):
    reached, told = walk(market, ADMISSION, a_policy(market), ["Canario", "198.51.100.0"])
    assert strays(ADMISSION, reached) == {}
    assert set(told) == {"alfa", "operator"}
