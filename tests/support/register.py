"""Register members, their holdings and their documents."""

import io

from pypdf import PdfReader

from exchange.markets.operations import enrolment
from exchange.members import keys
from exchange.members.models import Account
from exchange.sequencer.runner import sequenced
from tests.support.browser import client_for, post_form


def holdings(ex, member):
    return {row["certificate"]: (row["free"], row["blocked"]) for row in ex.all(member, "/holdings")}


def add_client(ex, code, *, house):
    """A register member that is no exchange member, with its own account and `HOUSE-CODE` at a brokerage house."""
    with sequenced(None) as turn:
        enrolment.add_member(turn, code, "Farma Żółć", otc_code=f"OTC-{code}")
        Account.objects.create(code=f"{house}-{code}", member_id=house, kind="client", client_id=code)
        user = enrolment.add_user(
            turn, email=f"{code}@member.example", name=code, role="holder", member=code, language="en"
        )
        turn.reference_changed()
    ex.keys[code] = keys.issue(user, name="test")[1]


def text_of(response):
    """The words of a PDF that was downloaded, on one line."""
    assert response["Content-Type"] == "application/pdf"
    pages = PdfReader(io.BytesIO(b"".join(response.streaming_content))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def send(ex, who, path, **fields):
    """Post a command page's form, past any confirmation, and return the text of the page that follows."""
    response = post_form(client_for(ex.user(who)), path, fields, follow=True)
    assert response.status_code == 200
    return response.text


def read(ex, who, path):
    response = client_for(ex.user(who)).get(path)
    assert response.status_code == 200
    return response.text
