from exchange.membership.operations import users
from exchange.sequencer.models import Entry, IdempotencyRecord
from tests.support import otc
from tests.support.exchange import FRI, MAY, MON, TUE, pick, refusal
from tests.support.membership import is_signed_in, join, page_of, send, shown, sign_in

LICENSED = {"licence_number": "1234"}


def test_a_supervising_broker_manages_its_own_firm_alone(ex):
    new = {"email": "New@A.example", "name": "New", "role": "broker"}
    with refusal("requirements_not_met"):
        ex.post("A", "/users", **new)
    for beyond in [{"role": "board"}, {"exam_passed_on": MON}]:
        with refusal("forbidden"):
            ex.post("A", "/users", **new | LICENSED | beyond)
    with refusal("not_found"):
        ex.post("A", "/users", **new, member="B")
    user = ex.post("A", "/users", **new, **LICENSED)["user"]
    assert pick(user, "email", "member", "invited") == ("new@a.example", "A", True)
    assert [user["name"] for user in ex.all("A", "/users")] == ["A", "New"]
    for action in ("revoke", "invite", "unlock", "reset-second-factor"):
        with refusal("not_found"):
            ex.post("B", f"/users/{user['id']}/{action}")
    with refusal("invalid"):
        ex.patch("A", f"/users/{user['id']}", role="board")
    with refusal("invalid"):
        ex.patch("board", f"/users/{user['id']}", exam_passed_on=FRI, reason="Ahead of time")
    with refusal("duplicate"):
        ex.post("B", "/users", **new, **LICENSED)


def test_a_firm_keeps_a_supervising_broker(ex):
    head = f"/users/{ex.user('A').pk}"
    with refusal("not_allowed"):
        ex.post("board", f"{head}/revoke", reason="Left")
    with refusal("not_allowed"):
        ex.patch("A", head, role="holder")
    join(ex, "deputy", "supervising_broker", "A", **LICENSED)
    assert ex.patch("deputy", head, role="holder")["role"] == "holder"
    with refusal("unauthenticated"):
        ex.get("A", "/me")


def test_the_only_supervising_broker_of_a_firm_not_yet_admitted_can_leave_but_not_become_a_broker(ex):
    ex.post("board", "/members", code="N", name="Newcomer")
    head = f"/users/{join(ex, 'head', 'supervising_broker', 'N').pk}"
    with refusal("not_allowed"):
        ex.patch("head", head, role="broker")
    assert ex.patch("head", head, role="holder")["role"] == "holder"


def test_neither_inviting_nor_restoring_takes_a_firm_over_its_limit(ex, monkeypatch):
    def invite(name):
        return ex.post("A", "/users", email=f"{name}@a.example", name=name, role="holder")["user"]

    monkeypatch.setattr(users, "MOST_PER_MEMBER", 2)
    first = invite("first")
    with refusal("not_allowed"):
        invite("second")
    ex.post("A", f"/users/{first['id']}/revoke")
    invite("second")
    with refusal("not_allowed"):
        ex.post("A", f"/users/{first['id']}/restore")


def test_the_last_board_user_stays_until_another_has_joined(ex):
    own = f"/users/{ex.user('board').pk}"
    ex.post("board", "/users", email="pending@exchange.example", name="Pending", role="board")
    with refusal("not_allowed"):
        ex.post("board", f"{own}/revoke", reason="Retired")
    with refusal("not_allowed"):
        ex.patch("board", own, role="operator", reason="Moved")
    join(ex, "chair", "board")
    with refusal("invalid"):
        ex.post("chair", f"{own}/revoke")
    assert not ex.post("chair", f"{own}/revoke", reason="Retired")["active"]


def test_a_revoked_users_sign_ins_and_keys_end_for_good(ex):
    broker = join(ex, "broker", "broker", "A", **LICENSED)
    browser, other_browser = sign_in(broker)[0], sign_in(broker)[0]
    with refusal("wrong_state"):
        ex.post("A", f"/users/{broker.pk}/invite")
    ex.post("A", f"/users/{broker.pk}/revoke")
    assert not is_signed_in(browser)
    assert not is_signed_in(sign_in(broker)[0])
    ex.post("A", f"/users/{broker.pk}/restore")
    assert not is_signed_in(other_browser)
    with refusal("unauthenticated"):
        ex.get("broker", "/me")
    assert is_signed_in(sign_in(broker)[0])


def test_a_key_is_shown_once_keeps_to_its_permissions_and_is_revocable(ex):
    broker = join(ex, "broker", "broker", "A", **LICENSED)
    body = {"name": "Reports", "read_only": True, "user": broker.pk}
    issued, again = (ex.call("A", "POST", "/api-keys", body, **{"Idempotency-Key": "k"}) for _time in range(2))
    ex.keys["reports"] = issued["secret"]
    assert again["secret"] is None
    assert issued["secret"] not in str(
        [*Entry.objects.values(), *IdempotencyRecord.objects.values(), ex.all("A", "/api-keys")]
    )
    assert ex.get("reports", "/me")["name"] == "broker"
    with refusal("forbidden"):
        ex.post("reports", "/kill-switch")
    with refusal("not_found"):
        ex.post("B", f"/api-keys/{issued['key']['id']}/revoke")
    ex.post("A", f"/api-keys/{issued['key']['id']}/revoke")
    with refusal("unauthenticated"):
        ex.get("reports", "/me")


