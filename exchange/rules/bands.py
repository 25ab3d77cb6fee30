"""Price bands."""

from dataclasses import dataclass

from exchange.rules.units import MAX_PRICE_GROSZE, WHOLE_BP


@dataclass(frozen=True, slots=True)
class Band:
    low_grosze: int
    high_grosze: int

    def __contains__(self, price_grosze: int) -> bool:
        return self.low_grosze <= price_grosze <= self.high_grosze


def band(reference_grosze: int | None, width_bp: int | None) -> Band | None:
    """The edges are rounded inward, and stay among the valid prices."""
    if reference_grosze is None or width_bp is None:
        return None
    reach = reference_grosze * width_bp // WHOLE_BP
    return Band(max(1, reference_grosze - reach), min(MAX_PRICE_GROSZE, reference_grosze + reach))


def dynamic_band(last_grosze: int | None, reference_grosze: int | None, width_bp: int | None) -> Band | None:
    """Around the session's last trade, and before the first one around the reference price."""
    return band(last_grosze or reference_grosze, width_bp)
