from registry.models.ledger import Certificate, Holding, Posting

__all__ = ["Certificate", "Holding", "Posting"]
