"""Changes to firms, their admissions, users, accounts and keys."""
