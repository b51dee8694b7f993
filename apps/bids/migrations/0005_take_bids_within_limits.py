from django.db import migrations, models

# The caller holds the lock of the firm's limits. It returns the first that the set would pass, and what is left of it.
FIND_BROKEN_LIMIT = """
CREATE FUNCTION find_broken_limit(
    limits bids_firmlimits, p_user bigint, p_issuer bigint, p_stamp timestamptz, p_exposure numeric, p_largest numeric,
    OUT broken text, OUT room numeric
) LANGUAGE plpgsql AS $$
DECLARE
    user_limit numeric := COALESCE((limits.by_user ->> p_user::text)::numeric, limits.per_user_day);
    issuer_limit numeric := COALESCE((limits.by_issuer ->> p_issuer::text)::numeric, limits.per_issuer);
    sent record;
BEGIN
    IF p_largest > limits.per_bid THEN
        broken := 'per_bid';
        room := limits.per_bid;
        RETURN;
    END IF;
    IF user_limit IS NOT NULL OR limits.per_day IS NOT NULL THEN
        SELECT COALESCE(sum(amount), 0) AS by_firm, COALESCE(sum(amount) FILTER (WHERE user_id = p_user), 0) AS by_user
        INTO sent FROM bids_turnover
        WHERE organisation_id = limits.organisation_id AND NOT is_rehearsal
            AND day = (p_stamp AT TIME ZONE 'America/Mexico_City')::date;
        IF sent.by_user + p_exposure > user_limit THEN
            broken := 'per_user_day';
            room := greatest(0, user_limit - sent.by_user);
            RETURN;
        ELSIF sent.by_firm + p_exposure > limits.per_day THEN
            broken := 'per_day';
            room := greatest(0, limits.per_day - sent.by_firm);
            RETURN;
        END IF;
    END IF;
    IF issuer_limit IS NOT NULL THEN
        SELECT greatest(0, issuer_limit - COALESCE(sum(held.amount), 0)) INTO room
        FROM participants_credituse held JOIN convocatorias_auction auction ON auction.id = held.auction_id
        WHERE held.organisation_id = limits.organisation_id AND auction.issuer_id = p_issuer
            AND (held.until IS NULL OR held.until > p_stamp);
        IF p_exposure > room THEN
            broken := 'per_issuer';
        END IF;
    END IF;
END $$;
"""

