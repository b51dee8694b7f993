from django.db import migrations, models
from django.db.models.functions import Coalesce

# Each step is a statement of its own, so that it reads only after the wait before it has ended.
TAKE_BIDS = """
CREATE FUNCTION take_bids(
    p_user bigint, p_key text, p_fingerprint text, p_auction bigint, p_bidder bigint, p_reissues integer,
    p_exposure numeric, p_sender jsonb, p_bids jsonb, p_warnings jsonb, p_most integer, p_always_allowed integer,
    OUT outcome text, OUT submission uuid, OUT first_folio integer, OUT stamp timestamptz, OUT previous text,
    OUT boundary timestamptz, OUT credit_left numeric, OUT bidder_name text
) LANGUAGE plpgsql AS $$
DECLARE
    claim bigint;
    earlier record;
    credit_limit numeric;
    auction record;
    seat record;
    tip record;
    bid jsonb;
    stamp_text text;
    head text;
    links text[];
    last_folio integer;
    own_bids integer;
BEGIN
    -- 1. Claim the key. A twin in flight makes this wait for its outcome.
    submission := p_sender ->> 'id';
    INSERT INTO core_idempotencykey (user_id, key, fingerprint, answer)
    VALUES (p_user, p_key, p_fingerprint, submission) ON CONFLICT DO NOTHING RETURNING id INTO claim;
    IF claim IS NULL THEN
        SELECT fingerprint, answer INTO STRICT earlier FROM core_idempotencykey WHERE user_id = p_user AND key = p_key;
        IF earlier.fingerprint = p_fingerprint THEN
            outcome := 'repeat';
            submission := earlier.answer;
        ELSE
            outcome := 'key_reused';
        END IF;
        RETURN;
    END IF;

    SELECT name INTO STRICT bidder_name FROM participants_organisation WHERE id = p_bidder;

    -- 2. Lock the credit line, which spans auctions.
    SELECT "limit" INTO credit_limit FROM participants_creditline WHERE organisation_id = p_bidder FOR NO KEY UPDATE;

    -- 3. Lock the auction, and only then read the clock. If it steps back, time order still holds.
    SELECT state, opens_at, closes_at, is_rehearsal, ticker, terms_hash INTO STRICT auction
    FROM convocatorias_auction WHERE id = p_auction FOR NO KEY UPDATE;
    SELECT folio, link, received_at INTO tip FROM bids_bid WHERE auction_id = p_auction ORDER BY folio DESC LIMIT 1;
    stamp := greatest(cebur_now(), tip.received_at);
    SELECT is_active, is_investor, reissues INTO STRICT seat
    FROM convocatorias_invitee WHERE auction_id = p_auction AND organisation_id = p_bidder;

    IF NOT seat.is_active THEN
        outcome := 'removed';
    ELSIF seat.reissues <> p_reissues THEN
        outcome := 'wrong_code';
    ELSIF auction.state = 'cancelled' THEN
        outcome := 'cancelled';
    ELSIF stamp >= auction.closes_at THEN
        outcome := 'late';
        boundary := auction.closes_at;
    ELSIF auction.state = 'void' THEN
        outcome := 'void';
    ELSIF auction.state NOT IN ('published', 'open') THEN
        outcome := 'closed_early';
        boundary := auction.closes_at;
    ELSIF stamp < auction.opens_at THEN
        outcome := 'early';
        boundary := auction.opens_at;
    ELSIF NOT auction.is_rehearsal AND credit_limit IS NULL AND seat.is_investor THEN
        outcome := 'no_line';
    ELSIF NOT auction.is_rehearsal AND credit_limit IS NOT NULL THEN
        SELECT greatest(0, credit_limit - COALESCE(sum(amount), 0)) INTO credit_left
        FROM participants_credituse WHERE organisation_id = p_bidder AND (until IS NULL OR until > stamp);
        IF p_exposure > credit_left THEN
            outcome := 'no_credit';
        END IF;
    END IF;
    IF outcome IS NULL AND COALESCE(tip.folio, 0) + jsonb_array_length(p_bids) > p_most THEN
        SELECT count(*) INTO own_bids FROM (
            SELECT FROM bids_bid WHERE organisation_id = p_bidder AND auction_id = p_auction LIMIT p_always_allowed
        ) AS own;
        IF own_bids + jsonb_array_length(p_bids) > p_always_allowed THEN
            outcome := 'full';
        END IF;
    END IF;
    IF outcome IS NOT NULL THEN
        -- A refusal leaves the key free for another try.
        DELETE FROM core_idempotencykey WHERE id = claim;
        RETURN;
    END IF;

    -- 4. Folios, hashes and bids. Each bid is [titles, percent, rate_bp, client, salt, owner_salt, commitment].
    last_folio := COALESCE(tip.folio, 0);
    first_folio := last_folio + 1;
    previous := COALESCE(tip.link, auction.terms_hash);
    head := previous;
    stamp_text := to_char(stamp AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"');
    FOR place IN 0 .. jsonb_array_length(p_bids) - 1 LOOP
        bid := p_bids -> place;
        last_folio := last_folio + 1;
        head := encode(sha256(convert_to(concat_ws('|', head, last_folio, stamp_text, bid ->> 6), 'UTF8')), 'hex');
        links := links || head;
    END LOOP;

    INSERT INTO bids_submission (
        id, auction_id, organisation_id, user_id, bidder_name, channel, caller, reference,
        first_folio, last_folio, received_at, previous_link, warnings
    ) VALUES (
        submission, p_auction, p_bidder, p_user, bidder_name, p_sender ->> 'channel',
        p_sender ->> 'caller', p_sender ->> 'reference', first_folio, last_folio, stamp, previous, p_warnings
    );
    INSERT INTO bids_bid (
        auction_id, folio, submission_id, organisation_id, titles, percent, rate_bp, client,
        received_at, salt, owner_salt, commitment, link
    )
    SELECT p_auction, first_folio + n - 1, submission, p_bidder, (b ->> 0)::bigint, (b ->> 1)::smallint,
        (b ->> 2)::smallint, b ->> 3, stamp, b ->> 4, b ->> 5, b ->> 6, links[n]
    FROM jsonb_array_elements(p_bids) WITH ORDINALITY AS sent (b, n);
    IF NOT auction.is_rehearsal THEN
        INSERT INTO participants_credituse AS held (organisation_id, auction_id, amount)
        VALUES (p_bidder, p_auction, p_exposure)
        ON CONFLICT (organisation_id, auction_id) DO UPDATE SET amount = held.amount + p_exposure;
    END IF;
    INSERT INTO core_auditentry (at, actor, action, subject, auction_id, detail)
    VALUES (
        stamp, p_sender ->> 'username', 'bids_received', auction.ticker, p_auction,
        jsonb_build_object('folios', first_folio || '-' || last_folio, 'channel', p_sender ->> 'channel')
    );
    outcome := 'taken';
END $$;
"""

