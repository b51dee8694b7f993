"""Takes each note over from its placement, with the alerts that were already sent, and seeds the rates of ISR."""

from django.db import migrations

TAKE_OVER = """
    INSERT INTO servicing_servicing (note_id, next_look, warned, alerted, waited)
    SELECT n.security_id,
        CASE WHEN EXISTS (
            SELECT FROM custody_settlement s
            WHERE s.security_id = n.security_id AND s.kind = 'interest' AND s.status IN ('pending', 'failed')
        ) THEN n.issue_date ELSE p.next_look END,
        sent.warned, sent.alerted, sent.alerted
    FROM custody_note n JOIN placements_placement p ON p.security_id = n.security_id AND p.method = 'auction',
    LATERAL (
        SELECT coalesce(jsonb_agg(source) FILTER (WHERE number <= p.warned_period), '[]') AS warned,
            coalesce(jsonb_agg(source) FILTER (WHERE number <= p.alerted_period), '[]') AS alerted
        FROM generate_series(1, greatest(p.warned_period, p.alerted_period)) AS number,
            concat('interest:', n.security_id, ':', number) AS source
    ) AS sent
    ON CONFLICT DO NOTHING
"""
SEED_YEARS = """
    INSERT INTO servicing_taxyear (year, rate, divisor)
    VALUES (2023, 0.15, 365), (2024, 0.50, 365), (2025, 0.50, 365), (2026, 0.90, 365)
"""


class Migration(migrations.Migration):
    dependencies = [
        ("servicing", "0001_initial"),
        ("custody", "0009_earlier_payouts"),
        ("placements", "0005_filing_adjustments"),
    ]

    operations = [migrations.RunSQL(TAKE_OVER), migrations.RunSQL(SEED_YEARS)]
