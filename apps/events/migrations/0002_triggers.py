"""Triggers that write the events of bids, trades and settlements, so that no path that stores one can leave it out."""

from django.db import migrations


def write_trigger(name: str, table: str, when: str, select: str) -> str:
    """`select` gives a firm, an audience, a type, a time, an id and the data of each event. A batch holds 1,000 ids."""
    return f"""
        CREATE FUNCTION tell_of_{name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO events_batch (organisation_id, audience, type, at, items)
            SELECT firm, audience, type, at, jsonb_agg(data ORDER BY id)
            FROM ({select}) AS event (firm, audience, type, at, id, data) WHERE firm IS NOT NULL
            GROUP BY firm, audience, type, at, id / 1000 ORDER BY min(id), type;
            RETURN NULL;
        END $$;
        CREATE TRIGGER tell_of_{name} AFTER {when.format(table=table)} EXECUTE FUNCTION tell_of_{name}();
    """


ROW = "INSERT ON {table} FOR EACH ROW"

# What a book or a direct placement awards is stored as bids too, which nobody sent.
BIDS = """
    SELECT NEW.organisation_id, 'bidder', 'bid.taken', NEW.received_at, folio,
        jsonb_build_object('auction', NEW.auction_id, 'folio', folio, 'receipt', NEW.id)
    FROM convocatorias_auction a, generate_series(NEW.first_folio, NEW.last_folio) AS folio
    WHERE a.id = NEW.auction_id AND a.method = 'auction'
"""
STRIKES = """
    SELECT organisation_id, 'bidder', 'bid.struck', NEW.at, folio,
        jsonb_build_object('auction', auction_id, 'folio', folio)
    FROM bids_bid WHERE id = NEW.bid_id
"""
EXCHANGE_SIDES = """
    SELECT side.firm, 'trader', '{type}', {at}, t.id, jsonb_build_object(
        'trade', t.id, 'listing', t.listing_id, 'symbol', l.symbol, 'order', side.sent, 'side', side.name,
        'qty', t.qty, 'price', t.price::text
    )
    FROM {trades} t JOIN exchange_listing l ON l.id = t.listing_id,
        LATERAL (VALUES (t.buyer_id, t.buy_order_id, 'buy'), (t.seller_id, t.sell_order_id, 'sell'))
            AS side (firm, sent, name)
"""
TRADES = EXCHANGE_SIDES.format(type="trade.executed", at="t.at", trades="added")
CANCELLATIONS = EXCHANGE_SIDES.format(type="trade.cancelled", at="NEW.at", trades="exchange_trade")
CANCELLATIONS += "WHERE t.id = NEW.trade_id"

COUNTER_TRADES = """
    SELECT side.firm, 'dealer', 'otc_trade.' || CASE WHEN NEW.cancelled_at IS NULL THEN 'agreed' ELSE 'cancelled' END,
        COALESCE(NEW.cancelled_at, NEW.agreed_at), NEW.id, jsonb_build_object(
            'trade', NEW.id, 'symbol', symbol, 'side', side.name, 'titles', NEW.titles,
            'cash', round(NEW.cash / 100, 2)::text, 'settles_on', NEW.settles_on, 'ends_on', NEW.ends_on
        )
    FROM custody_security, (VALUES (NEW.buyer_id, 'buy'), (NEW.seller_id, 'sell')) AS side (firm, name)
    WHERE id = NEW.security_id
"""
TICKETS = """
    SELECT CASE NEW.proposer_id WHEN NEW.seller_id THEN NEW.buyer_id ELSE NEW.seller_id END, 'dealer',
        'ticket.received', NEW.proposed_at, NEW.id, jsonb_build_object('ticket', NEW.id)
"""
REQUESTS = """
    SELECT NEW.dealer_id, 'dealer', 'quote_request.received', asked_at, id, jsonb_build_object('request', id)
    FROM otc_quoterequest WHERE id = NEW.request_id
"""
QUOTES = """
    SELECT r.asker_id, 'dealer', 'quote.received', NEW.quoted_at, r.id,
        jsonb_build_object('request', r.id, 'dealer', i.dealer_id, 'version', NEW.version)
    FROM otc_invitation i JOIN otc_quoterequest r ON r.id = i.request_id WHERE i.id = NEW.invitation_id
"""

# Titles and cash are what the account gets, so what it gives is negative. An issuer's payment to its holders is one
# event for the issuer. Only the back office hears of what touches a brokerage's contracts, or withheld tax.
SETTLEMENTS = """
    SELECT own.organisation_id,
        CASE WHEN own.kind IN ('contract', 'tax') OR line.kind = 'tax'
            OR other.kind = 'contract' AND other.organisation_id = own.organisation_id THEN 'office' ELSE 'holder' END,
        CASE WHEN paid.is_payment THEN 'payment.' ELSE 'settlement.' END || line.status,
        COALESCE(line.closed_at, (SELECT cebur_now())), min(line.id), jsonb_build_object(
            'settlement', min(line.id), 'kind', line.kind, 'account', own.id, 'symbol', security.symbol,
            'titles', sum(side.sign * line.titles), 'cash', round(-sum(side.sign * line.cash) / 100, 2)::text,
            'due_on', line.due_on
        )
    FROM (
        SELECT * FROM (SELECT id, status FROM becomes EXCEPT SELECT id, status FROM was) AS changed
        JOIN custody_settlement USING (id, status) WHERE status <> 'pending'
    ) AS line
    CROSS JOIN LATERAL (VALUES (line.buyer_id, line.seller_id, 1), (line.seller_id, line.buyer_id, -1))
        AS side (account, other, sign)
    CROSS JOIN LATERAL (SELECT line.kind IN ('interest', 'redemption', 'arrears', 'right')) AS paid (is_payment)
    JOIN custody_account own ON own.id = side.account
    JOIN custody_account other ON other.id = side.other
    LEFT JOIN custody_security security ON security.id = line.security_id
    GROUP BY 1, 2, 3, 4, line.kind, own.id, security.symbol, line.due_on, line.source,
        CASE WHEN paid.is_payment AND side.sign = 1 THEN 0 ELSE line.id END
"""
CHANGED = "UPDATE ON {table} REFERENCING OLD TABLE AS was NEW TABLE AS becomes FOR EACH STATEMENT"
ADDED = "INSERT ON {table} REFERENCING NEW TABLE AS added FOR EACH STATEMENT"


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0001_initial"),
        ("bids", "0006_shares_and_extensions"),
        ("convocatorias", "0013_papers_and_earlier_issues"),
        ("custody", "0012_settling_outside"),
        ("exchange", "0013_note_ranges"),
        ("otc", "0001_initial"),
    ]
    operations = [
        migrations.RunSQL(
            [
                write_trigger("bids", "bids_submission", ROW, BIDS),
                write_trigger("strikes", "bids_strike", ROW, STRIKES),
                write_trigger("trades", "exchange_trade", ADDED, TRADES),
                write_trigger("cancellations", "exchange_cancellation", ROW, CANCELLATIONS),
                write_trigger("otc_trades", "otc_trade", "INSERT OR UPDATE ON {table} FOR EACH ROW", COUNTER_TRADES),
                write_trigger("tickets", "otc_ticket", ROW, TICKETS),
                write_trigger("requests", "otc_invitation", ROW, REQUESTS),
                write_trigger("quotes", "otc_quote", ROW, QUOTES),
                write_trigger("settlements", "custody_settlement", CHANGED, SETTLEMENTS),
            ]
        )
    ]
