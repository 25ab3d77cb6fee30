"""An exchange with one of everything, nearly all of it the first member's."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from clearing import parameters as clearing
from exchange.markets.operations import enrolment
from exchange.members import keys
from exchange.members.models import ApiKey, Notice
from exchange.sequencer import clock
from exchange.sequencer.runner import sequenced
from exchange.signin.operations import links
from registry.models import Block, Holding
from tests.support import otc, supervision
from tests.support.control import broken
from tests.support.exchange import EUA, GREEN, MAY, NOV, WHITE, Exchange
from tests.support.membership import APPLICATION

# The second is the first's counterparty, and the third has nothing to do with either.
FIRST, SECOND, THIRD = "FIRSTCO", "SECONDCO", "THIRDCO"
# Every text that is the first member's own business holds its code, so that one search finds a leak.
PRIVATE = f"Private to {FIRST}"
# A Tuesday, then the May series' expiry and delivery, an OTC day, and the Tuesday on which the clock stops.
PAST, EXPIRY, DELIVERY, OTC_DAY, TODAY, TOMORROW = (f"2027-05-{day}" for day in (18, 20, 21, 24, 25, 26))
IN_BALANCING = "F-OZE_05-28"
STAFF = ("board", "operator", "registrar", "clearing", "supervisor")
# Besides each member's supervising broker, who goes by the member's code.
_USERS = {
    "broker": (FIRST, "broker"),
    "holder": (FIRST, "holder"),
    "other-broker": (THIRD, "broker"),
    "other-holder": (THIRD, "holder"),
}
_FILES = {
    "orders": (FIRST, f"instrument,side,quantity,unit,price,validity\n{GREEN},buy,1,MWh,20.00,gte\n"),
    "certificates": (
        "registrar",
        f"number,account,quantity,unit,issued_on,kind,article\nPL-9,{FIRST},1,toe,2026-11-18,efficiency,20\n",
    ),
    "collateral": ("clearing", f"member,amount\n{FIRST},1.00\n"),
    "members": ("board", "code,name\nFIFTHCO,Fifth (fictional)\n"),
}


def upload(kind):
    return SimpleUploadedFile(f"{FIRST}.csv", _FILES[kind][1].encode())


class Everything(Exchange):
    """`objects` holds the ids and codes that addresses need; `read_only_keys` has one for each of `keys`."""

    def __init__(self):
        super().__init__(PAST, "07:00", members=[FIRST, SECOND, THIRD])
        self.objects = {"first": FIRST, "past": PAST, "today": TODAY, "tomorrow": TOMORROW, "eua": EUA, "green": GREEN}
        self.objects |= {"future": NOV, "balancing": IN_BALANCING}
        self._people()
        self._membership()
        self._register()
        self._past_week()
        self._supervision()
        self._today()
        self._control()
        self._imports()
        self._personal()

    def user(self, who):
        return super().user(f"{_USERS[who][0]} {who}" if who in _USERS else who)

    def _keep(self, name, who, path, /, **body):
        self.objects[name] = self.post(who, path, **body)["id"]

    def _keep_first(self, name, who, path):
        self.objects[name] = self.all(who, path)[0]["id"]

    def _people(self):
        with sequenced(None) as turn:
            for who, (member, role) in _USERS.items():
                details = {"email": f"{who}@{member}.example", "name": f"{member} {who}", "language": "en"}
                user = enrolment.add_user(turn, role=role, member=member, **details)
                self.keys[who] = keys.issue(user, name=member)[1]
        self.read_only_keys = {who: keys.issue(self.user(who), name="reports", read_only=True)[1] for who in self.keys}

    def _membership(self):
        self.patch("board", f"/members/{FIRST}", brokerage_house=True, address=PRIVATE, reason="Licence shown")
        self.objects["account"] = self.post(FIRST, "/accounts", code=f"{FIRST}-1", name=PRIVATE)["code"]
        self._keep("application", None, "/applications", **APPLICATION)
        self.post("board", "/members", code="FOURTHCO", name="Fourth (fictional)")
        self.post("board", "/members/FOURTHCO/admissions/RIF/request")
        self.post("board", "/members/FOURTHCO/admissions/RIF/confirm", requirement="undertaking", note="Signed")
        self.post("board", "/members", code="FARMCO", name="Farm (fictional)")
        farmer = {"member": "FARMCO", "role": "holder", "name": "Farmer", "email": "farmer@farm.example"}
        self.objects["token"] = self.post("registrar", "/users", **farmer)["invitation_link"].rpartition("/")[2]
        self.objects |= {"applicant": "FOURTHCO", "farm": "FARMCO", "farmer": self.user("Farmer").pk}

    def _register(self):
        number = f"{FIRST}-WHITE"
        self._keep("certificate", "registrar", "/certificates", **self._certificate(number))
        self.certify(SECOND, 1_000_000)
        self._keep("block", "holder", "/blocks", certificate=number, quantity=100)
        redeemed = self.post(FIRST, "/blocks", certificate=number, quantity=50)
        self.post("registrar", f"/blocks/{redeemed['id']}/redeem", quantity=40, decision=PRIVATE)
        self._keep("seizure", "registrar", "/seizures", account=FIRST, certificate=number, quantity=10, reason=PRIVATE)
        self.objects["verification"] = Block.objects.get(pk=self.objects["block"]).verification_code
        self.objects["holding"] = Holding.objects.get(account=FIRST).pk

    @staticmethod
    def _certificate(number):
        terms = {"quantity": 100_000, "issued_on": "2026-11-16", "kind": "efficiency", "article": 20}
        return {"number": number, "account": FIRST, **terms}

    def _past_week(self):
        """Leaves the first member with settled trades, a delivery that it cannot make, and an overdue margin call."""
        supervision.set_parameter(clearing.FEE_BY_VALUE["RPM"].key, 10)
        for code, price in {MAY: "100.00", NOV: "110.00", IN_BALANCING: "120.00", EUA: "300.00"}.items():
            self.patch("board", f"/instruments/{code}", reference_price=price)
        self.post("clearing", "/collateral", member=FIRST, amount="1000.00", note=PRIVATE)
        self.deposit(SECOND, "1000000.00")
        self.post("clearing", "/allowances", account=FIRST, instrument=EUA, quantity=1000, note=PRIVATE)
        self.at(PAST, "10:00")
        self.trade(SECOND, FIRST, 1000, "2000.00", WHITE)
        self.at(PAST, "13:10")
        self.trade(FIRST, SECOND, 2000, "30.00")
        self.trade(SECOND, FIRST, 10, "301.00", EUA)
        self.trade(SECOND, FIRST, 1, "100.00", MAY)
        self.trade(FIRST, SECOND, 3, "110.00", NOV)
        self.at(OTC_DAY, "10:00")
        self.objects["accepted_deal"] = otc.agree(self, FIRST, "sell", 100, "2010.00", SECOND, instrument=WHITE)["id"]
        self.call("board", "PUT", f"/calendar/{TODAY}/OTC", {"reason": "Before a holiday"})
        self._keep_first("shortfall", FIRST, "/shortfalls")
        self.objects["suspended_trade"] = self.all(FIRST, "/suspended-trades")[0]["trade"]
        self._keep_first("margin_call", FIRST, "/margin-calls")

    def _supervision(self):
        agreement = supervision.agree(self, member=FIRST, account=f"{FIRST}-MM")
        self.post("clearing", f"{agreement}/confirm")
        self.objects["agreement"] = int(agreement.rpartition("/")[2])
        details = dict.fromkeys(("entity", "activity", "approval"), PRIVATE)
        self._keep("hedging", FIRST, "/hedging-applications", **details)
        supervision.hedging_code(self, FIRST)
        self._keep("position_limit", "board", "/position-limits", instrument=EUA, quantity=5, decision="KNF 2/2027")
        self.call(FIRST, "PUT", "/order-defaults", {"execution": PRIVATE})

    def _today(self):
        with broken("review_session", "OTC"):
            self.at(TODAY, "12:00")
        self.objects["order"] = self.buy(FIRST, 1000, "29.00")["id"]
        self.objects["local_order"] = self.buy(FIRST, 1000, "28.00", local=True)["id"]
        self.sell(SECOND, 1000, "31.00")
        self.sell(FIRST, 5, "305.00", EUA)
        self.objects["deal"] = otc.propose(self, FIRST, "sell", 100, "2020.00", SECOND, instrument=WHITE)["id"]
        self.objects["offer"] = otc.propose(self, SECOND, "sell", 100, "30.00", FIRST)["id"]
        terms = {"instrument": GREEN, "quantity": 400, "price": "35.00", "seller": f"OTC-{SECOND}", "day": "2027-05-28"}
        self._keep("extra_deal", FIRST, "/otc-extra-deals", **terms)
        for name, asker in [("request", FIRST), ("their_request", SECOND), ("consented_request", FIRST)]:
            self._keep(name, asker, "/cancellation-requests", trade=self._allowance_trade(), error="price")
        self.post(SECOND, f"/cancellation-requests/{self.objects['consented_request']}/answer", consent=True)
        self._keep(
            "annulment", "board", "/annulments/band-malfunction", trades=[self._allowance_trade()], reason="Fault"
        )
        self.objects["trade"] = self._allowance_trade()
        self._keep("circumstances", FIRST, "/exceptional-circumstances", market="RIF", reason=PRIVATE)
        terms = {"instrument": NOV, "side": "sell", "quantity": 1, "price": "112.00", "validity": "fak"}
        call = f"/margin-calls/{self.objects['margin_call']}"
        self.objects["close_out"] = self.post("operator", f"{call}/close-outs", reason=PRIVATE, **terms)["order"]["id"]
        self.trade(FIRST, SECOND, 1, "130.00", IN_BALANCING)

    def _allowance_trade(self):
        self.trade(SECOND, FIRST, 2, "302.00", EUA)
        return self.trades("id")[-1][0]

    def _control(self):
        until = {"until": f"{TODAY}T13:00", "reason": "A technical fault"}
        self._keep("suspension", "board", "/suspensions", instrument="PMOZE", requested_by="clearing", **until)
        self._keep("suspension_request", "clearing", "/suspension-requests", instrument="PMOZE-BIO", **until)
        self._keep("removal_request", FIRST, "/removal-requests", reason=PRIVATE)
        change = {"value": "16:00", "holds_from": "2027-06-15", "reason": "Resolution 3/2027"}
        self._keep("setting_change", "board", "/settings/clearing.time/changes", **change)
        self.patch("board", f"/instruments/{NOV}", static_band_percent="25", agreement="A letter", **until)
        self.call("operator", "PUT", f"/throttles/{FIRST}", {"orders_per_second": 1000, "reason": PRIVATE})
        self.call("board", "PUT", "/consulted-members", {"members": [FIRST]})
        self.post("board", "/announcements", title_pl="Przerwa", body_pl="W sobotę rano.", notify_members=True)
        self.at(TODAY, "12:03")
        self._keep_first("step", "board", "/steps?state=failed")
        self._keep_first("flag", "board", "/flags")

    def _imports(self):
        for kind, (who, _rows) in _FILES.items():
            headers = {"Authorization": f"Bearer {self.keys[who]}"}
            body = {"kind": kind, "file": upload(kind), "reason": "A batch"}
            sent = Client().post("/api/v1/imports", body, headers=headers).json()
            assert sent.get("status") == "ready", sent
            self.objects[f"{kind}_import"] = sent["id"]

    def _personal(self):
        for who in self.keys:
            texts = {"en": "Welcome", "pl": "Witamy"}
            Notice.objects.create(user=self.user(who), at=clock.now(), kind="welcome", subjects=texts, bodies=texts)
        self.objects["user"] = self.user("broker").pk
        self.objects["key"] = ApiKey.objects.filter(user=self.user("broker")).earliest("pk").pk
        self.objects["notice"] = self._notice_of(self.user("broker"))

    def objects_of(self, who):
        """`objects`, with a notice and a key of this user's own."""
        user = self.user(who or FIRST)
        return self.objects | {"own_notice": self._notice_of(user), "own_key": user.api_keys.earliest("pk").pk}

    @staticmethod
    def _notice_of(user):
        return Notice.objects.filter(user=user).exclude(kind=links.LETTER).latest("pk").pk
