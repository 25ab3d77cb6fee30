"""Sample files of each kind of import, and sending them through the API."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from openpyxl import Workbook

from tests.support.exchange import ApiRefusal

SENDERS = {"certificates": "registrar", "collateral": "clearing", "members": "board", "orders": "A", "indices": "board"}
SAMPLES = {
    "certificates": """\
number,account,quantity,unit,issued_on,kind,source,production_start,production_end,article
PL-OZE-1,A,1234.5,MWh,2026-11-16,renewable,wind,2026-08-13,2026-08-31,
PL-OZE-2,B,250000,rights,2026-11-17,renewable,agricultural_biogas,2026-07-15,2026-07-31,
PL-EF-3,A,12.25,toe,2026-11-18,efficiency,,,,57
""",
    "collateral": """\
member,amount,note
A,1234567.89,Wpłata za styczeń
B,2500.50,Przelew 17
A,-1200.25,Zwrot części
""",
    "members": """\
code,name,nip,address,contact_email,brokerage_house
WIATR,Żółty Wiatr (fictional),1234563218,"Łąkowa 1, Świnoujście",biuro@wiatr.example,false
DM-1,Dom Maklerski Źródło (fictional),,Długa 5,dm@zrodlo.example,true
""",
    "orders": """\
instrument,side,quantity,unit,price,validity,until,local
PMOZE_A,buy,1200.5,MWh,25.10,gte,,false
PMOZE_A,sell,40000,rights,1031.50,gtd,2027-02-25,false
PMEF_F,buy,2.5,toe,2150.00,gte,,true
""",
    "indices": """\
day,instrument,segment,index,volume,unit
2026-03-17,PMOZE_A,session,27.35,15000.25,MWh
2026-03-18,PMOZE_A,otc,31.10,2200.5,MWh
2026-03-17,PMEF_F,session,2210.75,120.5,toe
""",
}


def workbook(*sheets):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def upload(content, name="file.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def send(ex, kind, content=None, *, who=None, headers=None, **options):
    headers = {"Authorization": f"Bearer {ex.keys[who or SENDERS[kind]]}", **(headers or {})}
    body = {"kind": kind, "file": upload(content or SAMPLES[kind]), **options}
    response = Client().post("/api/v1/imports", body, headers=headers)
    if response.status_code != 201:
        raise ApiRefusal(response.status_code, response.json())
    return response.json()


def confirm(ex, sent, **body):
    return ex.post(SENDERS[sent["kind"]], f"/imports/{sent['id']}/confirm", **body)


def state(ex, sent):
    return ex.get(SENDERS[sent["kind"]], f"/imports/{sent['id']}")


def faults(sent):
    return [(problem["row"], problem["column"], problem["code"]) for problem in sent["problems"]]
