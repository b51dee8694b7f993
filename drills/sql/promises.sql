-- Each query gives one sentence for each breach of the promise above it.

-- PROMISE: Every request is answered, and alike each time
SELECT format('The %s %s was never answered.', kind, key) FROM told WHERE status = 0;

SELECT format('The %s %s got different answers.', kind, key) FROM told WHERE key IS NOT NULL GROUP BY kind, key
HAVING count(DISTINCT (is_taken, answer -> 'id', answer -> 'bids')) > 1;

SELECT format('The %s %s was refused: %s', kind, key, answer) FROM told
WHERE kind IN ('bid', 'order', 'instruction', 'fix') AND NOT is_taken AND status IS DISTINCT FROM 0
    AND refusal IS DISTINCT FROM 'auction_closed';

-- PROMISE: Bids are taken again within 15 s of a promotion
SELECT format('After the promotion at %s, %s waited %s s.', at, "user", round(seconds, 1)) FROM resumed WHERE seconds > 15;

-- PROMISE: No acknowledged bid is lost
SELECT format('Folio %s of auction %s is not stored as its receipt has it.', folio, auction)
FROM (TABLE told_bid EXCEPT TABLE stored_bid) AS lost;

SELECT format('No bid was acknowledged in auction %s.', auction)
FROM (SELECT auction FROM drilled EXCEPT SELECT auction FROM told_bid) AS empty;

-- PROMISE: No bid is doubled, or stored and not acknowledged
SELECT format('The bid %s is stored %s times.', client, count(*)) FROM stored_bid GROUP BY client HAVING count(*) > 1;

SELECT format('Nobody was told of folio %s of auction %s.', folio, auction)
FROM (TABLE stored_bid EXCEPT TABLE told_bid) AS unknown;

-- PROMISE: No bid is late, and none on time is refused
SELECT format('Folio %s of auction %s is stamped %s after the close.', folio, auction, received_at - closes_at)
FROM stored_bid JOIN drilled USING (auction) WHERE received_at >= closes_at;

SELECT format('The bid %s was sent after the close, and taken.', key)
FROM told JOIN drilled d USING (auction) WHERE kind = 'bid' AND is_taken AND sent >= d.closes_at;

SELECT format('The bid %s was refused as late before the close.', key)
FROM told JOIN drilled d USING (auction) WHERE refusal = 'auction_closed' AND answered < d.closes_at;

