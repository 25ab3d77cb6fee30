"""Changes at the clearing house."""
