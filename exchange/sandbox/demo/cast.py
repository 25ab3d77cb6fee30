"""The demo's firms. All are invented, and their users are named by role."""

from dataclasses import dataclass

from exchange.rules.markets import RIF, RPM, RTPM
from exchange.rules.orders import BUY, SELL, Side


@dataclass(frozen=True)
class Firm:
    code: str
    name: str
    markets: tuple[str, ...] = (RPM, RIF, RTPM)
    # The side that it takes in property rights. A trader takes either.
    leaning: Side | None = None


# A visitor signs in for these three, so they act only in the history.
HOUSE = Firm("MAKLER", "Dom Maklerski Na Niby")
PRODUCER = Firm("WIATRAKI", "Zmyślone Wiatraki", (RPM, RTPM), SELL)
SMALL_FARM = Firm("ZAGRODA", "Wiatrak Za Siódmą Górą", ())

PLANT = Firm("ELEKTRO", "Urojona Elektrownia", leaning=SELL)
BIOGAS = Firm("BIOGAZ", "Bajkowa Biogazownia", (RPM,), SELL)
SUPPLIER = Firm("PRAD", "Rzekomy Sprzedawca Prądu", leaning=BUY)
MILL = Firm("HUTA", "Nieistniejąca Huta", leaning=BUY)
TRADER = Firm("HANDEL", "Domniemany Handel Energią")
CROWD = (PLANT, BIOGAS, SUPPLIER, MILL, TRADER)

MAKER = Firm("ANIMATOR", "Umowny Animator Rynku", (RIF, RTPM))
# Short of rights and of cash, so it is the one that gets into trouble.
NEWCOMER = Firm("SLONCE", "Wyśniona Farma Słoneczna", (RPM, RTPM))
SIMULATED = (*CROWD, MAKER, NEWCOMER)
FIRMS = (HOUSE, PRODUCER, SMALL_FARM, *SIMULATED)

MAKER_ACCOUNT = "ANIMATOR-MM"
MAKER_LEAST_QUANTITY = 500
FARM_ACCOUNT = "MAKLER-K1"
HEAT_ACCOUNT = "MAKLER-K2"
HYDRO_ACCOUNT = "MAKLER-K3"
CLIENTS = {
    FARM_ACCOUNT: SMALL_FARM.name,
    HEAT_ACCOUNT: "Ciepłownia Z Bajki",
    HYDRO_ACCOUNT: "Wydumana Elektrownia Wodna",
}


def fictional(name: str) -> str:
    return f"{name} (fikcyjna / fictional)"


def otc_code(member: str) -> str:
    return f"OTC-{member}"
