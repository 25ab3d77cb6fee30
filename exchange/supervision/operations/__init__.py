"""Changes. Each takes its turn in the sequence and is journalled."""
