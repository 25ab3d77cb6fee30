"""What one side pays the exchange for a trade, and the VAT on a fee."""

from dataclasses import dataclass

from exchange.rules.units import MILLI, WHOLE_BP, Unit, divide_half_up, value_milli


@dataclass(frozen=True, slots=True)
class Tariff:
    """`by_volume_grosze` is quoted like a price: for a MWh, a toe or an allowance."""

    unit: Unit
    by_volume_grosze: int
    by_value_bp: int

    def fee_grosze(self, price_grosze: int, quantity: int) -> int:
        """Both parts together, rounded once."""
        by_volume = value_milli(self.unit, self.by_volume_grosze, quantity) * WHOLE_BP
        by_value = value_milli(self.unit, price_grosze, quantity) * self.by_value_bp
        return divide_half_up(by_volume + by_value, MILLI * WHOLE_BP)


def vat_grosze(fee_grosze: int, rate_bp: int) -> int:
    return divide_half_up(fee_grosze * rate_bp, WHOLE_BP)
