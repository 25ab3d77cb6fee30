"""Register members, their holdings and their documents."""

import io

from pypdf import PdfReader

from exchange.markets import enrolment
from exchange.markets.sequencer import sequenced
from exchange.members import keys
from exchange.members.models import Account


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
