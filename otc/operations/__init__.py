"""Changes to OTC deals."""
