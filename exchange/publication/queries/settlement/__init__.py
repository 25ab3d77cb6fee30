"""Daily settlement prices of futures: reading a session for the rules, and keeping their working."""