# Each step is a statement of its own, so that it reads only after the wait before it has ended.
TAKE_BIDS = """
CREATE FUNCTION take_bids(
    p_user bigint, p_key text, p_fingerprint text, p_auction bigint, p_bidder bigint, p_reissues integer,
    p_exposure numeric, p_largest numeric, p_sender jsonb, p_bids jsonb, p_warnings jsonb,
    p_most integer, p_always_allowed integer,
    OUT outcome text, OUT submission uuid, OUT first_folio integer, OUT stamp timestamptz, OUT previous text,
    OUT boundary timestamptz, OUT room numeric, OUT bidder_name text
) LANGUAGE plpgsql AS $$
DECLARE
    claim bigint;
    earlier record;
    limits bids_firmlimits;
    -- All that the control desk keys for a firm counts as one more of its users.
    counted_user bigint := CASE WHEN p_sender ->> 'channel' = 'web' THEN p_user ELSE 0 END;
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

    -- 2. Lock the firm's limits and its credit line, which span auctions.
    -- Whoever sets the limits takes the first lock alone, and so waits for bids that found none to lock.
    PERFORM pg_advisory_xact_lock_shared(hashtext('firm limits'), p_bidder::integer);
    SELECT * INTO limits FROM bids_firmlimits WHERE organisation_id = p_bidder FOR NO KEY UPDATE;
    SELECT "limit" INTO credit_limit FROM participants_creditline WHERE organisation_id = p_bidder FOR NO KEY UPDATE;

    -- 3. Lock the auction, and only then read the clock. If it steps back, time order still holds.
    SELECT state, opens_at, closes_at, is_rehearsal, ticker, terms_hash, issuer_id INTO STRICT auction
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
        SELECT greatest(0, credit_limit - COALESCE(sum(amount), 0)) INTO room
        FROM participants_credituse WHERE organisation_id = p_bidder AND (until IS NULL OR until > stamp);
        IF p_exposure > room THEN
            outcome := 'no_credit';
        END IF;
    END IF;
    IF outcome IS NULL AND NOT auction.is_rehearsal AND limits.organisation_id IS NOT NULL THEN
        SELECT * INTO outcome, room
        FROM find_broken_limit(limits, counted_user, auction.issuer_id, stamp, p_exposure, p_largest);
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

    -- 4. Above the firm's threshold a set waits, with no folio, for a second user.
    -- Each bid is [titles, percent, rate_bp, client, reference, registered client, salt, owner_salt, commitment].
    IF NOT auction.is_rehearsal AND p_exposure > limits.release_above AND p_sender ->> 'released_by' IS NULL THEN
        INSERT INTO bids_heldset (
            id, auction_id, organisation_id, user_id, channel, is_by_api, caller, reference,
            warnings, amount, held_at, bids
        )
        SELECT submission, p_auction, p_bidder, p_user, p_sender ->> 'channel', (p_sender ->> 'is_by_api')::boolean,
            p_sender ->> 'caller', p_sender ->> 'reference', p_warnings, p_exposure, stamp,
            jsonb_agg(b - 8 - 7 - 6 ORDER BY n)
        FROM jsonb_array_elements(p_bids) WITH ORDINALITY AS sent (b, n);
        outcome := 'held';
        RETURN;
    END IF;

    -- 5. Folios, hashes and bids.
    last_folio := COALESCE(tip.folio, 0);
    first_folio := last_folio + 1;
    previous := COALESCE(tip.link, auction.terms_hash);
    head := previous;
    stamp_text := to_char(stamp AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"');
    FOR place IN 0 .. jsonb_array_length(p_bids) - 1 LOOP
        bid := p_bids -> place;
        last_folio := last_folio + 1;
        head := encode(sha256(convert_to(concat_ws('|', head, last_folio, stamp_text, bid ->> 8), 'UTF8')), 'hex');
        links := links || head;
    END LOOP;

    INSERT INTO bids_submission (
        id, auction_id, organisation_id, user_id, bidder_name, channel, is_by_api, caller, reference, released_by_id,
        first_folio, last_folio, received_at, previous_link, warnings
    ) VALUES (
        submission, p_auction, p_bidder, p_user, bidder_name, p_sender ->> 'channel',
        (p_sender ->> 'is_by_api')::boolean, p_sender ->> 'caller', p_sender ->> 'reference',
        (p_sender ->> 'released_by')::bigint, first_folio, last_folio, stamp, previous, p_warnings
    );
    INSERT INTO bids_bid (
        auction_id, folio, submission_id, organisation_id, titles, percent, rate_bp, client,
        reference, registered_client_id, received_at, salt, owner_salt, commitment, link
    )
    SELECT p_auction, first_folio + n - 1, submission, p_bidder, (b ->> 0)::bigint, (b ->> 1)::smallint,
        (b ->> 2)::smallint, b ->> 3, b ->> 4, (b ->> 5)::bigint, stamp, b ->> 6, b ->> 7, b ->> 8, links[n]
    FROM jsonb_array_elements(p_bids) WITH ORDINALITY AS sent (b, n);
    INSERT INTO bids_turnover AS sent (organisation_id, day, user_id, auction_id, is_rehearsal, bids, amount)
    VALUES (
        p_bidder, (stamp AT TIME ZONE 'America/Mexico_City')::date, counted_user, p_auction, auction.is_rehearsal,
        jsonb_array_length(p_bids), p_exposure
    )
    ON CONFLICT (organisation_id, day, user_id, auction_id)
    DO UPDATE SET bids = sent.bids + excluded.bids, amount = sent.amount + p_exposure;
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

# The bids of auctions that are live or that closed lately, so that limits and the board count them.
FILL_TURNOVER = """
INSERT INTO bids_turnover (organisation_id, day, user_id, auction_id, is_rehearsal, bids, amount)
SELECT bid.organisation_id, (bid.received_at AT TIME ZONE 'America/Mexico_City')::date,
    CASE WHEN sent.channel = 'web' THEN sent.user_id ELSE 0 END, auction.id, auction.is_rehearsal, count(*),
    sum(least(bid.titles, round(bid.percent * auction.maximum / 10000)))
        * CASE WHEN auction.amount_unit = 'UDI' THEN ceil(10000 * auction.issue_udi) / 100 ELSE 100 END
FROM bids_bid bid
JOIN bids_submission sent ON sent.id = bid.submission_id
JOIN convocatorias_auction auction ON auction.id = bid.auction_id
WHERE auction.state IN ('published', 'open', 'closed') OR auction.closes_at > cebur_now() - interval '30 days'
GROUP BY 1, 2, 3, 4
"""


class Migration(migrations.Migration):
    dependencies = [("bids", "0004_firm_controls")]
    operations = [
        migrations.AddField("heldset", "is_announced", models.BooleanField(db_default=False)),
        migrations.RunSQL(["DROP FUNCTION take_bids", FIND_BROKEN_LIMIT, TAKE_BIDS, FILL_TURNOVER]),
    ]
