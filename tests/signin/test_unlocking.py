"""A user who is locked out can get back in without a manager."""

from exchange.members import mail
from tests.support.browser import client_for
from tests.support.membership import is_signed_in, join, sign_in


def test_setting_a_password_by_a_link_ends_the_lock_out(ex, mailoutbox):
    user = join(ex, "clerk", "holder", "A", language="en")
    for _attempt in range(5):
        sign_in(user, "wrong")
    client_for(None).post("/password", {"email": user.email})
    assert sign_in(user)[1].status_code == 429, "asking for a link must not be enough"
    mail.send_due()
    (link,) = (word for letter in mailoutbox for word in letter.body.split() if "/password/" in word)
    new = "a wholly different sentence"
    client_for(None).post(link, {"password": new, "again": new})
    assert is_signed_in(sign_in(user, new)[0])
