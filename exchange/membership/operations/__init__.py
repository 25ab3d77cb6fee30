"""Changes to members, their admissions, users, accounts and keys."""
