"""TLS servers with odd certificates or old ciphers, made with the `openssl` command."""

import ssl
import subprocess
from dataclasses import dataclass
from pathlib import Path

LOOPBACK = "subjectAltName=IP:127.0.0.1"
LEAF = "basicConstraints=critical,CA:FALSE"


@dataclass(frozen=True)
class SetUp:
    """`openssl req -x509` adds CA:TRUE unless an extension says otherwise."""

    extensions: tuple[str, ...] = (LOOPBACK,)
    common_name: str = "127.0.0.1"
    is_issued: bool = False
    trusts_leaf: bool = True
    ciphers: str | None = None


SET_UPS: dict[str, SetUp] = {
    "issued": SetUp((LOOPBACK, LEAF), is_issued=True, trusts_leaf=False),
    "issued with the CA flag": SetUp(is_issued=True, trusts_leaf=False),
    "issued with a common name alone": SetUp((LEAF,), is_issued=True, trusts_leaf=False),
    "issued and trusted itself": SetUp((LOOPBACK, LEAF), is_issued=True),
    "self-signed": SetUp(),
    "self-signed with a common name alone": SetUp(()),
    "self-signed for another name": SetUp(("subjectAltName=DNS:other.test",)),
    "self-signed for another common name": SetUp((), common_name="other.test"),
    "self-signed for clients": SetUp((LOOPBACK, "extendedKeyUsage=clientAuth")),
    "self-signed and not trusted": SetUp(trusts_leaf=False),
    "1.2 with GCM": SetUp(ciphers="ECDHE-RSA-AES128-GCM-SHA256"),
    "1.2 with only CBC": SetUp(ciphers="ECDHE-RSA-AES128-SHA256"),
    "1.2 with only RSA key exchange": SetUp(ciphers="AES128-GCM-SHA256"),
}


def _certify(folder: Path, stem: str, common_name: str, *more: str) -> None:
    command = ["openssl", "req", "-x509", "-nodes", "-subj", f"/CN={common_name}", "-out", f"{stem}.pem"]
    key = f"{stem}.key"
    new_key = ["-key", key] if (folder / key).exists() else ["-newkey", "rsa:2048", "-keyout", key]
    subprocess.run([*command, *new_key, *more], cwd=folder, check=True, capture_output=True)


def prepare(name: str, folder: Path) -> tuple[ssl.SSLContext, Path]:
    """The server's context, and the file that the clients trust."""
    set_up = SET_UPS[name]
    _certify(folder, "root", "Root")
    issuer = ["-CA", "root.pem", "-CAkey", "root.key"] if set_up.is_issued else []
    extensions = [word for extension in set_up.extensions for word in ("-addext", extension)]
    _certify(folder, "leaf", set_up.common_name, *issuer, *extensions)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "leaf.pem", folder / "leaf.key")
    if set_up.ciphers:
        context.maximum_version = ssl.TLSVersion.TLSv1_2
        context.set_ciphers(set_up.ciphers)
    return context, folder / ("leaf.pem" if set_up.trusts_leaf else "root.pem")
