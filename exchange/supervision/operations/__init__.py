"""Supervision's writes. Each runs in a turn of the sequencer."""
