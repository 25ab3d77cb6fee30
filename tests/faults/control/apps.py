import os
from pathlib import Path

from django.apps import AppConfig


class Control(AppConfig):
    label = "fault_control"
    name, path = "tests.faults.control", str(Path(__file__).parent)

    def ready(self):
        from exchange.sequencer import idempotency, turn

        if os.environ["SWITCHED_OFF"] == "lock":
            turn._LOCK = turn._LOCK.replace("FOR NO KEY UPDATE", "")
        else:
            idempotency._stored_or_new_reply = lambda _turn, _by, _key, _fingerprint, command: (command(), False)
