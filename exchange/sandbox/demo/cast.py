"""The demo's members. All are invented, and their users are named by role."""

from dataclasses import dataclass

from exchange.rules.markets import RIF, RPM, RTPM
from exchange.rules.orders import BUY, SELL, Side


@dataclass(frozen=True)
class DemoMember:
    code: str
    name: str
    markets: tuple[str, ...] = (RPM, RIF, RTPM)
    # The side that it takes on RPM. None means either.
    leaning: Side | None = None


# Visitors sign in as these three members' users, so the simulation acts for them only while it builds the history.
HOUSE = DemoMember("MAKLER", "Dom Maklerski Na Niby")
PRODUCER = DemoMember("WIATRAKI", "Zmyślone Wiatraki", (RPM, RTPM), SELL)
SMALL_FARM = DemoMember("ZAGRODA", "Wiatrak Za Siódmą Górą", ())

PLANT = DemoMember("ELEKTRO", "Urojona Elektrownia", leaning=SELL)
BIOGAS = DemoMember("BIOGAZ", "Bajkowa Biogazownia", (RPM,), SELL)
SUPPLIER = DemoMember("PRAD", "Rzekomy Sprzedawca Prądu", leaning=BUY)
MILL = DemoMember("HUTA", "Nieistniejąca Huta", leaning=BUY)
TRADER = DemoMember("HANDEL", "Domniemany Handel Energią")
# The members whose ordinary orders fill the books.
CROWD = (PLANT, BIOGAS, SUPPLIER, MILL, TRADER)

MAKER = DemoMember("ANIMATOR", "Umowny Animator Rynku", (RIF, RTPM))
# Short of rights and of cash, so it is the one that gets into trouble.
NEWCOMER = DemoMember("SLONCE", "Wyśniona Farma Słoneczna", (RPM, RTPM))
SIMULATED = (*CROWD, MAKER, NEWCOMER)
MEMBERS = (HOUSE, PRODUCER, SMALL_FARM, *SIMULATED)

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
