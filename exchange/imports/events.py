"""The journal events of imports."""

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, Id, Name, Reason, event


@event("file.imported", Phrase("File – imported"))
class FileImported(Event):
    id: Id
    contents: str
    name: Name
    rows: int
    sha256: str
    reason: Reason
