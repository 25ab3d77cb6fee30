from playwright.sync_api import expect

from exchange.imports.operations import sending, worker
from tests.support.browser import assert_accessible, client_for
from tests.support.imports import SAMPLES, send, upload


def choose(page, content, name="luty.csv"):
    page.get_by_label("CSV or XLSX file").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Check the file").click()


def test_an_officer_sends_a_long_file_watches_it_and_saves_it(ex, visit, folder, monkeypatch):
    monkeypatch.setenv("BROKER_URL", folder.broker_url)
    page = visit("clearing", "/imports")
    page.get_by_role("link", name="Import: collateral").click()
    choose(page, b"name,sum\nA,1\n")
    expect(page.get_by_role("alert")).to_contain_text("lacks these columns")
    assert_accessible(page)
    choose(page, b"member;amount\n" + b"A;1,50\n" * (sending.SHORT_ROWS + 1))
    expect(page.get_by_role("progressbar")).to_be_visible()
    worker.run_waiting()
    expect(page.get_by_text("Deposits: 3,001.50")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Save all rows").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    worker.run_waiting()
    expect(page.get_by_text("All the rows were saved.")).to_be_visible()
    assert ex.get("A", "/cover")["cash"] == "3001.50"


def test_a_repeat_has_a_button_of_its_own_and_a_double_click_saves_once(ex):
    client = client_for(ex.user("clearing"))
    for body in ({}, {"again": "true"}):
        url = client.post("/imports/new/collateral", {"file": upload("member,amount\nA,5\n")}).url
        assert ("Save the same rows again" in client.get(url).text) == bool(body)
        for _click in range(2):
            assert client.post(f"{url}/confirm", body).url == url
    assert ex.get("A", "/cover")["cash"] == "10.00"


def test_problems_are_shown_as_text_in_the_readers_language_and_can_be_downloaded(ex):
    sent = send(ex, "collateral", "member;amount;<b>\n<i>;1\nA;1,234\n")
    client = client_for(ex.user("clearing"), "pl")
    shown = client.get(f"/imports/{sent['id']}").text
    assert all(text in shown for text in ("Nic nie zapisano", "&lt;i&gt;", "&lt;b&gt;"))
    download = client.get(f"/imports/{sent['id']}?problems-export=csv").getvalue().decode()
    assert "3;amount;Zapis 1,234 jest niejednoznaczny" in download


def test_the_history_filters_by_status_and_a_kind_is_for_its_role_alone(ex):
    send(ex, "certificates")
    send(ex, "certificates", SAMPLES["certificates"].replace(",B,", ",Z,"))
    client = client_for(ex.user("registrar"))
    counts = [client.get(f"/imports?status={status}").text.count("file.csv") for status in ("", "ready", "expired")]
    assert counts == [2, 1, 0]
    assert client.get("/imports/new/certificates/template?format=csv&language=pl").getvalue().decode()[1:6] == "Numer"
    assert [client.get(f"/imports/new/{kind}").status_code for kind in ("members", "orders", "x")] == [200, 403, 404]
