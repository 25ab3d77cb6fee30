"""Documents on the exchange's letterhead. All text is taken literally."""

import io
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, Self
from xml.sax.saxutils import escape

import segno
from django.conf import settings
from django.http import FileResponse
from django.utils.html import strip_tags
from django.utils.translation import gettext
from django_stubs_ext import StrOrPromise
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from exchange.members.language import figure
from exchange.web.columns import NOTHING, Column
from exchange.web.pages import Fact

_ACCENT = HexColor("#09695d")
_MUTED = HexColor("#53636f")
_LINE = HexColor("#dde3e7")
_MARGIN = 18 * mm
_PADDING = 4
_BODY = ParagraphStyle("body", fontName="Regular", fontSize=10, leading=14, spaceAfter=6)
_TITLE = ParagraphStyle("title", _BODY, fontName="Semibold", fontSize=18, leading=22, spaceAfter=10)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=12, leading=16, spaceBefore=10, spaceAfter=4)
_LABEL = ParagraphStyle("label", _BODY, textColor=_MUTED)
_CELL = ParagraphStyle("cell", _BODY, fontSize=8.5, leading=11)
_FIGURE = ParagraphStyle("figure", _CELL, alignment=TA_RIGHT)
_RULED: list[Any] = [
    ("LINEBELOW", (0, 0), (-1, -1), 0.5, _LINE),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("FONTNAME", (0, 0), (-1, -1), "Regular"),
    ("LEFTPADDING", (0, 0), (-1, -1), _PADDING),
    ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING),
]


@cache
def _register_fonts() -> None:
    for weight in ("Regular", "Semibold"):
        pdfmetrics.registerFont(TTFont(weight, settings.FONTS / f"SourceSansPro-{weight}.ttf"))


def _paragraph(value: object, style: ParagraphStyle) -> platypus.Paragraph:
    return platypus.Paragraph(escape(figure(value)).replace("\n", "<br/>"), style)


def _cell(column: Column, row: Any) -> str:
    value = column.value(row)
    if value is None:
        return NOTHING
    if column.word:
        return column.word(value)
    return value if isinstance(value, str) else strip_tags(column.display(value, row))


class Document:
    """`Document(title).facts(...).table(...).response("name")`. The same content gives the same bytes."""

    def __init__(self, title: StrOrPromise, *, reference: str = "", landscape: bool = False) -> None:
        _register_fonts()
        self.title = str(title)
        self.reference = reference
        self._size = (A4[1], A4[0]) if landscape else A4
        self._width = self._size[0] - 2 * _MARGIN - 12
        self._flowables: list[platypus.Flowable] = [_paragraph(title, _TITLE)]

    def heading(self, text: object) -> Self:
        self._flowables += [platypus.CondPageBreak(30 * mm), _paragraph(text, _HEADING)]
        return self

    def text(self, text: object) -> Self:
        self._flowables.append(_paragraph(text, _BODY))
        return self

    def facts(self, facts: Iterable[Fact]) -> Self:
        known = [(label, value) for label, value in facts if value is not None and value != ""]
        if lines := [[_paragraph(label, _LABEL), _paragraph(value, _BODY)] for label, value in known]:
            self._flowables.append(platypus.Table(lines, [self._width * 0.35, self._width * 0.65], style=_RULED))
        return self._space()

    def table(self, columns: Sequence[Column], rows: Iterable[Any]) -> Self:
        columns = [column for column in columns if not column.export_only]
        texts = [[str(column.label) for column in columns]]
        texts += ([_cell(column, row) for column in columns] for row in rows)
        styles = [_FIGURE if column.css == "num" else _CELL for column in columns]
        natural_widths = [
            min(60 * mm, max(pdfmetrics.stringWidth(text, "Regular", _CELL.fontSize) for text in cells)) + 3 * _PADDING
            for cells in zip(*texts, strict=True)
        ]
        lines = [[_paragraph(text, style) for text, style in zip(line, styles, strict=True)] for line in texts]
        widths = [width * self._width / sum(natural_widths) for width in natural_widths]
        style = [*_RULED, ("BACKGROUND", (0, 0), (-1, 0), _LINE)]
        self._flowables.append(platypus.LongTable(lines, widths, style=style, repeatRows=1))
        return self._space()

    def qr(self, url: str, caption: object = "") -> Self:
        image = io.BytesIO()
        segno.make(url, micro=False).save(image, kind="png", scale=8)
        image.seek(0)
        line = [platypus.Image(image, 32 * mm, 32 * mm), [_paragraph(caption, _BODY), _paragraph(url, _LABEL)]]
        style: list[Any] = [("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
        self._flowables.append(platypus.Table([line], [36 * mm, self._width - 36 * mm], style=style))
        return self

    def content(self) -> bytes:
        file = io.BytesIO()
        margins: dict[str, Any] = {"leftMargin": _MARGIN, "rightMargin": _MARGIN, "topMargin": 28 * mm}
        document = platypus.SimpleDocTemplate(
            file, pagesize=self._size, title=self.title, author="Kurs", invariant=1, **margins
        )
        document.build(list(self._flowables), onFirstPage=self._letterhead, onLaterPages=self._letterhead)
        return file.getvalue()

    def response(self, name: str) -> FileResponse:
        return FileResponse(io.BytesIO(self.content()), as_attachment=True, filename=f"{name}.pdf")

    def _space(self) -> Self:
        self._flowables.append(platypus.Spacer(0, 4 * mm))
        return self

    def _letterhead(self, canvas: Any, _document: object) -> None:
        left, right, top = _MARGIN + 6, self._size[0] - _MARGIN - 6, self._size[1] - 18 * mm
        canvas.saveState()
        canvas.setFillColor(_ACCENT)
        canvas.setStrokeColor(_ACCENT)
        canvas.setFont("Semibold", 18)
        canvas.drawString(left, top, "Kurs")
        canvas.line(left, top - 3 * mm, right, top - 3 * mm)
        canvas.setFillColor(_MUTED)
        canvas.setFont("Regular", 9)
        canvas.drawRightString(right, top, self.reference)
        canvas.drawString(left, 12 * mm, self.title)
        canvas.drawRightString(right, 12 * mm, gettext("Page %(number)s") % {"number": canvas.getPageNumber()})
        canvas.restoreState()
