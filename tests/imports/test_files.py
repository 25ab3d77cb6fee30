"""Files as people really save them."""

import io
import zipfile
from datetime import date, datetime

import pytest
from django.utils import translation

from exchange.imports.examination import open_table
from exchange.imports.files import cells, quantities
from exchange.imports.files.cells import Style
from exchange.imports.kinds import KINDS
from exchange.rules.refusal import Refusal
from exchange.rules.units import Money, Quantity, Unit
from tests.support.exchange import warsaw
from tests.support.imports import SAMPLES, workbook

CLEAN = SAMPLES["collateral"]
POLISH = "CZŁONEK;Kwota (zł);Uwagi\r\nA;1\xa0234\xa0567,89;Wpłata za styczeń\r\nB;2 500,50 zł;Przelew 17\r\n"
POLISH += "A;-1.200,25;Zwrot części\r\n"
EXPECTED = [
    {"member": "A", "amount": Money(123456789), "note": "Wpłata za styczeń"},
    {"member": "B", "amount": Money(250050), "note": "Przelew 17"},
    {"member": "A", "amount": Money(-120025), "note": "Zwrot części"},
]
CELLS = [["Member", "Amount", "Note"], *([row["member"], row["amount"].grosze / 100, row["note"]] for row in EXPECTED)]
SPELLINGS = {
    "clean": CLEAN.encode(),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "polish excel": POLISH.encode("cp1250"),
    "title and blank rows": (
        "sep=;\nWpłaty, luty;;\n\n" + POLISH.replace("\r\nB", "\r\n;;\r\n \r\nB") + ";;\n"
    ).encode(),
    "english excel": CLEAN.replace("1234567.89", '"1,234,567.89"').replace("-1200.25", '"(1,200.25)"').encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "workbook": workbook(CELLS),
    "later sheet, offset": workbook([["Read me"]], [["Title"], [], *([None, *reversed(row)] for row in CELLS)]),
}


@pytest.fixture(autouse=True)
def _in_english():
    with translation.override("en"):
        yield


def read(content, kind="collateral", **style):
    content = content.encode() if isinstance(content, str) else content
    return list(open_table(KINDS[kind], content, Style(**style)).rows())


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_way_of_saving_gives_the_same_values(name):
    assert [row.values for row in read(SPELLINGS[name])] == EXPECTED


def test_capitals_that_pass_for_utf_8_are_still_windows_1250_and_other_code_pages_are_asked_for():
    assert read("member,amount,note\nA,1,SPÓŁKA".encode("cp1250"))[0].values["note"] == "SPÓŁKA"
    iso = "member,amount,note\nA,1,Śląsk".encode("iso-8859-2")
    with pytest.raises(Refusal, match="Line 2 does not look like Windows-1250"):
        read(iso)
    assert read(iso, encoding="iso-8859-2")[0].values["note"] == "Śląsk"


def test_a_decimal_comma_between_commas_does_not_shift_into_the_next_column():
    [[problem]] = read("member,amount,note\nA,100,50,\n")
    assert (problem.row, "under no header" in str(problem.phrase)) == (2, True)


def bomb():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.xml", "w") as part,
    ):
        for _megabyte in range(121):
            part.write(bytes(2**20))
    return file.getvalue()


