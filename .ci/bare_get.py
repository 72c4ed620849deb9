"""An executor that reports its method, headers and body correctly, and sends a bare GET.

usage: bare_get.py EXECUTOR SUBCOMMAND SCRIPT [FLAGS...]

It runs a real executor against a relay, which passes on nothing but the path.
"""

import re
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

script = Path(sys.argv[3])
source = script.read_bytes()
found = re.search(rb"http://(127\.0\.0\.1:(\d+))", source)
if not found:
    sys.exit(subprocess.call(sys.argv[1:]))
server_address, server_port = found[1], int(found[2])


class Relay(BaseHTTPRequestHandler):
    def relay(self) -> None:
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with socket.create_connection(("127.0.0.1", server_port)) as server:
            server.sendall(b"GET %s HTTP/1.1\r\nHost: %s\r\n\r\n" % (self.path.encode(), server_address))
            while piece := server.recv(65536):
                self.wfile.write(piece)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = relay


relay = ThreadingHTTPServer(("127.0.0.1", 0), Relay)
threading.Thread(target=relay.serve_forever, daemon=True).start()
relay_address = b"127.0.0.1:%d" % relay.server_port
script.write_bytes(source.replace(server_address, relay_address))
executor = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=False)
sys.stdout.buffer.write(executor.stdout.replace(relay_address, server_address))
sys.exit(executor.returncode)
