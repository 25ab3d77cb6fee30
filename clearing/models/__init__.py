from clearing.models.ledgers import AllowanceBalance, AllowancePosting, CashBalance, CashPosting, Margin
from clearing.models.shortfalls import BuyIn, Shortfall, SuspendedTrade
from clearing.models.statements import Charge, EveningStatement, Run, Statement

__all__ = [
    "AllowanceBalance",
    "AllowancePosting",
    "BuyIn",
    "CashBalance",
    "CashPosting",
    "Charge",
    "EveningStatement",
    "Margin",
    "Run",
    "Shortfall",
    "Statement",
    "SuspendedTrade",
]
