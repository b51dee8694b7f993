-- How much there was to check.
SELECT 'auctions', count(*) FROM drilled
UNION ALL SELECT 'bids acknowledged', count(*) FROM told_bid
UNION ALL SELECT 'sets refused as late', count(DISTINCT key) FROM told WHERE refusal = 'auction_closed'
UNION ALL SELECT 'versions of orders in books', count(*) FROM told_version
UNION ALL SELECT 'orders and instructions', count(*) FROM told_order
UNION ALL SELECT 'requests for quote', count(*) FROM asked
UNION ALL SELECT 'quotes hit', count(*) FROM asked WHERE state = 'traded'
UNION ALL SELECT 'requests retried after a fault', count(DISTINCT key) FROM told WHERE attempts > 1
UNION ALL SELECT 'promotions', count(*) FROM told WHERE kind = 'promotion'
UNION ALL SELECT 'ms at most from a promotion to each bidder''s next bid', COALESCE(1000 * max(seconds), 0)::bigint FROM resumed
UNION ALL SELECT 'trades', count(*) FROM exchange_trade WHERE at >= (SELECT at FROM start)
UNION ALL SELECT 'ledger entries', count(*) FROM custody_entry WHERE at >= (SELECT at FROM start)
UNION ALL SELECT 'notices mailed', count(DISTINCT notice) FROM mailed
UNION ALL SELECT 'mailed twice', count(*) - count(DISTINCT notice) FROM mailed
