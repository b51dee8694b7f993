"""Gives earlier offers their rates, lots and answers, and earlier reports the name of their signer."""

from django.db import migrations

TERMS = """
    UPDATE allocations_offer AS o SET commission_pct = c.commission_pct, iva_pct = b.iva_pct
    FROM orders_contract c JOIN orders_brokerage b ON b.organisation_id = c.brokerage_id
    WHERE c.id = o.contract_id AND o.order_id IS NULL;

    UPDATE allocations_offer AS o SET
        commission_pct = given.commission_pct, iva_pct = given.iva_pct,
        answered_by = i.person, channel = i.channel, reference = i.reference, keyed_by_id = i.by_id
    FROM orders_order given JOIN orders_instruction i ON i.id = given.instruction_id
    WHERE given.instruction_id = o.order_id;

    UPDATE allocations_package AS p SET signer_name = u.name FROM participants_user u WHERE u.id = p.signed_by_id;
"""
ALLOCATED_LOTS = """
    INSERT INTO allocations_offerlot (offer_id, execution_id, qty)
    SELECT o.id, f.execution_id, f.qty FROM allocations_offer o JOIN allocations_fill f ON f.order_id = o.order_id
    WHERE f.reverses_id IS NULL ORDER BY f.id;

    UPDATE allocations_offer AS o SET state = 'cancelled'
    WHERE state = 'done' AND (SELECT sum(qty) FROM allocations_fill WHERE order_id = o.order_id) = 0;
"""
# Open offers take the titles that are left in turn: each gets those whose running count overlaps its own.
OPEN_LOTS = """
    WITH unallocated AS (
        SELECT e.id, e.order_id, e.qty - COALESCE((SELECT sum(qty) FROM allocations_fill WHERE execution_id = e.id), 0)
            AS qty
        FROM orders_execution e JOIN allocations_package p ON p.order_id = e.order_id
        WHERE e.reverses_id IS NULL AND NOT EXISTS (SELECT FROM orders_execution WHERE reverses_id = e.id)
    ), spare AS (
        SELECT *, sum(qty) OVER (PARTITION BY order_id ORDER BY id) AS reach,
            sum(qty) OVER (PARTITION BY order_id) AS total
        FROM unallocated WHERE qty > 0
    ), wanted AS (
        SELECT id, package_id, qty, sum(qty) OVER (PARTITION BY package_id ORDER BY id) AS reach
        FROM allocations_offer WHERE state = 'offered'
    )
    INSERT INTO allocations_offerlot (offer_id, execution_id, qty)
    SELECT w.id, s.id, LEAST(w.reach, s.reach) - GREATEST(w.reach - w.qty, s.reach - s.qty)
    FROM wanted w JOIN spare s ON s.order_id = w.package_id
    WHERE w.reach <= s.total AND s.reach > w.reach - w.qty AND w.reach > s.reach - s.qty ORDER BY w.id, s.id;

    UPDATE allocations_offer AS o SET state = 'cancelled'
    WHERE state = 'offered' AND NOT EXISTS (SELECT FROM allocations_offerlot WHERE offer_id = o.id);
"""


class Migration(migrations.Migration):
    dependencies = [("allocations", "0003_firm_offers")]

    operations = [migrations.RunSQL(TERMS + ALLOCATED_LOTS + OPEN_LOTS, migrations.RunSQL.noop)]
