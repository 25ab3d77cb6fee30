from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.markets.parameters import Measure, Parameter, declare
from exchange.rules.markets import RIF, RPM, RTPM
from exchange.rules.units import WHOLE_BP, Unit

CLEARING_TIME = declare(
    "clearing.time",
    _("Time of the clearing run"),
    Measure.MINUTE_OF_DAY,
    default=15 * 60,
    within=(14 * 60 + 30, 18 * 60),
)


def _amount(key: str, label: StrOrPromise) -> Parameter:
    return declare(f"fees.{key}", label, Measure.GROSZE, default=0, within=(0, 1_000_000))


def _share(key: str, label: StrOrPromise, highest_bp: int = 1000) -> Parameter:
    return declare(f"fees.{key}", label, Measure.BASIS_POINTS, default=0, within=(0, highest_bp))


FEE_BY_VOLUME = {
    Unit.KWH: _amount("per_mwh", _("Fee for each MWh of renewable rights")),
    Unit.MILLI_TOE: _amount("per_toe", _("Fee for each toe of efficiency rights")),
    Unit.ALLOWANCE: _amount("per_allowance", _("Fee for each allowance")),
    Unit.CONTRACT: _amount("per_futures_mwh", _("Fee for each MWh of futures")),
}
FEE_BY_VALUE = {
    RPM: _share("rpm_value", _("RPM: fee on a trade's value")),
    RIF: _share("rif_value", _("RIF: fee on a trade's value")),
    RTPM: _share("rtpm_value", _("RTPM: fee on a trade's value")),
}
EXCESS_ORDER_FEE = _amount("excess_order", _("Fee for each order above a member's allowed rate"))
VAT = _share("vat", _("VAT on fees"), WHOLE_BP)
