"""What must hold after a run. The callers' own memory is the witness, not the exchange's receipts."""

from collections import Counter
from itertools import pairwise, zip_longest

from tests.faults.cluster import Fault

_IDENTITIES = {
    **dict.fromkeys(
        ("order.placed", "order.modified", "order.cancelled"),
        lambda entry: (entry["order"], entry["quantity"], entry["price_grosze"]),
    ),
    **dict.fromkeys(("block.made", "block.redeemed", "block.released"), lambda entry: entry["id"]),
    **dict.fromkeys(("otc.proposed", "otc.confirmed"), lambda entry: entry["deal"]),
    **dict.fromkeys(("cash.deposit", "cash.withdrawal"), lambda entry: (entry["member"], entry["amount_grosze"])),
    "order.refused": lambda entry: entry["code"],
    "certificate.recorded": lambda entry: entry["number"],
}
_BY_AUTHOR = """
    SELECT kind, member, "order", data FROM markets_entry
    WHERE author = (SELECT email FROM members_user WHERE name = %s) AND kind = ANY(%s)
    -- The exchange itself cancels what is left of a fill-and-kill order, and gives a reason.
    AND NOT (kind = 'order.cancelled' AND data ? 'reason') ORDER BY seq
"""
_BEYOND_COVER = """
    SELECT member_id FROM trading_cashcover WHERE open_buys_milli + unsettled_milli > limit_grosze * 1000
    UNION SELECT account_id FROM trading_stockcover WHERE open_sells + unsettled_sales > held + unsettled_purchases
"""


def require_each_command_once(database, crowd):
    for caller in crowd.callers:
        entries = database.execute(_BY_AUTHOR, [caller.name, list(_IDENTITIES)])
        journalled = [
            (kind, _IDENTITIES[kind](data | {"member": member, "order": order}))
            for kind, member, order, data in entries
        ]
        for place, (told, found) in enumerate(zip_longest(caller.told, journalled), 1):
            if told != found:
                raise Fault(f"answer {place} to {caller.name} was {told}, but the journal has {found}")
    for contradiction in crowd.contradictions:
        raise Fault(contradiction)


def require_cover(database):
    """The audit shows that these totals are true."""
    for (code,) in database.execute(_BEYOND_COVER):
        raise Fault(f"{code} is beyond its cover")


def require_each_step_once(database, opened_at, now):
    from exchange.markets.reference import Reference
    from exchange.markets.steps import START_DAY
    from exchange.rules.calendar import day_of, days, moment
    from exchange.sequencer import timetable

    reference, due = Reference(), set()
    for day in days(day_of(opened_at), day_of(now)):
        due.add((START_DAY.name, "", moment(day)))
        for step in timetable.steps().values():
            due |= {(step.name, slot.subject, slot.at) for slot in (step.plan(reference, day) if step.plan else ())}
    due = {slot for slot in due if opened_at <= slot[2] <= now}
    ran = Counter(
        database.execute("SELECT data->>'step', data->>'subject', at FROM markets_entry WHERE kind = 'step.ran'")
    )
    for slot in sorted(due | set(ran)):
        if ran[slot] != 1:
            raise Fault(f"the step {slot} ran {ran[slot]} times")
    left = "SELECT step, state, error FROM markets_appointment WHERE state <> 'done' AND due_at <= %s"
    for step in database.execute(left, [now]):
        raise Fault(f"a step is not done: {step}")
    for (_, earlier), (seq, later) in pairwise(database.execute("SELECT seq, at FROM markets_entry ORDER BY seq")):
        if later < earlier:
            raise Fault(f"journal entry {seq} was due before a command that came ahead of it")
