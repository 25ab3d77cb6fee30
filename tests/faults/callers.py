"""Members and staff who send commands over HTTP, each until it has an answer, and remember what they were told."""

import json
import random
import threading
import time
from collections import Counter, deque
from http.client import HTTPConnection, HTTPException

from tests.faults.cluster import Fault

GREEN = "PMOZE_A"
MEMBERS = "ABCDEF"
BATCH = 50
# Of the answered requests, this share is sent once more, as if the answer had been lost on its way.
DOUBTED = 0.05
_CERTIFICATE = {"kind": "renewable", "source": "wind", "issued_on": "2026-11-16"}
_CERTIFICATE |= {"production_start": "2026-08-01", "production_end": "2026-08-31"}
_ORDER_EVENTS = {"place": "order.placed", "modify": "order.modified", "cancel": "order.cancelled"}


class Crowd:
    """The callers send as many commands as they have been allowed, and then wait."""

    def __init__(self, keys, ports, seed):
        self.ports, self.dealing = ports, False
        self.counts, self.faults, self.contradictions = Counter(), [], []
        self.proposals, self.blocks = {code: deque() for code in MEMBERS}, deque()
        self.allowed = self.begun = self.answered = 0
        self.changed, self.leaving = threading.Condition(), False
        self.callers = [Member(self, code, keys[code], seed) for code in MEMBERS]
        self.callers += [Registrar(self, "registrar", keys["registrar"], seed)]
        self.callers += [Cashier(self, "clearing", keys["clearing"], seed)]

    def __enter__(self):
        for caller in self.callers:
            caller.start()
        return self

    def __exit__(self, *_details):
        with self.changed:
            self.leaving = True
            self.changed.notify_all()

    def allow(self, commands):
        with self.changed:
            self.allowed = max(self.allowed, self.begun) + commands
            self.changed.notify_all()

    def count(self, name, number=1):
        with self.changed:
            self.counts[name] += number

    def has_reached(self, commands):
        if self.faults:
            raise self.faults[0]
        return self.answered >= commands

    def is_idle(self):
        return self.has_reached(max(self.allowed, self.begun))


class Caller(threading.Thread):
    """`told` is what the journal must hold by this author, in this order and with nothing between."""

    pause_seconds = 0

    def __init__(self, crowd, name, key, seed):
        super().__init__(name=name, daemon=True)
        self.crowd, self.key, self.told, self.requests = crowd, key, [], 0
        self.random, self._routes = random.Random(f"{seed} {name}"), random.Random(f"{seed} {name} routes")

    def run(self):
        crowd = self.crowd
        try:
            while True:
                with crowd.changed:
                    crowd.changed.wait_for(lambda: crowd.leaving or crowd.begun < crowd.allowed)
                    if crowd.leaving:
                        return
                    size, act = self.choose()
                    crowd.begun += size
                act()
                with crowd.changed:
                    crowd.answered += size
                    crowd.counts["commands in batches" if size > 1 else "single commands"] += size
                time.sleep(self.pause_seconds)
        except Exception as error:
            crowd.faults.append(error)

    def send(self, path, body, method="POST"):
        """The answer: an object, or a refusal with its `code`."""
        self.requests += 1
        request = method, f"/api/v1{path}", json.dumps(body)
        answer, replayed = self._until_answered(request)
        self.crowd.count("requests")
        self.crowd.count("requests that had committed when their answer was lost", replayed)
        if self._routes.random() < DOUBTED:
            self.crowd.count("answered requests sent again on purpose")
            if (second := self._until_answered(request)[0]) != answer:
                self.crowd.contradictions.append(f"one key got two answers: {str(answer)[:80]} and {str(second)[:80]}")
        return answer

    def _until_answered(self, request):
        headers = {"Authorization": f"Bearer {self.key}", "Idempotency-Key": str(self.requests)}
        while not self.crowd.leaving:
            if ports := self.crowd.ports():
                node = HTTPConnection("127.0.0.1", self._routes.choice(ports), timeout=150)
                try:
                    node.request(*request, headers | {"Content-Type": "application/json"})
                    response = node.getresponse()
                    text = response.read()
                except (OSError, HTTPException):
                    self.crowd.count("attempts that were cut off")
                else:
                    if response.status < 500:
                        return json.loads(text), response.getheader("Idempotent-Replayed") == "true"
                    if response.status != 503:
                        raise Fault(f"{request[0]} {request[1]} got the status {response.status}")
                    self.crowd.count("attempts that got 503")
                finally:
                    node.close()
            time.sleep(0.1)
        raise Fault("the run ended before the answer came")

    def note(self, answer, kind, identity):
        """Returns whether the command was accepted."""
        if "code" in answer:
            self.crowd.count("commands refused")
            self.crowd.count("commands refused for want of cover", answer["code"].startswith("insufficient_"))
            if kind.startswith("order."):
                self.told.append(("order.refused", answer["code"]))
            return False
        self.told.append((kind, identity(answer)))
        return True


