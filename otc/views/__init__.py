"""The pages of OTC deals."""
