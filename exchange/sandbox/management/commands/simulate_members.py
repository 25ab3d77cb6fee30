from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from exchange.sandbox.demo.live import Simulation
from exchange.sequencer.queries import is_sandbox


class Command(BaseCommand):
    help = "Let the demo's fictional members trade until this is stopped."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--seed", default="kurs", help="any text; it decides what the members do")

    def handle(self, *args: Any, **options: Any) -> None:
        if not is_sandbox():
            raise CommandError("simulated members trade only in a sandbox")
        Simulation(options["seed"]).run()