def by_id(answer):
    return answer["id"]


def grosze(amount):
    return int(amount.replace(".", ""))


class Member(Caller):
    def __init__(self, *details):
        super().__init__(*details)
        self.resting = []

    def choose(self):
        luck = self.random.random()
        if luck < 0.12:
            return BATCH, self.send_batch
        if luck < 0.17:
            return 1, self.block
        if self.crowd.dealing and luck < 0.32:
            return 1, self.confirm if self.crowd.proposals[self.name] else self.propose
        return 1, self.send_order

    def _terms(self):
        # Whole MWh, so that no value is rounded and cover holds to the grosz.
        quantity, price = self.random.randint(1, 5) * 1000, self.random.randint(9700, 10300)
        return {"quantity": quantity, "price": f"{price // 100}.{price % 100:02}"}

    def _side(self):
        return {"instrument": GREEN, "side": self.random.choice(["buy", "sell"])}

    def _order_command(self):
        luck = self.random.random()
        if self.resting and luck < 0.4:
            order = self.resting.pop(self.random.randrange(len(self.resting)))
            return (
                {"action": "cancel", "id": order} if luck < 0.3 else {"action": "modify", "id": order} | self._terms()
            )
        validity = self.random.choice(["gte"] if self.crowd.dealing else ["gte", "day", "day", "day", "fak"])
        return {"action": "place", "validity": validity} | self._side() | self._terms()

    def _note_order(self, action, answer):
        accepted = self.note(
            answer, _ORDER_EVENTS[action], lambda one: (one["id"], one["quantity"], grosze(one["price"]))
        )
        if accepted and answer["status"] == "open":
            self.resting.append(answer["id"])

    def send_order(self):
        body = self._order_command()
        action, order = body.pop("action"), body.pop("id", None)
        path = {"place": "/orders", "modify": f"/orders/{order}", "cancel": f"/orders/{order}/cancel"}[action]
        self._note_order(action, self.send(path, body, "PATCH" if action == "modify" else "POST"))

    def send_batch(self):
        commands = [self._order_command() for _ in range(BATCH)]
        for command, answer in zip(
            commands, self.send("/orders/batch", {"commands": commands})["results"], strict=True
        ):
            self._note_order(command["action"], answer)

    def block(self):
        answer = self.send(
            "/blocks", {"certificate": f"{self.random.choice([self.name] * 9 + [*MEMBERS])}-0", "quantity": 1000}
        )
        if self.note(answer, "block.made", by_id):
            self.crowd.blocks.append(answer["id"])

    def propose(self):
        other, cleared = self.random.choice(MEMBERS.replace(self.name, "")), self.random.random() < 0.5
        deal = {"cleared": cleared, "counterparty": f"OTC-{other}" if cleared else other}
        answer = self.send("/otc-deals", deal | self._side() | self._terms())
        if self.note(answer, "otc.proposed", by_id):
            self.crowd.proposals[other].append(answer["id"])

    def confirm(self):
        deal = self.crowd.proposals[self.name].popleft()
        self.note(self.send(f"/otc-deals/{deal}/confirm", {"version": 1}), "otc.confirmed", by_id)


class Registrar(Caller):
    pause_seconds = 0.2

    def choose(self):
        return 1, self.decide if self.crowd.blocks and self.random.random() < 0.8 else self.record

    def record(self, account=None, number=None, quantity=2000):
        account = account or self.random.choice(MEMBERS)
        number = f"{account}-{self.requests + 1 if number is None else number}"
        answer = self.send("/certificates", _CERTIFICATE | {"number": number, "account": account, "quantity": quantity})
        self.note(answer, "certificate.recorded", lambda one: one["number"])

    def decide(self):
        block = self.crowd.blocks.popleft()
        if self.random.random() < 0.5:
            answer = self.send(f"/blocks/{block}/redeem", {"quantity": 1000, "decision": f"URE {block}"})
            self.note(answer, "block.redeemed", by_id)
        else:
            self.note(self.send(f"/blocks/{block}/release", {}), "block.released", by_id)


class Cashier(Caller):
    pause_seconds = 0.5

    def choose(self):
        return 1, lambda: self.transfer(self.random.choice(MEMBERS), self.random.choice([-300, 400]))

    def transfer(self, member, zloty):
        answer = self.send("/collateral", {"member": member, "amount": f"{zloty}.00"})
        self.note(answer, "cash.deposit" if zloty > 0 else "cash.withdrawal", lambda _one: (member, zloty * 100))


def endow(crowd):
    """Little enough that members often reach the end of their cover. Call before allowing any command."""
    *_members, registrar, cashier = crowd.callers
    for code in MEMBERS:
        registrar.record(code, 0, 150_000)
        cashier.transfer(code, 15_000)