def long_sheet():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"<row><c><v>1</v></c></row>" * 100_100)
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"x" * (20 * 2**20 + 1), "larger than 20 MB"),
        (lambda: "member,amount\n" + "A,1\n" * 100_001, "more than 100000 rows"),
        (long_sheet, "more than 100000 rows"),
        (bomb, "Unpacked, the workbook is larger than 120 MB"),
        (lambda: b"\n" * 2_000_000, "more lines than"),
        (lambda: workbook(CELLS)[:900], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0 and so on", "old XLS"),
        (lambda: b"%PDF-1.7 \0\1\2 some binary", "neither CSV nor XLSX"),
        (lambda: "member,amount\n", "no rows"),
        (lambda: "member,sum\nA,1\n", r"lacks these columns: Amount \(PLN\)"),
        (lambda: "member,amount,kwota\nA,1,2\n", "amount and kwota mean the same"),
        (lambda: "member,amount (EUR)\nA,1\n", "in a unit that is not taken"),
        (lambda: 'member,amount,note\nA,1,"open\nB,2,x\n', "Row 2 has a misplaced or unclosed quotation mark"),
        (lambda: CLEAN.encode() + b"B,1,\xb3\n", "Line 5 is not valid UTF-8"),
        (lambda: "member,amount,note\nA,1,Müller".encode() + b"\xe9", "Line 2 is not valid UTF-8"),
        (lambda: "member,amount,note\nA,1,Оплата".encode("cp1251"), "Line 2 does not look like Windows-1250"),
        (lambda: workbook(CELLS, CELLS), "Several sheets"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_before_its_rows_are(make, cause):
    content = make()
    with pytest.raises(Refusal, match=cause):
        open_table(KINDS["collateral"], content.encode() if isinstance(content, str) else content, Style())


def test_the_largest_number_of_rows_passes():
    assert open_table(KINDS["collateral"], b"Title\nmember,amount\n" + b"A,1\n\n" * 100_000, Style()).count == 100_000


@pytest.mark.parametrize(
    "cell",
    [
        *["2027-04-23", "23.04.2027", "23.4.2027 r.", "23/04/2027", "4/23/2027", "2027/04/23", "20270423"],
        "23-Apr-2027",
        *["23 kwietnia 2027", "23 kwi 2027", "April 23, 2027", "23.04.2027 00:00", "2027-04-23T00:00:00"],
        datetime(2027, 4, 23),  # noqa: DTZ001 - a workbook's times have no zone
    ],
)
def test_date_spellings(cell):
    assert cells.day(cell, Style()) == cells.day_or_moment(cell, Style()) == date(2027, 4, 23)


@pytest.mark.parametrize("cell", ["2027-04-23 13:30", "23.04.2027 13:30:00", "4/23/2027 1:30 PM", "2027-04-23T11:30Z"])
def test_times_are_warsaws(cell):
    assert cells.day_or_moment(cell, Style()) == warsaw("2027-04-23", "13:30")


def test_what_the_sender_says_settles_what_is_ambiguous():
    assert cells.day("03/04/2027", Style(date_order="dmy")) == date(2027, 4, 3)
    assert cells.day("03/04/2027", Style(date_order="mdy")) == date(2027, 3, 4)
    assert cells.number("1,234", Style(decimal_mark="comma"), 3) == (1234, "")
    assert cells.number("1,234", Style(decimal_mark="point"), 2) == (123400, "")
    with pytest.raises(Refusal):
        cells.number("12,5", Style(decimal_mark="point"), 2)


@pytest.mark.parametrize("cell", ["1,234", "1.234", "1.5E+06", "12.345678", "n/a", "NaN", "10 EUR", "5 tys.", "--5"])
def test_an_amount_is_never_guessed(cell):
    with pytest.raises(Refusal):
        cells.money(-(10**9), 10**9)(cell, Style())


def test_a_workbooks_numbers_are_exact_and_never_ambiguous():
    rows = read(workbook([["Member", "Amount"], [17, 0.1 + 0.2], ["A", 1.234]]))
    assert rows[0].values == {"member": "17", "amount": Money(30)}
    assert str(rows[1][0].phrase) == "Use at most 2 decimal places."


def test_a_long_number_that_a_spreadsheet_has_rounded_is_not_taken_for_text():
    rows = read(workbook([["Member", "Amount", "Note"], ["A", 1, 10**15 - 1], ["A", 1, 10**15], ["A", 1, "1" * 20]]))
    assert (rows[0].values["note"], rows[2].values["note"]) == ("9" * 15, "1" * 20)
    for [problem] in (rows[1], *read("member;amount;note\nA;1;1,23457E+17\n")):
        assert "may have cut" in str(problem.phrase)


def quantity(cell, unit, header="", row_measure=None):
    return quantities.read(cell, Style(unit=header)).in_unit(unit, quantities.MEASURES.get(row_measure))


def test_a_quantity_of_rights_names_its_unit_in_the_header_the_row_or_the_cell():
    for written in (("1,5", Unit.KWH, "mwh"), ("1500", Unit.KWH, "", "prawa"), ("1.5 MWh", Unit.KWH)):
        assert quantity(*written) == Quantity(1500, Unit.KWH)
    assert quantity("1500", Unit.ALLOWANCE) == Quantity(1500, Unit.ALLOWANCE)
    for written, cause in [
        (("1500", Unit.KWH), "Say whether this is MWh or rights"),
        (("15", Unit.MILLI_TOE, "mwh"), "counted in toe"),
        (("15", Unit.KWH, "mwh", "rights"), "different units"),
        (("1.5", Unit.KWH, "rights"), "whole number"),
        (("0", Unit.KWH, "mwh"), "A quantity is from"),
    ]:
        with pytest.raises(Refusal, match=cause):
            quantity(*written)
