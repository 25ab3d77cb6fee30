"""Which encoding a text file is in."""

import codecs
import re

from exchange.rules.refusal import Refusal

LEGACY_ENCODINGS = ("windows-1250", "windows-1252", "iso-8859-2")
# UTF-32's mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_POLISH = "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ"
# Polish and western letters, which show that a file with a damaged byte was meant as UTF-8.
_LETTERS_IN_UTF8 = re.compile(b"|".join([rb"\xc3[\x80-\xbf]", *(letter.encode() for letter in _POLISH)]))
# In Windows-1250, the ÓŁ of SPÓŁKA and the ĘŚ of CZĘŚĆ happen to be valid UTF-8.
_POLISH_CAPITALS = re.compile(rb"[A-Z][\xd3\xca][\xa3\xaf\x8c\x8f]")
# What ISO 8859-2 writes for ą, Ą, ś, Ś and ź, next to a letter.
_ISO_LETTERS = re.compile(rb"[A-Za-z][\xb1\xa1\xb6\xa6]|[\xb1\xa1\xb6\xa6][A-Za-z]")
# Three letters or signs in a row that are neither ASCII nor Polish are another alphabet.
_OTHER_ALPHABET = re.compile(b"[^\\x00-\\xa0" + _POLISH.encode("cp1250") + b"]{3}")


def decode(content: bytes, legacy: str = "") -> tuple[str, str]:
    """The text and the name of its encoding. `legacy` is the code page to use if the file is not Unicode."""
    encoding = _unicode_encoding(content) or legacy or _code_page(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise Refusal(
            "invalid",
            "Line %(line)s is not valid %(encoding)s. Save the file again as CSV UTF-8 or XLSX.",
            line=content.count(b"\n", 0, error.start) + 1,
            encoding=encoding.upper(),
        ) from None
    return text.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}"), encoding


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > len(half) // 2:
            return encoding
    if _LETTERS_IN_UTF8.search(content):
        return "utf-8"
    try:
        content.decode()
    except UnicodeDecodeError:
        return ""
    return "" if _POLISH_CAPITALS.search(content) else "utf-8"


def _code_page(content: bytes) -> str:
    if match := _ISO_LETTERS.search(content) or _OTHER_ALPHABET.search(content):
        raise Refusal(
            "invalid",
            "Line %(line)s does not look like Windows-1250. Choose the file's encoding, or save it as CSV UTF-8.",
            line=content.count(b"\n", 0, match.start()) + 1,
        )
    return LEGACY_ENCODINGS[0]
