from django.db import migrations

SKIP = """
    INSERT INTO placements_settledoutside (auction_id)
    SELECT id FROM convocatorias_auction
    WHERE state = 'allocated' AND settlement_date <= (cebur_now() AT TIME ZONE 'America/Mexico_City')::date
"""


class Migration(migrations.Migration):
    dependencies = [("placements", "0001_initial"), ("core", "0002_clock")]

    operations = [migrations.RunSQL(SKIP, migrations.RunSQL.noop)]
