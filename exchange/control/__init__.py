"""The control room: suspensions, the calendar, bands, settings and emergency functions."""
