"""The one path that every change takes: lock, turn, group commit, idempotency, journal and timetable."""
