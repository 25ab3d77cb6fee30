"""The journal events of imports."""

from typing import Annotated

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, Id, Name, Reason, event


@event("file.imported", Phrase("File – imported"))
class FileImported(Event):
    """Written before the entries of the file's rows."""

    id: Id
    # The kind of import, such as `certificates`.
    contents: Annotated[str, Phrase("contents")]
    name: Name
    rows: Annotated[int, Phrase("rows")]
    # `Import.digest`: of the rows' values, not of the file's bytes.
    sha256: Annotated[str, Phrase("sha256")]
    reason: Reason
