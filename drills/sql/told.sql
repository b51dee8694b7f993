-- The clients' logs, as tables. A request has one row for each answer that it got.

CREATE TEMPORARY TABLE told AS
SELECT t.*, answer #>> '{errors,0,code}' AS refusal FROM told_lines, jsonb_to_record(line) AS t (
    kind text, key text, "user" text, auction bigint, book bigint, request bigint, body jsonb, sent timestamptz, answered timestamptz,
    is_taken boolean, status int, answer jsonb, attempts int,
    at timestamptz, closes_at timestamptz, "order" bigint, execution text, qty bigint
);

CREATE TEMPORARY TABLE start AS SELECT at FROM told WHERE kind = 'start';

CREATE TEMPORARY TABLE drilled AS SELECT auction, closes_at FROM told WHERE kind = 'auction';

CREATE TEMPORARY TABLE told_bid AS
SELECT DISTINCT auction, "user", bid ->> 'client' AS client, (bid ->> 'amount')::numeric AS amount,
    (bid ->> 'rate')::numeric AS rate, (got ->> 'folio')::int AS folio, (got ->> 'received_at')::timestamptz AS received_at,
    got ->> 'link' AS link
FROM told, jsonb_array_elements(body -> 'bids') WITH ORDINALITY AS b (bid, place),
    LATERAL (SELECT answer #> '{receipt,bids}' -> (place::int - 1) AS got) AS g
WHERE kind = 'bid' AND is_taken;

CREATE TEMPORARY TABLE stored_bid AS
SELECT b.auction_id AS auction, u.username::text AS "user", b.client::text, b.titles * 100.0 AS amount,
    b.rate_bp / 100.0 AS rate, b.folio, b.received_at, b.link::text
FROM bids_bid b JOIN bids_submission s ON s.id = b.submission_id JOIN participants_user u ON u.id = s.user_id
WHERE b.auction_id IN (SELECT auction FROM drilled);

-- For each promotion and bidder, how long until the new primary took a bid of its own, or refused one as late.
CREATE TEMPORARY TABLE resumed AS
SELECT p.at, "user", extract(epoch FROM min(b.answered) - p.at) AS seconds
FROM (SELECT at, auction FROM told WHERE kind = 'promotion') AS p JOIN told b USING (auction)
WHERE b.kind = 'bid' AND b.answered > p.at
    AND (b.refusal = 'auction_closed' OR (b.answer #>> '{bids,0,received_at}')::timestamptz > p.at)
GROUP BY p.at, "user";

CREATE TEMPORARY TABLE built AS SELECT book, closes_at FROM told WHERE kind = 'launch';

CREATE TEMPORARY TABLE told_version AS
SELECT DISTINCT book, "user", (answer ->> 'id')::bigint AS "order", (answer ->> 'version')::int AS number,
    (answer ->> 'folio')::int AS folio, (body #>> '{steps,0,amount}')::numeric AS amount,
    (body #>> '{steps,0,rate}')::numeric AS rate, (answer #>> '{receipt,received_at}')::timestamptz AS received_at,
    answer #>> '{receipt,link}' AS link
FROM told WHERE kind = 'book' AND is_taken;

CREATE TEMPORARY TABLE stored_version AS
SELECT book_id AS book, u.username::text AS "user", order_id AS "order", number, folio,
    (steps #>> '{0,0}')::numeric * 100 AS amount, (steps #>> '{0,1}')::numeric / 100 AS rate, received_at, link::text
FROM books_orderversion JOIN participants_user u ON u.id = by_id WHERE book_id IN (SELECT book FROM built);

CREATE TEMPORARY TABLE told_order AS
SELECT DISTINCT kind = 'instruction' AS is_instruction, (answer ->> 'id')::bigint AS id, "user", body ->> 'side' AS side,
    (body ->> 'qty')::bigint AS qty, (body ->> 'price')::numeric AS price,
    CASE kind WHEN 'instruction' THEN (answer ->> 'folio')::bigint END AS folio
FROM told WHERE kind IN ('order', 'fix', 'instruction') AND is_taken;

CREATE TEMPORARY TABLE stored_order AS
SELECT false AS is_instruction, o.id, u.username::text AS "user", side::text, qty, price, NULL::bigint AS folio
FROM exchange_order o JOIN participants_user u ON u.id = o.user_id
WHERE NOT is_agency AND o.created_at >= (SELECT at FROM start) AND u.username IN (SELECT "user" FROM told)
UNION ALL
SELECT true, i.id, u.username, side, qty, price, folio
FROM orders_instruction i JOIN participants_user u ON u.id = i.by_id
WHERE problems IS NULL AND i.at >= (SELECT at FROM start) AND u.username IN (SELECT "user" FROM told);

CREATE TEMPORARY TABLE told_quote AS
SELECT DISTINCT request, "user", (body ->> 'yield')::numeric AS rate FROM told WHERE kind = 'quote' AND is_taken;

CREATE TEMPORARY TABLE asked AS
SELECT r.* FROM otc_quoterequest r JOIN participants_user u ON u.id = r.by_id
WHERE r.asked_at >= (SELECT at FROM start) AND u.username IN (SELECT "user" FROM told);

CREATE TEMPORARY TABLE mailed AS
SELECT split_part(line ->> 'id', '-', 2)::bigint AS notice, line ->> 'to' AS address FROM mail_lines;

CREATE TEMPORARY TABLE journalled AS
SELECT partition_id, line::jsonb AS event FROM exchange_batch, string_to_table(events, E'\n') AS line WHERE line <> '';

ANALYZE told, drilled, told_bid, stored_bid, told_version, stored_version, told_order, stored_order, mailed, journalled;
