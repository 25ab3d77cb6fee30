"""The journal events of the control room."""

from typing import Annotated

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, Reason, event


@event("calendar.published", Phrase("Calendar – published"))
class CalendarPublished(Event):
    year: Annotated[int, Phrase("year")]
    sessions: Annotated[int, Phrase("sessions")]
    reason: Reason
