from django.db import migrations

# A symbol takes the name and kind of its first listing. Idleness is counted from the upgrade.
REGISTER = """
    INSERT INTO custody_security (symbol, name, kind)
    SELECT DISTINCT ON (symbol) symbol, name, kind FROM exchange_listing ORDER BY symbol, id;

    UPDATE exchange_listing l SET security_id = s.id, listed_on = (cebur_now() AT TIME ZONE 'America/Mexico_City')::date
    FROM custody_security s WHERE s.symbol = l.symbol;
"""


class Migration(migrations.Migration):
    dependencies = [("exchange", "0002_supervision"), ("core", "0002_clock")]

    operations = [migrations.RunSQL(REGISTER, migrations.RunSQL.noop)]
