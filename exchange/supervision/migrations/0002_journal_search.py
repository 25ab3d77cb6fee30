from django.db import migrations


class Migration(migrations.Migration):
    """Indexes that only the search of the journal needs."""

    dependencies = [("supervision", "0001_initial"), ("markets", "0001_initial")]

    operations = [
        migrations.RunSQL("CREATE INDEX entry_of_kind ON markets_entry (kind, seq)", "DROP INDEX entry_of_kind"),
        migrations.RunSQL("CREATE INDEX entry_of_author ON markets_entry (author, seq)", "DROP INDEX entry_of_author"),
    ]
