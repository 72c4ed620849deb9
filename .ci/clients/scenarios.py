"""What each client is asked to do, and what it and the server must then have seen."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Call:
    method: str = "GET"
    path: str = "/"
    # "plain", "continue" (Expect: 100-continue) or "chunked".
    habit: str = "plain"
    body_bytes: int = 0


@dataclass(frozen=True)
class Scenario:
    name: str
    # The server's exchanges, as the items of a TOML array.
    exchanges: str
    calls: list[Call]
    # "STATUS BODY", "error" or "timeout", for each call.
    answers: list[str]
    # Texts that lace-mock must print.
    shown: list[str] = field(default_factory=list)
    base: str = "http://127.0.0.1"
    # Other answers that a client may give, through no fault of the server.
    or_else: dict[str, list[str]] = field(default_factory=dict)


HI = "{ reply.body = 'hi' }"
GET, NEXT = Call(), Call(path="/next")
# RFC 9110 §9.2.2 leaves it to the client whether to send a request again.
NEVER_RESEND = ["http.client", "httpx", "node-http", "node-fetch"]


def one(name: str, reply: str, answer: str, call: Call = GET) -> Scenario:
    return Scenario(name, f"{{ reply = {{ {reply} }} }}", [call], [answer])


def upload(habit: str) -> Scenario:
    call = Call("POST", habit=habit, body_bytes=100_000)
    return Scenario(f"{habit} upload", HI, [call], ["200 hi"], ["body, 100000 bytes"])


def resent(fault: str) -> Scenario:
    exchanges = f"{{ may_resend = true, reply.fault = '{fault}' }}, {HI}"
    return Scenario(f"{fault}, then another call", exchanges, [GET, NEXT], ["error", "200 hi"])


def dropped(connection: str) -> Scenario:
    exchanges = f"{{ reply.connection = '{connection}' }}, {{ optional = true, reply.body = 'hi' }}"
    excused = {client: ["200 ", "error"] for client in NEVER_RESEND}
    return Scenario(connection, exchanges, [GET, NEXT], ["200 ", "200 hi"], or_else=excused)


SCENARIOS = [
    one("plain", "body = 'hi'", "200 hi"),
    one("chunked reply", "body = 'hi', chunked = true", "200 hi"),
    Scenario(
        "interim replies",
        "{ reply = { interim = [{ status = 102 }, { status = 103, headers.Link = '</a>' }], body = 'hi' } }",
        [GET],
        ["200 hi"],
        # It skips only 100, against RFC 9110 §15.2.
        or_else={"http.client": ["102 "]},
    ),
    one("raw head", r'raw_head = "HTTP/1.0 200 \u00E9\r\n\r\n", latin1 = true, body = "hi"', "200 hi"),
    one("truncated reply", "body = 'hihi', fault = 'truncate'", "error"),
    one("early reply", "status = 413, early = 'drain'", "413 ", Call("POST", body_bytes=8 << 20)),
    one("early reply to Expect", "status = 413, early = 'drain'", "413 ", Call("POST", habit="continue", body_bytes=9)),
    upload("plain"),
    upload("continue"),
    upload("chunked"),
    resent("reset"),
    resent("close"),
    dropped("close-unannounced"),
    dropped("close-on-reuse"),
    Scenario(
        "replies without a body, on a kept connection",
        ", ".join(f"{{ reply = {{ status = {it}, body = 'hi', connection = 'keep-alive' }} }}" for it in (204, 304, 200, 200)),
        [GET, GET, Call("HEAD"), GET],
        ["204 ", "304 ", "200 ", "200 hi"],
    ),
    Scenario("IPv6", HI, [GET], ["200 hi"], base="http://[::1]"),
    Scenario("localhost", HI, [GET], ["200 hi"], base="http://localhost"),
    Scenario("TLS by name", HI, [GET], ["200 hi"], ["SNI localhost"], base="https://localhost"),
    Scenario("TLS by address", HI, [GET], ["200 hi"], ["on connection 1\n"], base="https://127.0.0.1"),
    Scenario("TLS upload", HI, [Call("PUT", habit="continue", body_bytes=9)], ["200 hi"], ["body, 9 bytes"], "https://localhost"),
]
