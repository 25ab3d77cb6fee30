"""An HTTP client for loopback. It shares the cores with the server, so it does as little as it can."""

import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass


@dataclass
class Reply:
    status: int
    headers: dict[str, str]
    body: bytes
    seconds: float


def request(method, path, headers, body=None):
    content = b"" if body is None else json.dumps(body).encode()
    fields = {"Host": "127.0.0.1", "Content-Type": "application/json", "Content-Length": len(content), **headers}
    head = "".join(f"{name}: {value}\r\n" for name, value in fields.items())
    return f"{method} {path} HTTP/1.1\r\n{head}\r\n".encode() + content


def command(key, path, body):
    return request("POST", f"/api/v1{path}", {"Authorization": f"Bearer {key}"}, body)


class Client:
    """One connection that is kept open."""

    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._reader = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self._reader.close()
        self.socket.close()

    def send(self, message):
        began = time.perf_counter()
        self.socket.sendall(message)
        status, headers = int(self._reader.readline().split()[1]), {}
        while line := self._reader.readline().strip():
            name, _, value = line.decode().partition(": ")
            headers[name.lower()] = value
        body = self._reader.read(int(headers["content-length"])) if "content-length" in headers else self._chunks()
        return Reply(status, headers, body, time.perf_counter() - began)

    def _chunks(self):
        chunks = []
        while chunk := self._reader.read(int(self._reader.readline(), 16) + 2)[:-2]:
            chunks.append(chunk)
        return b"".join(chunks)

    def accepted(self, message):
        """A refusal is cheap, so none may pass as a figure. One inside a batch has a `code`, as no order does."""
        reply = self.send(message)
        if reply.status >= 300 or b'"code"' in reply.body:
            raise RuntimeError(f"a command was refused: {reply.status} {reply.body[:300]}")
        return reply.seconds


def in_parallel(port, queues):
    """A client for each queue of messages. Returns the seconds that all took, and those of each message."""

    def work(messages):
        with Client(port) as client:
            return [client.accepted(message) for message in messages]

    began = time.perf_counter()
    with ThreadPoolExecutor(len(queues)) as threads:
        latencies = [seconds for each in threads.map(work, queues) for seconds in each]
    return time.perf_counter() - began, latencies
