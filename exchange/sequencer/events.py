"""The journal events of the timetable."""

from typing import Annotated

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, event


class StepEvent(Event):
    step: Annotated[str, Phrase("step")]
    subject: Annotated[str, Phrase("subject")]


@event("step.ran", Phrase("Step – ran"))
class StepRan(StepEvent):
    pass


@event("step.failed", Phrase("Step – failed"))
class StepFailed(StepEvent):
    error: Annotated[str, Phrase("error")]
