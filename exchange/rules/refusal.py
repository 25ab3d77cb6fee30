"""Named refusals, and sentences that are translated only when somebody reads them."""

from typing import Any


class Phrase:
    """An English `%(name)s` template with its figures, which are formatted in the reader's locale."""

    __slots__ = ("figures", "template")

    def __init__(self, template: str, /, **figures: object) -> None:
        self.template = template
        self.figures = figures

    def __str__(self) -> str:
        return self.template % self.figures


class Names:
    """Coded values in a `Phrase`. People read their names, and programs their codes."""

    def __init__(self, names: dict[str, Phrase]) -> None:
        self.names = names

    def __str__(self) -> str:
        return ", ".join(self.names)


class Refusal(Exception):
    """A command that the rules do not allow. `code` is stable; `field` names the input to blame."""

    # What the refused command tried, for the journal. The command runner sets and reads it.
    attempt: Any = None

    def __init__(self, code: str, template: str, /, *, field: str = "", **figures: object) -> None:
        self.code = code
        self.field = field
        self.phrase = Phrase(template, **figures)
        super().__init__(f"{code}: {self.phrase}")
