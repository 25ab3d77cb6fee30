"""The clearing house: cash, settlement, margin, delivery and statements."""
