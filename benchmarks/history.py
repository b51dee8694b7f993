"""Years of history for a demo's database, as copies of its own rows. They are for reading, and would not verify."""

from collections.abc import Callable
from typing import Any

Sql = Callable[..., list[tuple[Any, ...]]]
AUCTIONS, BIDS_EACH, TRADES = 400, 2500, 1_000_000
# Past any id in the demo.
_ABOVE = 10**8


def copies(sql: Sql, table: str, source: str, /, **changes: str) -> str:
    """An INSERT of rows like `one`, with these columns changed."""
    found = sql("SELECT column_name FROM information_schema.columns WHERE table_name = %s", table)
    names = [name for (name,) in found if name != "id" or "id" in changes]
    columns, values = ", ".join(f'"{n}"' for n in names), ", ".join(changes.get(n, f'one."{n}"') for n in names)
    return f"INSERT INTO {table} ({columns}) SELECT {values} FROM {table} one, {source}"


def add_auctions(sql: Sql, model: int) -> int:
    """One issuer's, one every three days, each bid sent alone and audited. Returns the latest's id."""

    def copy(table: str, source: str, **changes: str) -> None:
        sql(copies(sql, table, source, **changes))

    [(last,)] = sql("SELECT max(id) FROM convocatorias_auction")
    days = ("opens_at", "closes_at", "published_at", "issue_date", "settlement_date", "maturity_date")
    earlier = {name: f"one.{name} - (n + 10) * interval '3 days'" for name in days}
    each = f"generate_series(1, {AUCTIONS}) n WHERE one.id = {model}"
    copy("convocatorias_auction", each, ticker="'COPIA ' || n", **earlier)
    new = f"convocatorias_auction a WHERE a.id > {last} AND one.auction_id = {model}"
    for table in ("convocatorias_invitee", "convocatorias_event", "awards_record"):
        copy(table, new, auction_id="a.id")
    copy("awards_result", new, auction_id="a.id", decided_at="a.closes_at")

    members = f"(SELECT array_agg(organisation_id) FROM convocatorias_invitee WHERE auction_id = {model})"
    every = f"convocatorias_auction a, generate_series(1, {BIDS_EACH}) n WHERE a.id > {last} AND one.id = "
    shared = {"auction_id": "a.id", "organisation_id": f"{members}[1 + n %% cardinality({members})]"}
    receipt, in_order = "md5(a.id || '-' || n)::uuid", " ORDER BY a.id, n"
    sent = f"{every}(SELECT submission_id FROM bids_bid WHERE id = 1)"
    copy("bids_submission", sent + in_order, id=receipt, first_folio="n", last_folio="n", **shared)
    size = {"titles": "100 * (1 + n %% 20)", "percent": "NULL", "rate_bp": "700 + n %% 60"}
    copy("bids_bid", f"{every}1{in_order}", folio="n", submission_id=receipt, **shared, **size)
    copy("core_auditentry", f"{every}1", auction_id="a.id", action="'bids_received'")
    sql(
        f"INSERT INTO awards_award (bid_id, titles, price, cash) SELECT id, titles, 100, 100 * titles FROM bids_bid "
        f"WHERE auction_id > {last} AND rate_bp < 730"
    )
    sql(
        f"INSERT INTO awards_tally (auction_id, organisation_id, bids, winning_bids, wanted_titles, won_titles) "
        f"SELECT auction_id, organisation_id, count(*), count(bid_id), sum(b.titles), coalesce(sum(a.titles), 0) "
        f"FROM bids_bid b LEFT JOIN awards_award a ON bid_id = id WHERE auction_id > {last} GROUP BY 1, 2"
    )
    return last + 1


def add_trades(sql: Sql, listing: int) -> None:
    """All in one share, among the demo's members, each with its two orders and its settlement.

    About one settlement in a hundred is in one note instead, so that portfolios have a history too.
    """
    members = "(SELECT array_agg(DISTINCT organisation_id) FROM exchange_membership)"
    buyer, seller = (f"{members}[1 + ({shift} - n) %% cardinality({members})]" for shift in (0, 1))
    every = f"generate_series(-{TRADES}, -1) n WHERE one.id = "
    moment, here = "cebur_now() + n * interval '30 s' - interval '2 days'", {"listing_id": str(listing)}
    for offset, member in ((0, buyer), (1, seller)):
        order = {
            "id": f"{2 * _ABOVE} + 2 * n + {offset}",
            "organisation_id": member,
            "status": "'filled'",
            "created_at": moment,
        }
        sql(copies(sql, "exchange_order", every + "(SELECT min(id) FROM exchange_order WHERE id > 0)", **order, **here))
    sides = {
        "buyer_id": buyer,
        "seller_id": seller,
        "buy_order_id": f"{2 * _ABOVE} + 2 * n",
        "sell_order_id": f"{2 * _ABOVE} + 2 * n + 1",
    }
    model = "(SELECT min(id) FROM exchange_trade)"
    sql(copies(sql, "exchange_trade", every + model, id=f"{_ABOVE} + n", number="n", at=moment, **sides, **here))
    own = "(SELECT array_agg(id) FROM custody_account WHERE kind = 'own' AND organisation_id = ANY (%s::bigint[]))"
    [(accounts,)] = sql(f"SELECT {own % members}")
    parties = {
        f"{side}_id": f"(ARRAY{accounts})[1 + ({k} - n) %% {len(accounts)}]"
        for k, side in enumerate(("buyer", "seller"))
    }
    settled = {"source": "'trade:' || n", "kind": "'trade'", "status": "'settled'", "closed_at": moment}
    share = f"(SELECT security_id FROM exchange_listing WHERE id = {listing})"
    settled["security_id"] = f"CASE WHEN n %% 101 = 0 THEN one.security_id ELSE {share} END"
    model = "(SELECT min(id) FROM custody_settlement WHERE kind = 'placement' AND titles > 0)"
    sql(copies(sql, "custody_settlement", every + model, due_on=f"({moment})::date", **settled, **parties))
