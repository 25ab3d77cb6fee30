from functools import partial
from statistics import median

from benchmarks import market
from benchmarks.measuring import Target, figure, interleaved, seconds_of
from exchange.imports.examination import examine, open_table
from exchange.imports.files.cells import Style
from exchange.imports.kinds import kind_for
from exchange.imports.operations import stages
from exchange.rules.orders import Side
from exchange.sequencer.runner import sequenced
from exchange.trading.models import Trade
from exchange.trading.store import read_state
from registry.models import Certificate

TENFOLD, MINUTE = Target(12, "×"), Target(60, "s")
_HEADER = "number,account,quantity,unit,issued_on,kind,source,production_start,production_end"


def _collect(rows):
    """Equal orders that all cross. Half an order at the front puts the sides out of step, so each trades twice."""
    for number, member in enumerate(market.MEMBERS):
        side, sign = (Side.BUY, 1) if number % 2 else (Side.SELL, -1)
        prices = [market.MIDDLE_GROSZE + sign * (place % 500) for place in range(rows // len(market.MEMBERS))]
        market.place_all(member, [(side, 2000, price) for price in prices])
    market.place_all(market.MEMBERS[0], [(Side.SELL, 1000, 1)])


def _import(rows):
    lines = (
        f"PL-{row},{market.MEMBERS[row % 8]},{1 + row},rights,2026-11-16,renewable,wind,2026-08-01,2026-08-31"
        for row in range(rows)
    )
    content, by, style = "\n".join([_HEADER, *lines]).encode(), market.user("registrar"), Style()
    kind = kind_for(by, "certificates")
    table = open_table(kind, content, style)
    found = examine(kind, by, table, lambda _rows: None)
    stages.commit(stages.new_import(kind, by, "certificates.csv", table, style, ""), by, found)


def _day(lab, template, rows):
    with lab.copy_of(template):
        # A running process holds the book already.
        with sequenced(None) as turn:
            read_state(turn)
        auction = seconds_of(lambda: market.go_to(market.TODAY, 11))
        market.go_to(market.TODAY, 14, 59)
        clearing = seconds_of(lambda: market.go_to(market.TODAY, 15))
        importing = seconds_of(lambda: _import(rows))
        done = (
            Trade.objects.filter(status="settled").count(),
            Certificate.objects.filter(number__startswith="PL").count(),
        )
        if done != (rows, rows):
            raise RuntimeError(f"{done[0]} trades were settled and {done[1]} certificates recorded, not {rows}")
    return auction, clearing, importing


def run(lab):
    sizes, base = lab.size((10_000, 100_000), quick=(400, 4000)), market.before_the_auction(lab)
    days = {
        rows: partial(_day, lab, lab.prepared(f"collected_{rows}", partial(_collect, rows), base=base), rows)
        for rows in sizes
    }
    results = interleaved(days, lab.size(5, quick=1))
    few, many = ([*map(median, zip(*rounds, strict=True))] for rounds in results.values())
    works = "auction, orders and as many trades", "clearing run, trades", "import, certificates"
    for work, short, long in zip(works, few, many, strict=True):
        yield figure(f"{work}: {sizes[0]:,}", short, "s")
        yield figure(f"{work}: {sizes[1]:,}", long, "s")
        yield TENFOLD.judge("the larger ÷ the smaller", long / short)
    yield MINUTE.judge("the larger auction, committed", many[0])
