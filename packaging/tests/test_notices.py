"""Each package with a binary has the licence notices of what the binary links."""

import re
import tarfile
import zipfile

import pytest
from machine import DIST, only

# Rust puts the path of a crate's source in its panic messages.
CRATE_IN_BINARY = re.compile(rb"registry[/\\]src[/\\][^/\\]+[/\\]([\w-]+?)-(\d+\.\d+\.\d+)")


def files_of(path):
    if path.suffix == ".whl":
        with zipfile.ZipFile(path) as wheel:
            return {name.split("/")[-1]: wheel.read(name) for name in wheel.namelist()}
    with tarfile.open(path) as tar:
        return {it.name.split("/")[-1]: tar.extractfile(it).read() for it in tar}


@pytest.mark.parametrize("pattern", ["*.tar.gz", "*.whl", "lace-conformance-[a-z]*.tgz"])
def test_every_crate_in_the_binaries_has_a_notice(pattern):
    files = files_of(only(DIST, pattern))
    notices = files["THIRD-PARTY-NOTICES"].decode()
    found = {it for content in files.values() for it in CRATE_IN_BINARY.findall(content)}
    assert len(found) > 30
    for name, version in found:
        assert f"\n{name.decode()} {version.decode()}" in notices
    # One of each: a crate's own file, code that a crate bundles, and a crate with no file (maud).
    for text in ("Tokio Contributors", "Unicode, Inc.", "Copyright (c) Chris Wong"):
        assert text in notices
    assert b"hashbrown" in files["RUST-LIBRARY-NOTICES.html"]
