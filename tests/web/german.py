"""A small German catalog, as a translator would hand it in."""

CATALOG = r"""
msgid ""
msgstr ""
"Language: de\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"
"Content-Type: text/plain; charset=utf-8\n"

msgid "Save"
msgstr "Speichern"

msgid "Language"
msgstr "Sprache"

msgid "Unit"
msgstr "Einheit"

msgid "Number of rights:"
msgstr "Anzahl der Rechte:"

msgid "Only %(free)s is free."
msgstr "Nur %(free)s sind frei."

msgid "Deposits: %(sum)s"
msgstr "Einzahlungen: %(sum)s"
"""


def write_catalog(locale_folder):
    path = locale_folder / "de/LC_MESSAGES/django.po"
    path.parent.mkdir(parents=True)
    path.write_text(CATALOG)
