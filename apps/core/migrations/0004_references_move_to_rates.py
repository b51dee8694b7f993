from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("core", "0003_uptime"), ("convocatorias", "0007_references_move_to_rates")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.DeleteModel(
                    name="ReferenceRate",
                )
            ]
        ),
    ]
