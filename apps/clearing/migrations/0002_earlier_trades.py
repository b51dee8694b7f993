from django.db import migrations

# Trades from before there was custody were settled elsewhere.
SKIP = "INSERT INTO clearing_cursor (listing_id, number) SELECT listing_id, max(number) FROM exchange_trade GROUP BY 1"


class Migration(migrations.Migration):
    dependencies = [("clearing", "0001_initial")]

    operations = [migrations.RunSQL(SKIP, migrations.RunSQL.noop)]
