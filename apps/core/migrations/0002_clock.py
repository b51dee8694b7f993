from django.db import migrations

CLOCK = """
CREATE FUNCTION cebur_now() RETURNS timestamptz LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    RETURN clock_timestamp() + COALESCE((SELECT clock_offset FROM core_sandbox), interval '0');
END $$;
"""


class Migration(migrations.Migration):
    dependencies = [("core", "0001_initial")]
    operations = [migrations.RunSQL([CLOCK], "DROP FUNCTION cebur_now")]
