"""Calls to the API from this process, in the name of any user."""

import logging
from functools import partialmethod

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from benchmarks import market


class Desk:
    """`who` is as for `market.user`. A refusal stops the run."""

    def __init__(self):
        # The log of requests would fill the report.
        logging.getLogger("exchange.site.front").setLevel(logging.WARNING)
        self._client, self._keys = Client(headers={"Host": "127.0.0.1"}), {}

    def _send(self, method, who, path, **content):
        if who not in self._keys:
            self._keys[who] = market.key_of(who)
        headers = {"Authorization": f"Bearer {self._keys[who]}"}
        reply = getattr(self._client, method)(f"/api/v1{path}", headers=headers, **content)
        if reply.status_code >= 400:
            raise RuntimeError(f"{method.upper()} {path} was refused for {who}: {reply.text[:300]}")
        return reply.json()

    def _command(self, method, who, path, /, **body):
        return self._send(method, who, path, data=body, content_type="application/json")

    post = partialmethod(_command, "post")
    put = partialmethod(_command, "put")
    patch = partialmethod(_command, "patch")

    def make(self, who, path, /, **body):
        """Gives the path of what was made."""
        return f"{path}/{self.post(who, path, **body)['id']}"

    def upload(self, who, kind, rows):
        sent = {"kind": kind, "file": SimpleUploadedFile(f"{kind}.csv", rows.encode()), "reason": "A batch"}
        return f"/imports/{self._send('post', who, '/imports', data=sent)['id']}"

    def order(self, member, side, instrument, quantity, price="30.00", validity="day", **more):
        terms = {"instrument": instrument, "side": side, "quantity": quantity, "price": price, "validity": validity}
        return self.make(member, "/orders", **terms, **more)

    def trade(self, buyer, seller, *terms):
        """On a book that has nothing better."""
        return [self.order(seller, "sell", *terms), self.order(buyer, "buy", *terms)]
