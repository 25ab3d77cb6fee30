"""Looking at what supervision tells and records."""

from exchange.markets.models import ParameterValue
from exchange.members.models import Notice
from exchange.sequencer.models import Entry
from exchange.sequencer.runner import sequenced
from tests.support.browser import client_for, post_form
from tests.support.exchange import EUA


def told(who, kind):
    """The English text of a user's notices of one kind."""
    notices = Notice.objects.filter(user__name=who, kind=kind).order_by("id")
    return [f"{notice.subjects['en']}: {notice.bodies['en']}" for notice in notices]


def journalled(kind):
    return list(Entry.objects.filter(kind=kind).order_by("seq"))


def set_parameter(key, value, holds_from="2027-01-01"):
    with sequenced(None) as turn:
        ParameterValue.objects.update_or_create(key=key, holds_from=holds_from, defaults={"value": value})
        turn.reference_changed()


def agree(ex, **more):
    """A's agreement to quote 10 allowances a side, 2% wide, for 80% of each session."""
    terms = {"member": "A", "account": "A-MM", "instruments": [EUA], "min_quantity": 10}
    terms |= {"max_spread_percent": "2.00", "min_presence_percent": "80.00"}
    return f"/maker-agreements/{ex.post('board', '/maker-agreements', **terms | more)['id']}"


def hedging_code(ex, member, **more):
    details = {"entity": "A fictional steelworks", "activity": "Emissions of 2027", "approval": "KNF 1/2027"}
    application = ex.post(member, "/hedging-applications", **details, **more)
    return ex.post("board", f"/hedging-applications/{application['id']}/decide", grant=True)["code"]


def submit(ex, who, path, **data):
    """Sends a page's form, past its confirmation, and returns the text of the page that it leads to."""
    client = client_for(ex.user(who))
    assert client.get(path).status_code == 200
    response = post_form(client, path, data)
    assert response.status_code == 303, response.text
    return client.get(response.url).text
