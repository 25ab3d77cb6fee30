from registry.models.holds import Block, Hold, Seizure
from registry.models.ledger import Certificate, Holding, Posting

__all__ = ["Block", "Certificate", "Hold", "Holding", "Posting", "Seizure"]
