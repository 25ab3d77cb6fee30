"""Renames a field. Its column keeps the released name, so no SQL runs."""

from django.db import migrations, models
from django.utils import timezone


class Migration(migrations.Migration):
    dependencies = [("imports", "0001_initial")]

    operations = [
        migrations.AlterField(
            "import", "stirred_at", models.DateTimeField(default=timezone.now, db_column="stirred_at")
        ),
        migrations.RenameField("import", "stirred_at", "last_progress_at"),
    ]
