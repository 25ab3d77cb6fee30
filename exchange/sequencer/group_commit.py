"""Group commit: commands that wait for the lock together share one turn, and so one wait for the disk.

The first thread to arrive is the leader. It runs all waiting commands in order. Nobody is answered before the commit.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from django.conf import settings
from django.db import DataError, Error, IntegrityError
from django.utils import translation

from exchange.sequencer.runner import sequenced, take_turn, try_command
from exchange.sequencer.turn import Turn, VenueBusy

Result = TypeVar("Result")


@dataclass(eq=False)
class _Waiting:
    command: Callable[[Turn], Any]
    language: str | None = field(default_factory=translation.get_language)
    outcome: Future[Any] = field(default_factory=Future)

    def run(self, turn: Turn) -> Any:
        if translation.get_language() == self.language:
            return self.command(turn)
        with translation.override(self.language):
            return self.command(turn)


class GroupCommit:
    def __init__(self) -> None:
        self.waiting: list[_Waiting] = []
        self._serving = False
        self._changed = threading.Condition()

    def run(self, command: Callable[[Turn], Result]) -> Result:
        """Run a command that refuses before it writes, and has no effect outside the database.

        The command must first call `turn.pass_to` with its author. It may run in another thread, and run again if
        its turn is rolled back. Do not call this inside a turn.
        """
        mine = _Waiting(command)
        if group := self._lead_or_join(mine):
            try:
                _serve(group)
            finally:
                for waiting in group:
                    # If the leader died before answering, this releases the threads that wait for it.
                    waiting.outcome.cancel()
                with self._changed:
                    self._serving = False
                    self._changed.notify_all()
        result: Result = mine.outcome.result()
        return result

    def _lead_or_join(self, mine: _Waiting) -> list[_Waiting]:
        """The commands that this thread must run: none if another thread has taken its own."""
        with self._changed:
            self.waiting.append(mine)
            if not self._changed.wait_for(
                lambda: mine not in self.waiting or not self._serving, settings.LOCK_TIMEOUT_SECONDS
            ):
                self.waiting.remove(mine)
                raise VenueBusy.timed_out()
            if mine not in self.waiting:
                return []
            # Taken before the turn reads the clock, so no command gets a time before its arrival.
            group, self.waiting, self._serving = self.waiting, [], True
            return group


def _serve(group: list[_Waiting]) -> None:
    for waiting, result in zip(group, _results(group), strict=True):
        if isinstance(result, Exception):
            waiting.outcome.set_exception(result)
        else:
            waiting.outcome.set_result(result)


def _results(group: list[_Waiting]) -> list[Any]:
    """Each command's result or error."""
    # A refusal that comes after a write rolls the turn back. It is journalled once its command has run alone,
    # and is not stored as the reply to an idempotency key.
    open_turn = sequenced if len(group) == 1 else take_turn
    try:
        with open_turn(None) as turn:
            return [try_command(turn, partial(waiting.run, turn)) for waiting in group]
    except Exception as error:
        # Any database error but a refused row may have come after the commit, so nothing may run again.
        in_doubt = isinstance(error, Error) and not isinstance(error, IntegrityError | DataError)
        if in_doubt or len(group) == 1:
            return [error] * len(group)
    # All was rolled back. Running each command alone confines the failure to the one that caused it.
    return [result for waiting in group for result in _results([waiting])]


queue = GroupCommit()
