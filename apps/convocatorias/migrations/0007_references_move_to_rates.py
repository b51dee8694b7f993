from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("convocatorias", "0006_substitutes_and_blanks"), ("rates", "0001_initial")]

    operations = [
        migrations.AlterField(
            model_name="auction",
            name="reference",
            field=models.CharField(blank=True, max_length=20),
        ),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.DeleteModel(
                    name="Substitute",
                )
            ]
        ),
    ]
