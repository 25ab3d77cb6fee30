from datetime import date

import pytest
from django.db.models import Count, Sum

from clearing.futures.models import MarginCall
from clearing.models import Charge, Shortfall
from exchange.audit.report import audit
from exchange.markets.models import Suspension
from exchange.members.models import Member, Notice
from exchange.members.roles import Role
from exchange.publication.models import Result
from exchange.rules.orders import Validity
from exchange.rules.refusal import Refusal
from exchange.sandbox import demo
from exchange.sandbox import operations as sandbox
from exchange.sequencer import clock
from exchange.sequencer.models import Entry, ScheduledStep, Venue
from exchange.signin.queries import demo_users
from exchange.supervision.models import Flag
from exchange.trading import queries
from exchange.trading.models import CallAuction, Order, Trade
from exchange.web.navigation import attention
from otc.models import Deal
from registry.models import Block, Certificate, Seizure
from tests.support.exchange import GREEN, warsaw

pytestmark = pytest.mark.long

SUNDAY, OPENING_DAY = date(2027, 5, 30), "2027-05-25"


def distinct(rows, field):
    return set(rows.values_list(field, flat=True))


def test_a_demo_from_its_interrupted_first_start_to_a_later_one(ex, settings, caplog):
    """One test, as a history takes seconds to make. This one has a holiday and an expiry in it."""
    settings.DEMO = True

    def interrupt(line):
        if "%" in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        demo.prepare(interrupt, today=SUNDAY, days=0)
    assert Trade.objects.exists()

    lines = []
    demo.prepare(lines.append, today=SUNDAY, days=0)
    assert Venue.objects.get().clock_stopped_at is None
    sandbox.stop_clock()
    assert "100%" in lines[-2]
    assert warsaw(OPENING_DAY, "10:56") <= clock.now() < warsaw(OPENING_DAY, "10:58")
    assert not caplog.records
    has_one_of_everything()
    every_role_has_something_to_do()

    sandbox.move_clock(now=warsaw(OPENING_DAY, "11:30"))
    epoch, visitors_orders = Venue.objects.get().epoch, Order.objects.filter(member__in=["MAKLER", "WIATRAKI"])
    placed = visitors_orders.count()
    demo.prepare(lines.append)
    assert warsaw("2027-06-01", "10:56") <= clock.now() < warsaw("2027-06-01", "10:58")
    assert (Venue.objects.get().epoch, visitors_orders.count()) == (epoch, placed)
    assert queries.indicative(GREEN)
    assert not Notice.objects.exclude(mail_due_at=None).exists()
    assert all(audit().checked.values())


def has_one_of_everything():
    assert all("fictional" in name for name in distinct(Member.objects, "name"))
    assert not ScheduledStep.objects.filter(state="failed").exists()
    assert queries.indicative(GREEN)
    own = Order.objects.filter(member="MAKLER")
    assert distinct(own, "validity") == set(Validity)
    assert distinct(own, "status") >= {"open", "local", "waiting", "filled", "expired"}
    assert distinct(own, "account") >= {"MAKLER", "MAKLER-K1", "MAKLER-K2"}
    assert own.filter(price_grosze=None, filled__gt=0).exists()
    assert own.filter(trigger__isnull=False, filled__gt=0).exists()
    assert distinct(Trade.objects, "kind") >= {"auction", "continuous", "balancing", "delivery"}
    assert distinct(Trade.objects, "status") >= {"settled", "suspended", "cancelled"}
    assert Trade.objects.filter(seller_account="ANIMATOR-MM").exists()
    volumes = Result.objects.filter(instrument=GREEN, segment="session").aggregate(all=Sum("volume"), days=Count("id"))
    assert 60_000_000 < volumes["all"] // volumes["days"] < 150_000_000
    assert Result.objects.filter(instrument="EUA-2030").exclude(superseded_at=None).exists()
    assert any(call.low_grosze != call.high_grosze for call in CallAuction.objects.filter(kind="auction"))
    assert distinct(Deal.objects, "status") == {"accepted", "rejected", "withdrawn", "dropped"}
    assert distinct(Certificate.objects, "instrument") >= {GREEN, "PMOZE", "PMOZE-BIO", "PMEF", "PMEF_F", "PMEF-2027"}
    assert distinct(Block.objects, "status") == set(Block.Status)
    assert distinct(Seizure.objects, "status") == set(Seizure.Status)
    assert [one.closed_at is None for one in Shortfall.objects.order_by("id")] == [False, True]
    assert MarginCall.objects.exclude(met_at=None).exists()
    assert Charge.objects.filter(vat_grosze__gt=0).exists()
    assert Suspension.objects.get().ended_at
    assert distinct(Flag.objects, "kind") == {"self_trade", "otc_price", "dropped_deal"}
    assert not Notice.objects.exclude(mail_due_at=None).exists()
    assert max(Notice.objects.filter(read_at=None).values("user").annotate(n=Count("id")).values_list("n")) == (3,)


def every_role_has_something_to_do():
    offered = demo_users()
    assert {user.role for user in offered} == set(Role)
    assert [user.member_id for user in offered if user.member_id] == ["MAKLER", "WIATRAKI", "MAKLER", "ZAGRODA"]
    for user in offered:
        besides_notices = [link for link in attention(user) if not link.url.startswith("/notices")]
        assert besides_notices or user.role == Role.HOLDER, user.role


def test_a_real_exchange_is_never_made_a_demo(real_exchange):
    entries = Entry.objects.count()
    with pytest.raises(Refusal, match="not a sandbox"):
        demo.build()
    assert Entry.objects.count() == entries
