-- Work that may lag behind a fault, and must then catch up.
SELECT format('%s: %s.', what, count) FROM (
    SELECT 'Commands in the inbox', count(*) FROM exchange_inbox
    UNION ALL SELECT 'News that the broker has not heard', count(*) FROM exchange_news
    UNION ALL SELECT 'Notices to mail', count(*) FROM notifications_notice WHERE due_at IS NOT NULL
    UNION ALL SELECT 'Results with no record', count(*) FROM awards_result r
        JOIN convocatorias_auction a ON a.id = r.auction_id AND a.method = 'auction'
        WHERE NOT EXISTS (SELECT FROM awards_record WHERE auction_id = r.auction_id)
    UNION ALL SELECT 'Trades with no settlement', count(*) FROM exchange_trade t
        WHERE number > COALESCE((SELECT number FROM clearing_cursor WHERE listing_id = t.listing_id), 0)
    UNION ALL SELECT 'Settlements due and not tried', count(*) FROM custody_settlement s
        WHERE status = 'pending' AND due_on <= (SELECT (cebur_now() AT TIME ZONE 'America/Mexico_City')::date)
            -- These wait for the depository's confirmation, as do the titles that their buyer passes on.
            AND NOT at_depository AND NOT (kind = 'assignment' AND EXISTS (
                SELECT FROM custody_settlement WHERE at_depository AND status = 'pending' AND security_id = s.security_id
            ))
) AS waiting (what, count) WHERE count > 0
