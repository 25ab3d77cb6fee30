"""Reference data: instruments, calendar changes, suspensions and dated settings."""
