"""Renames two models. Their tables keep the released names, so no SQL runs."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("markets", "0002_heartbeat")]

    operations = [
        migrations.AlterModelTable("appointment", "markets_appointment"),
        migrations.RenameModel("Appointment", "ScheduledStep"),
        migrations.AlterModelTable("receipt", "markets_receipt"),
        migrations.RenameModel("Receipt", "IdempotencyRecord"),
    ]
