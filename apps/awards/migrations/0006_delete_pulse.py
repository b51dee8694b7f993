from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("awards", "0005_pieces_and_entered_reference")]

    operations = [migrations.DeleteModel(name="Pulse")]
