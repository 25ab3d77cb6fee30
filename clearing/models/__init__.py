from clearing.models.ledgers import AllowanceBalance, AllowancePosting, CashBalance, CashPosting, Margin

__all__ = ["AllowanceBalance", "AllowancePosting", "CashBalance", "CashPosting", "Margin"]
