"""A sandbox: an exchange that can be emptied and whose clock can be moved."""
