"""Runs every scenario with every client, each against a lace-mock of its own.

usage: compare.py LACE_MOCK

A client program takes the CA's path, reads one line a scenario from stdin, and prints one line a call.
A scenario's line is its calls joined by ";", each as "METHOD URL HABIT BODY_BYTES".
"""

import os
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from scenarios import SCENARIOS, Scenario

HERE = Path(__file__).parent
PYTHON = [sys.executable, "-B", str(HERE / "client.py")]
NODE = ["node", str(HERE / "client.mjs")]
CLIENTS = {
    "curl": [*PYTHON, "curl"],
    "http.client": [*PYTHON, "http.client"],
    "httpx": [*PYTHON, "httpx"],
    "node-http": [*NODE, "http"],
    "node-fetch": [*NODE, "fetch"],
    "java": ["java", str(HERE / "Client.java")],
}


class Mock:
    def __init__(self, binary: str, scenario: Scenario, folder: Path) -> None:
        self.scenario = scenario
        tls = "tls = 'valid'\n" if scenario.base.startswith("https") else ""
        script = folder / "server.toml"
        script.write_text(f"{tls}exchange = [{scenario.exchanges}]\n", encoding="utf-8")
        self.process = subprocess.Popen([binary, script], stdout=subprocess.PIPE, encoding="utf-8")
        self.announced: dict[str, str] = {}
        for line in self.process.stdout or []:
            name, _, value = line.strip().partition(" = ")
            self.announced[name] = value
            if name == "ca_cert":
                return
        sys.exit(f"lace-mock refused the scenario {scenario.name!r}")

    def calls(self) -> str:
        origin = f"{self.scenario.base}:{self.announced['port']}"
        return ";".join(f"{it.method} {origin}{it.path} {it.habit} {it.body_bytes}" for it in self.scenario.calls)

    def stop(self) -> str:
        self.process.terminate()
        return self.process.communicate(timeout=60)[0]

    def surprises(self, client: str, answers: list[str]) -> list[str]:
        scenario, log = self.scenario, self.stop()
        expected, requests = scenario.answers, len(scenario.calls)
        if answers == scenario.or_else.get(client):
            # A request that met a closing connection is not counted.
            expected, requests = answers, requests - answers.count("error")
        found = [f"expected {expected}, got {answers}"] if answers != expected else []
        found += [f"the server did not show {text!r}" for text in scenario.shown if text not in log]
        if not log.endswith(f"requests: {requests}, faults: 0\n"):
            found.append(f"expected {requests} requests and no fault, and the server showed:\n{log}")
        return [f"{client}, {scenario.name}: {it}" for it in found]


def has_ipv6() -> bool:
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def try_client(binary: str, client: str, scenarios: list[Scenario], folder: Path) -> list[str]:
    with ExitStack() as running:
        mocks = []
        for scenario in scenarios:
            mocks.append(Mock(binary, scenario, folder))
            running.callback(mocks[-1].process.terminate)
        authorities = folder / "ca.pem"
        authorities.write_text("".join(Path(it.announced["ca_cert"]).read_text() for it in mocks))
        direct = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
        output = subprocess.run(
            [*CLIENTS[client], authorities],
            input="".join(f"{mock.calls()}\n" for mock in mocks),
            env={**direct, "NODE_EXTRA_CA_CERTS": str(authorities)},
            stdout=subprocess.PIPE,
            encoding="utf-8",
            timeout=600,
            check=True,
        )
        lines = iter(output.stdout.splitlines())
        surprises = []
        for mock in mocks:
            surprises += mock.surprises(client, [next(lines, "nothing") for _ in mock.scenario.calls])
        return surprises


def main() -> int:
    scenarios = [it for it in SCENARIOS if "[::1]" not in it.base or has_ipv6()]
    is_surprised = False
    with tempfile.TemporaryDirectory() as folder:
        for client in CLIENTS:
            surprises = try_client(sys.argv[1], client, scenarios, Path(folder))
            print("\n".join(surprises) or f"{client}: {len(scenarios)} scenarios as expected", flush=True)
            is_surprised |= bool(surprises)
    return int(is_surprised)


if __name__ == "__main__":
    sys.exit(main())
