"""deploy/nginx.conf, run as it is but for its ports and file names."""

import signal
import socket
import subprocess
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import pytest
import requests

from exchange.sequencer.runner import sequenced
from tests.support.processes import free_port, running_kurs, wait_until

pytestmark = pytest.mark.nginx


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def nginx(home, *, http, https, upstream):
    certificate = ["-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost"]
    certificate += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", "fullchain.pem"]
    subprocess.run(["openssl", "req", *certificate], cwd=home, check=True, capture_output=True)
    site = (Path(__file__).parents[2] / "deploy" / "nginx.conf").read_text()
    for theirs, ours in {
        "127.0.0.1:8000": f"127.0.0.1:{upstream}",
        "listen 80;": f"listen 127.0.0.1:{http};",
        "listen 443 ": f"listen 127.0.0.1:{https} ",
        "/etc/kurs/tls": str(home),
        "/var/log/nginx": str(home),
    }.items():
        assert theirs in site
        site = site.replace(theirs, ours)
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {scratch}\n{site} }}"
    (home / "nginx.conf").write_text(main)
    with subprocess.Popen(["nginx", "-p", home, "-c", "nginx.conf", "-e", "stderr"]) as server:
        try:
            wait_until(lambda: server.poll() is not None or listens(https))
            yield
        finally:
            server.terminate()


def test_pages_uploads_and_streams_pass_through_nginx(ex, database_url, folder, tmp_path):
    http, https, upstream = free_port(), free_port(), free_port()
    url = f"https://127.0.0.1:{https}"
    settings = {"DATABASE_URL": database_url, "KURS_PUBLIC_URL": url, "KURS_METRICS_TOKEN": "token"}
    with (
        running_kurs("web", "--port", upstream, "--data-dir", folder.path, **settings) as kurs,
        nginx(tmp_path, http=http, https=https, upstream=upstream),
        requests.Session() as client,
    ):
        assert kurs.url == url
        client.trust_env, client.verify = False, tmp_path / "fullchain.pem"
        assert client.get(f"{url}/healthz").status_code == 200
        assert client.get(f"http://127.0.0.1:{http}/", allow_redirects=False).headers["Location"].startswith("https:")
        # Kurs sends this only on a request that it knows came over HTTPS.
        assert "Strict-Transport-Security" in client.get(f"{url}/no-such-page/a-token", allow_redirects=False).headers
        assert client.get(f"{url}/metrics", headers={"Authorization": "Bearer token"}).status_code == 404
        assert client.post(f"{url}/api/v1/imports/no-such", data=b"x" * 20 * 2**20).status_code == 404
        assert client.post(f"{url}/api/v1/orders", data=b"x" * 3 * 2**20).json()["code"] == "too_large"

        stream = client.get(
            f"{url}/stream", headers={"Authorization": f"Bearer {ex.keys['A']}"}, stream=True, timeout=30
        )
        # Bounded, since a stream's heartbeat never lets the time-out run out.
        lines = islice(stream.iter_lines(chunk_size=None), 40)
        assert b"event: change" in lines
        with sequenced(None) as turn:
            turn.record("test.change", member="A")
        assert b"event: change" in lines

        # An open stream is ended, not waited for or cut off.
        kurs.process.send_signal(signal.SIGTERM)
        list(lines)
        assert kurs.process.wait(20) == 0
        assert "graceful shutdown" not in kurs.output
        assert "a-token" not in kurs.output + (tmp_path / "kurs.log").read_text()