# What a set's warnings rest on. Every bid asks, so it is one round trip, and its cost does not grow with the book.
WEIGH_BIDS = """
CREATE FUNCTION weigh_bids(
    p_auction bigint, p_bidder bigint, p_maximum_titles bigint, p_references text[], p_bids jsonb,
    OUT latest_references text[], OUT amount_before numeric, OUT twin_folios integer[]
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off AS $$
DECLARE
    today date := cebur_now() AT TIME ZONE 'America/Mexico_City';
BEGIN
    latest_references := ARRAY(
        SELECT ARRAY[name, to_char(day, 'YYYY-MM-DD'), rate::text]
        FROM unnest(p_references) AS name, LATERAL (
            SELECT day, rate FROM core_referencerate
            WHERE reference = name AND day <= today ORDER BY day DESC, id DESC LIMIT 1
        ) AS latest
    );

    SELECT COALESCE(sum(amount), 0) INTO amount_before
    FROM participants_credituse WHERE organisation_id = p_bidder AND auction_id = p_auction;
    -- A rehearsal uses no credit, so its bids are added up.
    IF (SELECT is_rehearsal FROM convocatorias_auction WHERE id = p_auction) THEN
        SELECT 100 * COALESCE(sum(least(titles, round(percent * p_maximum_titles / 100.0))), 0) INTO amount_before
        FROM bids_bid WHERE organisation_id = p_bidder AND auction_id = p_auction;
    END IF;

    -- Each bid is [titles, percent, rate_bp, client].
    twin_folios := ARRAY(
        SELECT (
            SELECT folio FROM bids_bid
            WHERE ARRAY[auction_id, organisation_id, rate_bp, COALESCE(titles, 0), COALESCE(percent, 0)] = ARRAY[
                    p_auction, p_bidder, (bid ->> 2)::bigint,
                    COALESCE((bid ->> 0)::bigint, 0), COALESCE((bid ->> 1)::bigint, 0)
                ]
                AND client = bid ->> 3
                -- Not a join, which could lead the planner to read every bid in the order of their ids.
                AND (SELECT true FROM bids_strike WHERE bid_id = bids_bid.id) IS NULL
            LIMIT 1
        )
        FROM jsonb_array_elements(p_bids) WITH ORDINALITY AS sent (bid, place) ORDER BY place
    );
END $$;
"""


class Migration(migrations.Migration):
    dependencies = [("bids", "0002_take_bids")]
    operations = [
        migrations.AddField("submission", "warnings", models.JSONField(db_default=[], default=list)),
        migrations.AddIndex(
            "bid",
            models.Index(
                models.Func(
                    "auction",
                    "organisation",
                    "rate_bp",
                    Coalesce("titles", 0),
                    Coalesce("percent", 0),
                    template="ARRAY[%(expressions)s]",
                    output_field=models.Field(),
                ),
                "client",
                name="twin_bids",
            ),
        ),
        migrations.RunSQL(["DROP FUNCTION take_bids", TAKE_BIDS, WEIGH_BIDS]),
    ]
