"""Compares the reference executor with curl on odd replies, which this script serves on loopback.

usage: compare.py PATH_OF_LACE_EXECUTOR

It compares whether the call failed, the status, the header `X`, the decoded body, and the target
and cookies of any later request. It exits 1 on a difference that differences.py does not list.
"""

import json
import os
import re
import socket
import socketserver
import ssl
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

sys.dont_write_bytecode = True

from certificates import SET_UPS, prepare
from differences import DIFFERENCES
from replies import FIRST_PATH, ROWS, Row

UPLOAD_BYTES = 8 << 20
LATER_REPLY = b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 4\r\n\r\nnext"


@dataclass(frozen=True)
class Job:
    row: Row
    urls: list[str]
    folder: Path
    trusted: Path | None


@dataclass(frozen=True)
class Answer:
    status: int
    header: str
    body: bytes


# A client gives its answer to the first URL, or its error.
Client = Callable[[Job], Answer | str]


class Server(socketserver.TCPServer):
    def __init__(self, reply: bytes, context: ssl.SSLContext | None) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.reply, self.context = reply, context
        self.requests: list[bytes] = []


class Handler(socketserver.BaseRequestHandler):
    server: Server

    def handle(self) -> None:
        context, requests = self.server.context, self.server.requests
        # Otherwise a close with an upload unread can discard the reply before it has left.
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError), context.wrap_socket(self.request, True) if context else self.request as stream:
            request = b""
            while b"\r\n\r\n" not in request and (piece := stream.recv(4096)):
                request += piece
            requests.append(request)
            stream.sendall(self.server.reply if len(requests) == 1 else LATER_REPLY)


def curl(job: Job) -> Answer | str:
    body = job.folder / "body"
    body.write_bytes(b"")
    command = ["curl", "-q", "-sSL", "--noproxy", "*", "--max-time", "30", "--compressed", "--cookie", ""]
    command += ["--fail-early", "--write-out", "%{response_code} %header{x}\n", "-o", str(body), "-o", os.devnull]
    if job.trusted:
        command += ["--cacert", str(job.trusted)]
    if job.row.uploads:
        (job.folder / "upload").write_bytes(b"x" * UPLOAD_BYTES)
        command += ["--data-binary", f"@{job.folder / 'upload'}"]
    done = subprocess.run([*command, *job.urls], capture_output=True, check=False)
    if done.returncode:
        return done.stderr.decode("latin-1").strip()
    status, header = done.stdout.split(b"\n")[0].split(b" ", 1)
    try:
        return Answer(int(status), header.decode(), body.read_bytes())
    except UnicodeDecodeError:
        return Answer(int(status), header.decode("latin-1"), body.read_bytes())


def reference(job: Job) -> Answer | str:
    call = 'post("{}", {{ body: "$upload" }})' if job.row.uploads else 'get("{}")'
    (job.folder / "probe.lace").write_text("".join(call.format(url) + ".wait(0)\n" for url in job.urls))
    (job.folder / "vars.json").write_text(json.dumps({"upload": "x" * UPLOAD_BYTES * job.row.uploads}))
    command = [EXECUTOR, "run", "probe.lace", "--vars", "vars.json", "--save-to", "false", "--bodies-dir", "."]
    environment = os.environ | ({"SSL_CERT_FILE": str(job.trusted)} if job.trusted else {})
    done = subprocess.run(command, cwd=job.folder, env=environment, stdout=subprocess.PIPE, check=False)
    calls = json.loads(done.stdout)["calls"]
    if done.returncode:
        return next(call["error"] for call in calls if call["error"])
    response = calls[0]["response"]
    body = Path(response["bodyPath"]).read_bytes() if response["bodyPath"] else b""
    return Answer(response["status"], response["headers"].get("x", ""), body)


def later_request(request: bytes) -> str:
    target = re.sub(rb"%[0-9a-f]{2}", lambda code: code[0].upper(), request.split(b" ")[1], flags=re.I)
    cookies = re.findall(rb"\r\nCookie: (.*?)\r\n", request)
    return " then " + b" ".join([target, *cookies]).decode("latin-1")


def observe(client: Client, name: str, row: Row, folder: Path, tls: tuple[ssl.SSLContext, Path] | None) -> tuple[str, str]:
    """What the client made of the row, in one line, and its error if it failed."""
    context, trusted = tls or (None, None)
    with Server(row.reply, context) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        origin = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_address[1]}"
        paths = [FIRST_PATH.get(name, "/first"), *["/second"] * row.asks_twice]
        answer = client(Job(row, [origin + path for path in paths], folder, trusted))
        server.shutdown()
    if isinstance(answer, str):
        return "fails", answer
    seen = f"{answer.status} [{answer.header}] {answer.body.decode('latin-1')}"
    return seen + "".join(map(later_request, server.requests[1:])), ""


def refuses_renegotiation(folder: Path) -> bool:
    """The reference cannot renegotiate, and has to say so. Python cannot ask for it; `s_server` does on `r`."""
    _, trusted = prepare("self-signed", folder)
    command = ["openssl", "s_server", "-accept", "127.0.0.1:0", "-tls1_2", "-cert", "leaf.pem", "-key", "leaf.key"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, bufsize=0) as server:
        keys, screen = server.stdin, server.stdout
        assert keys and screen

        def ask_after_the_request() -> None:
            if any(line.startswith(b"GET ") for line in screen):
                keys.write(b"r\n")

        try:
            address = next(line.split()[1].decode() for line in screen if line.startswith(b"ACCEPT"))
            threading.Thread(target=ask_after_the_request, daemon=True).start()
            answer = reference(Job(Row(), [f"https://{address}/"], folder, trusted))
        finally:
            server.kill()
    print(f"asked to renegotiate, the reference gives: {answer}")
    return isinstance(answer, str) and "renegotiation" in answer


def main() -> int:
    rows = ROWS | {f"TLS {name}": Row(tls=name) for name in SET_UPS}
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, row in rows.items():
            tls = prepare(row.tls, folder) if row.tls else None
            (theirs, their_error), (ours, our_error) = (observe(each, name, row, folder, tls) for each in (curl, reference))
            # A listed row is held to what the list says, whatever this version of curl does.
            listed, reason = DIFFERENCES.get(name, (theirs, ""))
            verdict = "unexplained" if ours != listed else "same" if ours == theirs else "explained"
            counts[verdict] += 1
            if verdict == "explained":
                print(f"explained: {name}: {reason}")
            elif verdict == "unexplained":
                print(f"UNEXPLAINED: {name}\n  curl:      {theirs!r} {their_error}\n  reference: {ours!r} {our_error}")
        names_the_limit = refuses_renegotiation(folder)
    for name in DIFFERENCES.keys() - rows.keys():
        counts["unexplained"] += 1
        print(f"UNEXPLAINED: differences.py lists {name!r}, which is no row")
    print(f"{len(rows)} replies: {counts['same']} same, {counts['explained']} explained, {counts['unexplained']} unexplained")
    return 1 if counts["unexplained"] or not names_the_limit else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    EXECUTOR = str(Path(sys.argv[1]).resolve())
    sys.exit(main())