def test_who_may_issue_a_key_for_whom(ex):
    broker = join(ex, "broker", "broker", "A", **LICENSED)
    join(ex, "clerk", "holder", "A")
    ex.post("registrar", "/members", code="R", name="Wind farm")
    join(ex, "owner", "holder", "R")
    key = {"name": "Key", "read_only": False}
    for who, user, code in [
        ("broker", broker.pk, "forbidden"),
        ("clerk", ex.user("clerk").pk, "forbidden"),
        ("board", broker.pk, "forbidden"),
        ("B", broker.pk, "not_found"),
    ]:
        with refusal(code):
            ex.post(who, "/api-keys", **key, user=user)
    for who in ("owner", "registrar"):
        assert ex.post(who, "/api-keys", **key)["key"]["user"] == ex.user(who).pk
        assert len(ex.all(who, "/api-keys")) == 2


def test_a_form_that_shows_a_secret_stores_none_and_acts_once(ex):
    browser, form = page_of(ex, "registrar"), {"name": "Import", "read_only": "no", "_token": "same-token"}
    secret = shown(browser.post("/api-keys/new", form), "secret")
    assert browser.post("/api-keys/new", form).url == "/api-keys"
    assert secret not in str(list(IdempotencyRecord.objects.values())) + browser.get("/api-keys").text
    assert len(ex.all("registrar", "/api-keys")) == 2


def test_personal_data_goes_only_to_those_who_need_it(ex):
    ex.patch("board", "/members/A", contact_email="desk@a.example", reason="Letter")
    seen = {who: pick(ex.get(who, "/members/A"), "contact_email", "otc_code") for who in ("A", "board", "operator")}
    assert seen == {"A": ("desk@a.example", "OTC-A"), "board": ("desk@a.example", None), "operator": (None, None)}
    assert "example</" not in page_of(ex, "operator").get("/members/A").text.partition("<main")[2]
    assert [member["code"] for member in ex.all("B", "/members")] == ["B"]
    with refusal("not_found"):
        ex.get("B", "/members/A")
    for who, path in [("operator", "/users"), ("clearing", "/users"), ("operator", "/accounts")]:
        with refusal("forbidden"):
            ex.get(who, path)


def test_a_brokerage_house_opens_and_closes_clients_accounts(ex):
    account = {"code": "A-1", "name": "Client"}
    with refusal("not_allowed"):
        ex.post("A", "/accounts", **account)
    ex.patch("board", "/members/A", brokerage_house=True, reason="Licence")
    assert pick(ex.post("A", "/accounts", **account, client="B"), "kind", "client") == ("client", "B")
    ex.deposit("A", "100.00")
    ex.at(TUE, "11:30")
    order = ex.buy("A", 5, "20.00", account="A-1")
    for who, code, why in [("A", "A-1", "wrong_state"), ("A", "A", "not_allowed"), ("B", "A-1", "not_found")]:
        with refusal(why):
            ex.post(who, f"/accounts/{code}/close")
    ex.post("A", f"/orders/{order['id']}/cancel")
    ex.post("A", "/accounts/A-1/close")
    with refusal("not_allowed"):
        ex.buy("A", 5, "20.00", account="A-1")
    ex.post("A", "/accounts/A-1/reopen")
    ex.certify("A-1", 10)
    with refusal("wrong_state"):
        ex.post("A", "/accounts/A-1/close")


def test_blocked_rights_an_open_deal_and_undelivered_futures_each_keep_an_account_open(ex):
    ex.patch("board", "/members/A", brokerage_house=True, reason="Licence")
    ex.patch("board", f"/instruments/{MAY}", reference_price="100.00")
    ex.post("A", "/accounts", code="A-1", name="Client")

    def stays_open():
        with refusal("wrong_state"):
            ex.post("A", "/accounts/A-1/close")

    number = ex.certify("A-1", 10)["number"]
    block = ex.post("A", "/blocks", certificate=number, quantity=10, account="A-1")
    stays_open()
    ex.post("registrar", f"/blocks/{block['id']}/redeem", quantity=10, decision="URE/1")
    ex.at(MON, "10:00")
    deal = otc.propose(ex, "A", "buy", 1, "30.00", "B", cleared=False, account="A-1")
    stays_open()
    otc.act(ex, "A", deal, "withdraw")
    ex.post("A", "/accounts/A-1/close"), ex.post("A", "/accounts/A-1/reopen")
    ex.at(TUE, "10:00")
    ex.sell("B", 1, "100.00", MAY), ex.buy("A", 1, "100.00", MAY, account="A-1")
    stays_open()
    ex.buy("B", 1, "101.00", MAY), ex.sell("A", 1, "101.00", MAY, account="A-1")
    stays_open()


def test_self_trade_protection_holds_from_the_next_order(ex):
    ex.endow("A")
    ex.at(TUE, "11:30")
    ex.sell("A", 10, "30.00")
    send(page_of(ex, "A"), "/members/A/bar-self-trades")
    with refusal("self_trade"):
        ex.buy("A", 5, "30.00")
    ex.call("A", "PUT", "/members/A/self-trade-protection", {"enabled": False})
    assert ex.buy("A", 5, "30.00")["status"] == "filled"


def test_a_renewed_otc_code_is_known_to_its_firm_alone(ex):
    with refusal("not_found"):
        ex.post("B", "/members/A/renew-otc-code")
    code = ex.post("A", "/members/A/renew-otc-code")["otc_code"]
    assert code not in str(list(Entry.objects.values())) + page_of(ex, "board").get("/members/A").text
    ex.endow("B")
    ex.at(MON, "10:00")
    deal = {"instrument": "PMOZE_A", "side": "sell", "quantity": 5, "price": "30.00", "cleared": True}
    with refusal("unknown_counterparty"):
        ex.post("B", "/otc-deals", **deal, counterparty="OTC-A")
    assert ex.post("B", "/otc-deals", **deal, counterparty=code)["status"] == "proposed"