SELECT format('The bid %s is stamped outside the time between its sending and its answer.', key) FROM told
WHERE kind = 'bid' AND is_taken AND (answer #>> '{bids,0,received_at}')::timestamptz NOT BETWEEN sent AND answered;

-- PROMISE: Folios have no gaps
SELECT format('In auction %s, folio %s follows folio %s, out of order or off the chain.', auction_id, folio, last_folio)
FROM (
    SELECT auction_id, folio, b.received_at, link, commitment, lag(folio, 1, 0) OVER w AS last_folio,
        lag(received_at) OVER w AS last_time, lag(link, 1, terms_hash) OVER w AS last_link
    FROM bids_bid b JOIN (SELECT id, terms_hash FROM convocatorias_auction WHERE method = 'auction') AS a
        ON a.id = auction_id
    WINDOW w AS (PARTITION BY auction_id ORDER BY folio, b.id)
) AS chain
WHERE folio <> last_folio + 1 OR received_at < last_time OR link <> encode(sha256(convert_to(concat_ws(
    '|', last_link, folio, to_char(received_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), commitment
), 'UTF8')), 'hex');

SELECT format('The instructions of brokerage %s skip or repeat a folio.', brokerage_id) FROM orders_instruction
GROUP BY brokerage_id HAVING count(*) <> max(folio) OR count(*) <> count(DISTINCT folio);

SELECT format('The trades of partition %s skip or repeat a number.', partition_id)
FROM exchange_trade JOIN exchange_listing l ON l.id = listing_id
GROUP BY partition_id HAVING count(*) <> max(number) OR count(*) <> count(DISTINCT number);

SELECT format('The journal of partition %s breaks at command %s.', partition_id, sequence) FROM (
    SELECT partition_id, sequence, lag(sequence + cardinality(string_to_array(commands, E'\n')), 1, 1::bigint)
        OVER (PARTITION BY partition_id ORDER BY sequence, id) AS expected
    FROM exchange_batch
) AS batch WHERE sequence <> expected;

-- PROMISE: Each auction has one result
SELECT format('Auction %s has %s results, and %s decisions were acknowledged.', auction, results, decisions) FROM (
    SELECT auction, (SELECT count(*) FROM awards_result WHERE auction_id = d.auction) AS results,
        (SELECT count(DISTINCT key) FROM told WHERE kind = 'decision' AND is_taken AND auction = d.auction) AS decisions
    FROM drilled d
) AS counted WHERE (results, decisions) <> (1, 1);

SELECT format('The result of auction %s is not the decision that was acknowledged.', auction)
FROM told JOIN awards_result r ON r.auction_id = auction
WHERE kind = 'decision' AND is_taken AND r.amount <> (body ->> 'amount')::numeric;

SELECT format('The awards of auction %s do not add up to its result, or it left out bids.', auction)
FROM drilled JOIN awards_result r ON r.auction_id = auction, LATERAL (
    SELECT count(*) AS bids, 100 * sum(a.titles) AS amount
    FROM bids_bid b LEFT JOIN awards_award a ON a.bid_id = b.id WHERE b.auction_id = auction
) AS book WHERE (book.bids, book.amount) IS DISTINCT FROM (r.bids, r.amount);

-- PROMISE: A book keeps each version of an order once, in its chain, and none after the close
SELECT format('Folio %s of book %s is not stored as its receipt has it.', folio, book)
FROM (TABLE told_version EXCEPT TABLE stored_version) AS lost;

SELECT format('Nobody was told of folio %s of book %s.', folio, book)
FROM (TABLE stored_version EXCEPT TABLE told_version) AS unknown;

SELECT format('No order was acknowledged in book %s.', book)
FROM (SELECT book FROM built EXCEPT SELECT book FROM told_version) AS empty;

SELECT format('The request %s got %s folios.', key, count(DISTINCT answer -> 'folio')) FROM told
WHERE kind = 'book' GROUP BY key HAVING count(DISTINCT answer -> 'folio') > 1;

SELECT format('The request %s was refused before the close: %s', key, answer) FROM told JOIN built b USING (book)
WHERE kind = 'book' AND NOT is_taken AND status <> 0 AND (refusal <> 'book_closed' OR answered < b.closes_at);

SELECT format('The request %s was sent or stamped after the close, and taken.', key) FROM told JOIN built b USING (book)
WHERE kind = 'book' AND is_taken AND greatest(sent, (answer ->> 'received_at')::timestamptz) >= b.closes_at;

SELECT format('In book %s, folio %s follows folio %s, out of order or off the chain.', book_id, folio, last_folio)
FROM (
    SELECT book_id, folio, received_at, link, commitment, lag(folio, 1, 0) OVER w AS last_folio,
        lag(received_at) OVER w AS last_time, lag(link, 1, terms_hash) OVER w AS last_link
    FROM books_orderversion JOIN books_book b ON b.id = book_id WINDOW w AS (PARTITION BY book_id ORDER BY folio)
) AS chain
WHERE folio <> last_folio + 1 OR received_at < last_time OR link <> encode(sha256(convert_to(concat_ws(
    '|', last_link, folio, to_char(received_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), commitment
), 'UTF8')), 'hex');

-- PROMISE: Each book is approved once, on its orders as they were acknowledged
SELECT format('Book %s has %s copies of its record, and %s approvals were acknowledged.', book, copies, approvals) FROM (
    SELECT book, (SELECT count(*) FROM books_bookrecord WHERE book_id = b.book) AS copies,
        (SELECT count(DISTINCT key) FROM told WHERE kind = 'approval' AND is_taken AND book = b.book) AS approvals
    FROM built b
) AS counted WHERE (copies, approvals) <> (2, 1);

SELECT format('The awards of book %s do not add up, or its demand is not what was acknowledged.', book)
FROM built JOIN books_tranche t ON t.book_id = book JOIN awards_result r ON r.auction_id = t.issue_id, LATERAL (
    SELECT 100 * sum(a.titles) AS amount FROM bids_bid b JOIN awards_award a ON a.bid_id = b.id
    WHERE b.auction_id = t.issue_id
) AS won, LATERAL (
    SELECT sum(amount) AS demand FROM (
        SELECT DISTINCT ON ("order") amount FROM told_version v WHERE v.book = built.book ORDER BY "order", number DESC
    ) AS firm
) AS wanted WHERE (won.amount, wanted.demand) IS DISTINCT FROM (r.amount, r.demand);

-- PROMISE: No acknowledged order is lost
SELECT format('Order %s of %s is not stored as it was acknowledged.', id, "user")
FROM (TABLE told_order EXCEPT TABLE stored_order) AS lost;

SELECT format('Order %s was acknowledged for %s requests.', answer -> 'id', count(DISTINCT key)) FROM told
WHERE kind IN ('order', 'fix', 'instruction') AND is_taken
GROUP BY kind = 'instruction', answer -> 'id' HAVING count(DISTINCT key) > 1;

SELECT format('Order %s never reached the book.', id) FROM (
    SELECT id FROM told_order WHERE NOT is_instruction
    EXCEPT SELECT (event ->> 'id')::bigint FROM journalled WHERE event ->> 'event' = 'accepted'
) AS unread;

SELECT format('Instruction %s was never sent to a venue.', id)
FROM (SELECT id FROM told_order WHERE is_instruction EXCEPT SELECT order_id FROM orders_leg) AS unsent;

SELECT format('Order %s was reported %s titles filled, and has %s.', id, reported.qty, o.filled) FROM (
    SELECT (answer ->> 'id')::bigint AS id, (answer ->> 'filled')::bigint AS qty FROM told WHERE kind = 'order'
    UNION ALL
    SELECT "order", sum(qty) FROM (SELECT DISTINCT "order", execution, qty FROM told WHERE kind = 'fill') AS f GROUP BY 1
) AS reported JOIN exchange_order o USING (id) WHERE reported.qty > o.filled;

-- PROMISE: No order is doubled, or stored and not acknowledged
SELECT format('The %s %s made %s orders.', kind, key, count(DISTINCT answer -> 'id')) FROM told
WHERE kind IN ('order', 'fix', 'instruction') GROUP BY kind, key HAVING count(DISTINCT answer -> 'id') > 1;

SELECT format('Nobody was told of order %s of %s.', id, "user") FROM (TABLE stored_order EXCEPT TABLE told_order) AS unknown;

SELECT format('Order %s entered the book %s times.', event -> 'id', count(*)) FROM journalled
WHERE event ->> 'event' = 'accepted' GROUP BY event -> 'id' HAVING count(*) > 1;

SELECT format('Instruction %s traded %s titles of %s.', t.id, sum(o.filled), t.qty)
FROM told_order t JOIN orders_leg l ON l.order_id = t.id JOIN exchange_order o ON o.id = l.sent_id
WHERE is_instruction GROUP BY t.id, t.qty HAVING sum(o.filled) > t.qty;

-- PROMISE: Trades agree with the journal, and are allocated and settled once
WITH journal AS (
    SELECT (event ->> 'number')::bigint AS number, (event ->> 'buy')::bigint AS buy, (event ->> 'sell')::bigint AS sell,
        (event ->> 'qty')::bigint AS qty, (event ->> 'price')::numeric AS price
    FROM journalled WHERE event ->> 'event' = 'trade'
), stored AS (SELECT number, buy_order_id, sell_order_id, qty, price FROM exchange_trade)
SELECT format('Trade %s, of orders %s and %s, differs from the journal.', number, buy, sell)
FROM ((TABLE journal EXCEPT ALL TABLE stored) UNION ALL (TABLE stored EXCEPT ALL TABLE journal)) AS differing;

SELECT format('Order %s is for %s titles, shows %s filled, and has traded %s.', id, o.qty, o.filled, t.qty)
FROM exchange_order o LEFT JOIN (
    SELECT id, sum(qty) AS qty FROM (
        SELECT buy_order_id AS id, qty FROM exchange_trade UNION ALL SELECT sell_order_id, qty FROM exchange_trade
    ) AS side GROUP BY id
) AS t USING (id)
WHERE o.created_at >= (SELECT at FROM start) AND (o.filled <> COALESCE(t.qty, 0) OR o.filled > o.qty);

SELECT format('Instruction %s traded %s titles, and was allocated %s.', id, traded, allocated) FROM (
    SELECT id, (SELECT COALESCE(sum(qty), 0) FROM allocations_fill WHERE order_id = t.id) AS allocated,
        (SELECT sum(o.filled) FROM orders_leg l JOIN exchange_order o ON o.id = l.sent_id WHERE order_id = t.id) AS traded
    FROM told_order t WHERE is_instruction
) AS summed WHERE traded <> allocated;

SELECT format('Trade %s has %s settlements, for %s titles of %s.', t.id, count(s.id), sum(s.titles), t.qty)
FROM exchange_trade t LEFT JOIN custody_settlement s ON s.source = 'trade:' || t.id
WHERE t.at >= (SELECT at FROM start) GROUP BY t.id HAVING (count(s.id), sum(s.titles)) IS DISTINCT FROM (1, t.qty);

-- PROMISE: A request for quote has one outcome, which both sides were told
SELECT format('%s requests were acknowledged, and %s are stored.', acknowledged, stored) FROM (
    SELECT count(DISTINCT key) AS acknowledged, (SELECT count(*) FROM asked) AS stored
    FROM told WHERE kind = 'request' AND is_taken
) AS counted WHERE acknowledged <> stored OR stored = 0;

SELECT format('The quote of %s to request %s is lost, doubled, or stored and not acknowledged.', rate, request) FROM (
    SELECT request, rate, count(*) AS copies FROM told_quote GROUP BY request, rate
) AS acknowledged FULL JOIN (
    SELECT i.request_id AS request, q.yield_rate AS rate, count(*) AS copies
    FROM otc_quote q JOIN otc_invitation i ON i.id = q.invitation_id JOIN asked ON asked.id = i.request_id GROUP BY 1, 2
) AS stored USING (request, rate) WHERE acknowledged.copies IS DISTINCT FROM stored.copies;

SELECT format('Request %s is %s, and its trade, its settlement or what was told differs.', r.id, r.state)
FROM asked r LEFT JOIN otc_trade t ON t.request_id = r.id, LATERAL (
    SELECT count(*) FILTER (WHERE kind = 'hit') AS hits,
        count(*) FILTER (WHERE kind = 'pull' OR kind = 'quote' AND body ->> 'yield' <> '7.25') AS moves
    FROM (SELECT DISTINCT key, kind, body FROM told WHERE request = r.id AND is_taken) AS taken
) AS told, LATERAL (
    SELECT count(*) AS lines FROM custody_settlement s
    WHERE s.source = 'otc:' || t.id AND (s.titles, s.cash, s.status) = (t.titles, t.cash, 'settled')
) AS settled
WHERE hits + moves > 1 OR hits <> (r.state = 'traded')::int OR hits <> lines OR t.yield_rate <> 7.25
    OR t.agreed_at >= r.expires_at;

-- PROMISE: The ledger balances
SELECT format('Transfer %s does not add up to zero.', transfer_id) FROM custody_entry
GROUP BY transfer_id, security_id HAVING sum(amount) <> 0;

SELECT format('A balance of account %s is %s away from its entries.', account_id, sum(amount)) FROM (
    SELECT account_id, security_id, amount FROM custody_entry
    UNION ALL SELECT account_id, security_id, -total FROM custody_balance
) AS part GROUP BY account_id, security_id HAVING sum(amount) <> 0;

SELECT format('Account %s is overdrawn.', a.id) FROM custody_entry JOIN custody_account a ON a.id = account_id
WHERE a.kind <> 'outside' GROUP BY a.id, security_id HAVING sum(amount) < 0;

SELECT format('Account %s was moved %s titles more than its settlements say.', account, sum(titles)) FROM (
    SELECT account_id, security_id, amount FROM custody_entry WHERE at >= (SELECT at FROM start)
    UNION ALL SELECT leg.account, security_id, leg.titles
    FROM custody_settlement s, LATERAL (VALUES (buyer_id, -s.titles), (seller_id, s.titles)) AS leg (account, titles)
    WHERE status = 'settled' AND closed_at >= (SELECT at FROM start)
) AS part (account, security, titles)
WHERE security IN (SELECT id FROM custody_security WHERE symbol IN (SELECT body ->> 'symbol' FROM told))
GROUP BY account, security HAVING sum(titles) <> 0;

-- PROMISE: Every notice arrives
SELECT format('Notice %s (%s) never reached %s.', n.id, n.kind, u.email)
FROM notifications_notice n JOIN participants_user u ON u.id = n.user_id
-- A service account has no address, and reads its notices by API.
WHERE NOT u.is_service AND n.created_at >= (SELECT at FROM start)
    AND NOT EXISTS (SELECT FROM mailed WHERE notice = n.id AND address = u.email);

SELECT format('%s has %s notices "%s" of auction %s.', owed."user", count(n.id), owed.kind, owed.auction) FROM (
    SELECT DISTINCT "user", auction, unnest(ARRAY['invitation', 'allocated']) AS kind FROM told WHERE kind = 'bid'
    UNION SELECT "user", auction, unnest(ARRAY['closed', 'allocated']) FROM told WHERE kind = 'decision'
) AS owed JOIN participants_user u ON u.username = owed."user"
LEFT JOIN notifications_notice n ON n.user_id = u.id AND n.kind = owed.kind AND n.params ->> 'auction' = owed.auction::text
GROUP BY owed."user", owed.auction, owed.kind HAVING count(n.id) <> 1;
