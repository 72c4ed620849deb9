"""curl, http.client or httpx, as a client program of compare.py.

usage: client.py curl|http.client|httpx CA_FILE
"""

import http.client
import ssl
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

TIMEOUT_S = 20
CURL_TIMED_OUT = "28"


class Call(NamedTuple):
    method: str
    url: str
    habit: str
    body: bytes

    def headers(self) -> dict[str, str]:
        return {"Expect": "100-continue"} if self.habit == "continue" else {}

    def content(self) -> bytes | Iterator[bytes] | None:
        return iter([self.body]) if self.habit == "chunked" else self.body or None


def with_curl(calls: list[Call], ca_file: str) -> Iterator[str]:
    """One process for all the calls, so that it can reuse a connection."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["curl", "--disable"]
        for index, call in enumerate(calls):
            body, reply = Path(folder, f"body-{index}"), Path(folder, f"reply-{index}")
            body.write_bytes(call.body)
            reply.touch()
            command += ["--next"] if index else []
            command += ["--silent", "--http2", "--cacert", ca_file, "--max-time", str(TIMEOUT_S), call.url]
            command += ["--write-out", "%{exitcode} %{response_code}\n", "--output", str(reply)]
            command += ["--head"] if call.method == "HEAD" else ["--request", call.method]
            command += ["--data-binary", f"@{body}"] if call.body else []
            command += {
                # Left to itself, curl sends the body after a second without an answer.
                "continue": ["--header", "Expect: 100-continue", "--expect100-timeout", str(2 * TIMEOUT_S)],
                "chunked": ["--header", "Transfer-Encoding: chunked"],
            }.get(call.habit, [])
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout.splitlines()
        for index, (call, line) in enumerate(zip(calls, lines, strict=True)):
            code, status = line.split()
            text = "" if call.method == "HEAD" else Path(folder, f"reply-{index}").read_text()
            yield f"{status} {text}" if code == "0" else "timeout" if code == CURL_TIMED_OUT else "error"


def with_http_client(calls: list[Call], ca_file: str) -> Iterator[str]:
    origin = urlsplit(calls[0].url)
    connection = http.client.HTTPConnection(origin.netloc, timeout=TIMEOUT_S)
    if origin.scheme == "https":
        context = ssl.create_default_context(cafile=ca_file)
        connection = http.client.HTTPSConnection(origin.netloc, timeout=TIMEOUT_S, context=context)
    for call in calls:
        try:
            connection.request(call.method, urlsplit(call.url).path, call.content(), call.headers())
            response = connection.getresponse()
            yield f"{response.status} {response.read().decode()}"
        except (OSError, http.client.HTTPException) as failure:
            connection.close()
            yield "timeout" if isinstance(failure, TimeoutError) else "error"
    connection.close()


def with_httpx(calls: list[Call], ca_file: str) -> Iterator[str]:
    import httpx

    with httpx.Client(verify=ssl.create_default_context(cafile=ca_file), timeout=TIMEOUT_S) as client:
        for call in calls:
            try:
                response = client.request(call.method, call.url, content=call.content(), headers=call.headers())
                yield f"{response.status_code} {response.text}"
            except httpx.TransportError as failure:
                yield "timeout" if isinstance(failure, httpx.TimeoutException) else "error"


def main() -> None:
    client = {"curl": with_curl, "http.client": with_http_client, "httpx": with_httpx}[sys.argv[1]]
    for line in sys.stdin:
        words = (call.split() for call in line.split(";"))
        calls = [Call(method, url, habit, b"x" * int(size)) for method, url, habit, size in words]
        print(*client(calls, sys.argv[2]), sep="\n")


if __name__ == "__main__":
    main()
