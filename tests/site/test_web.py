import requests


def test_the_web_server_is_healthy(ex, site_url):
    assert requests.get(f"{site_url}/healthz").json() == {"status": "ok", "database": True}
