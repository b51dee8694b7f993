from django.db import migrations

# Each step is a statement of its own, so that it reads only after the wait before it has ended.
TAKE_BIDS = """
CREATE FUNCTION take_bids(
    p_user bigint, p_key text, p_fingerprint text, p_auction bigint, p_bidder bigint, p_reissues integer,
    p_exposure numeric, p_sender jsonb, p_bids jsonb,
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
    ELSIF auction.state NOT IN ('published', 'open') OR stamp >= auction.closes_at THEN
        outcome := 'late';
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
        first_folio, last_folio, received_at, previous_link
    ) VALUES (
        submission, p_auction, p_bidder, p_user, bidder_name, p_sender ->> 'channel',
        p_sender ->> 'caller', p_sender ->> 'reference', first_folio, last_folio, stamp, previous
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


class Migration(migrations.Migration):
    dependencies = [("bids", "0001_initial"), ("core", "0002_clock")]
    operations = [migrations.RunSQL([TAKE_BIDS], "DROP FUNCTION take_bids")]
