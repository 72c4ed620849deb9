"""The odd replies on which the reference is compared with curl."""

import gzip
import zlib
from dataclasses import dataclass

TEXT = b"plain plain plain plain plain plain"
BROTLI = bytes.fromhex("1b2200f88d54b5bf4e637383532061414f1ce09b00")
ZSTD = bytes.fromhex("28b52ffd045865000030706c61696e200100b94b11b701c6f5")
GZIP = gzip.compress(TEXT)
ZLIB = zlib.compress(TEXT)
OK = b"HTTP/1.1 200 OK\r\n"
CHUNKED = OK + b"Transfer-Encoding: chunked\r\n\r\n"


@dataclass(frozen=True)
class Row:
    """The first request gets `reply` and a close. Any later one gets a plain 200."""

    reply: bytes = OK + b"Content-Length: 2\r\n\r\nok"
    asks_twice: bool = False
    uploads: bool = False
    tls: str | None = None  # a set-up of certificates.py


def header(lines: bytes, body: bytes = b"body", status: bytes = OK) -> Row:
    return Row(status + lines + b"\r\nContent-Length: %d\r\n\r\n" % len(body) + body)


def status(line: bytes) -> Row:
    return header(b"X: a", status=line + b"\r\n")


def coded(coding: bytes, body: bytes) -> Row:
    return header(b"Content-Encoding: " + coding, body)


def moved(location: bytes, code: int = 302) -> Row:
    return header(b"Location: " + location, status=b"HTTP/1.1 %d Moved\r\n" % code)


def cookies(*lines: bytes) -> Row:
    return Row(header(b"\r\n".join(b"Set-Cookie: " + line for line in lines)).reply, asks_twice=True)


def replaced(attributes: bytes) -> Row:
    return cookies(b"s=old; Path=/", b"s=new; Path=/; " + attributes)


ROWS: dict[str, Row] = {
    "status without a reason": status(b"HTTP/1.1 200"),
    "status after two spaces": status(b"HTTP/1.1  404  Gone"),
    "status with a Latin-1 reason": status(b"HTTP/1.1 200 Tr\xe8s bien"),
    "status 999": status(b"HTTP/1.1 999 Odd"),
    "status of two digits": status(b"HTTP/1.1 20 OK"),
    "status of four digits": status(b"HTTP/1.1 2000 OK"),
    "status of HTTP/1.0": status(b"HTTP/1.0 200 OK"),
    "status of HTTP/2": status(b"HTTP/2 200"),
    "status of HTTP/1.2": status(b"HTTP/1.2 200 OK"),
    "status in lower case": status(b"http/1.1 200 OK"),
    "status after a blank line": status(b"\r\nHTTP/1.1 200 OK"),
    "no status line": Row(b"<html>hello</html>\n"),
    "no reply": Row(b""),
    "interim 100": status(b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 201 Made"),
    "interim 102 and 103": status(b"HTTP/1.1 102 Busy\r\n\r\nHTTP/1.1 103 Hints\r\nX: b\r\n\r\nHTTP/1.1 200 OK"),
    "interim 199": status(b"HTTP/1.1 199 Odd\r\n\r\nHTTP/1.1 200 OK"),
    "interim alone": Row(b"HTTP/1.1 100 Continue\r\n\r\n"),
    "header with byte 01": header(b"X: a\x01b"),
    "header with byte 7F": header(b"X: a\x7fb"),
    "header with NUL": header(b"X: a\0b"),
    "header with a lone CR": header(b"X: a\rb"),
    "header in Latin-1": header(b"X: caf\xe9"),
    "header in UTF-8": header(b"X: caf\xc3\xa9"),
    "header folded": header(b"X: a\r\n \t b"),
    "header folded first": header(b" stray\r\nX: a"),
    "header with a space before the colon": header(b"Y : b\r\nX: a"),
    "header with a space in its name": header(b"Y Z: b\r\nX: a"),
    "header with a Latin-1 name": header(b"\xe9: b\r\nX: a"),
    "header without a name": header(b": b\r\nX: a"),
    "header without a colon": header(b"words\r\nX: a"),
    "header without a value": header(b"Y:\r\nX:a \t"),
    "header of 90 kB": header(b"Y: " + b"y" * 90_000),
    "2,000 headers": header(b"Y: b\r\n" * 2000 + b"X: a"),
    "head with bare LF": Row(b"HTTP/1.1 200 OK\nX: a\n\nbody"),
    "head cut short": Row(OK + b"X: a\r\n"),
    "length absent": Row(OK + b"\r\nbody"),
    "length too small": Row(OK + b"Content-Length: 2\r\n\r\nbody"),
    "length too large": Row(OK + b"Content-Length: 9\r\n\r\nbody"),
    "length repeated": header(b"Content-Length: 4"),
    "length as a list": Row(OK + b"Content-Length: 4, 4\r\n\r\nbody"),
    "length with a plus": Row(OK + b"Content-Length: +04\r\n\r\nbody"),
    "length negative": Row(OK + b"Content-Length: -1\r\n\r\nbody"),
    "length with a unit": Row(OK + b"Content-Length: 4 bytes\r\n\r\nbody"),
    "lengths that differ": header(b"Content-Length: 2"),
    "length on a 204": Row(b"HTTP/1.1 204 None\r\nContent-Length: 4\r\n\r\n"),
    "length on a 304": Row(b"HTTP/1.1 304 Same\r\nContent-Length: 4\r\n\r\n"),
    "chunks with extensions and trailers": Row(CHUNKED + b"02;a=b\r\nbo\r\n2 \r\ndy\r\n0\r\nY: b\r\n\r\n"),
    "chunks with bare LF": Row(CHUNKED + b"4\nbody\n0\n\n"),
    "chunks and a length": header(b"Transfer-Encoding: CHUNKED", b"4\r\nbody\r\n0\r\n\r\n"),
    "chunks of gzip": Row(OK + b"Transfer-Encoding: gzip, chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n" % (len(GZIP), GZIP)),
    "chunks without the last": Row(CHUNKED + b"4\r\nbody\r\n"),
    "chunks without the last line": Row(CHUNKED + b"4\r\nbody\r\n0\r\n"),
    "chunk with a bad size": Row(CHUNKED + b"zz\r\nbody\r\n0\r\n\r\n"),
    "chunk longer than its size": Row(CHUNKED + b"2\r\nbody\r\n0\r\n\r\n"),
    "gzip in upper case": coded(b"GZIP", GZIP),
    "x-gzip": coded(b"x-gzip", GZIP),
    "gzip that is zlib": coded(b"gzip", ZLIB),
    "gzip that is plain": coded(b"gzip", TEXT),
    "gzip that is empty": coded(b"gzip", b""),
    "gzip of two members": coded(b"gzip", GZIP + GZIP),
    "gzip with padding": coded(b"gzip", GZIP + b"\0\0"),
    "gzip cut short": coded(b"gzip", GZIP[:-12]),
    "gzip with a wrong checksum": coded(b"gzip", GZIP[:-8] + bytes(8)),
    "deflate": coded(b"deflate", ZLIB),
    "deflate without its wrapper": coded(b"deflate", ZLIB[2:-4]),
    "br": coded(b"br", BROTLI),
    "br that is plain": coded(b"br", TEXT),
    "zstd": coded(b"zstd", ZSTD),
    "zstd of two frames": coded(b"zstd", ZSTD + ZSTD),
    "zstd with a wrong checksum": coded(b"zstd", ZSTD[:-4] + bytes(4)),
    "codings in a list": coded(b"br, identity ,gzip", gzip.compress(BROTLI)),
    "codings on two lines": coded(b"zstd\r\nContent-Encoding: deflate", zlib.compress(ZSTD)),
    "coding none": coded(b"none", TEXT),
    "coding unknown": coded(b"UTF-8", TEXT),
    "location relative": moved(b"../a/./b?c#d"),
    "location of a query": moved(b"?q=1"),
    "location in Latin-1": moved(b"/caf\xe9"),
    "location in UTF-8": moved(b"/caf\xc3\xa9"),
    "location with a space": moved(b"/a b"),
    "location with a space in its query": moved(b"/a?b c"),
    "location with a backslash": moved(b"/a\\b"),
    "location with a stray percent": moved(b"/100%"),
    "location twice": moved(b"/a\r\nLocation: /b"),
    "location empty": moved(b""),
    "location on a 300": moved(b"/a", 300),
    "location on a 201": moved(b"/a", 201),
    "cookie in Latin-1": cookies(b"s=caf\xe9"),
    "cookie in quotes": cookies(b's="a, b"'),
    "cookie with spaces": cookies(b" s = a b ; HttpOnly"),
    "cookie with equals signs": cookies(b"s=a=b=="),
    "cookie without a value": cookies(b"s="),
    "cookie without a name": cookies(b"=a"),
    "cookie without an equals sign": cookies(b"s"),
    "cookie with byte 01": cookies(b"s=a\x01"),
    "cookie with an unearned prefix": cookies(b"__Host-s=a", b"__Secure-t=a"),
    "cookie for another domain": cookies(b"s=a; Domain=other.test"),
    "cookie for another path": cookies(b"s=a; Path=/other"),
    "cookie without a path": cookies(b"s=a"),
    "cookie that is Secure": cookies(b"s=a; Path=/; Secure"),
    "expires in UTC": replaced(b"Expires=Thu, 01 Jan 1970 00:00:00 UTC"),
    "expires with dashes": replaced(b"expires=Thursday, 01-Jan-98 00:00:01 GMT"),
    "expires as asctime": replaced(b"Expires=Sun Nov  6 08:49:37 1994"),
    "expires with an offset": replaced(b"Expires=Mon, 1 Feb 1999 01:02:03 +0100"),
    "expires in 1601": replaced(b"Expires=Mon, 01 Jan 1601 00:00:00 GMT"),
    "expires in 9999": replaced(b"Expires=Fri, 31 Dec 9999 23:59:59 GMT"),
    "expires without a time": replaced(b"Expires=Thu, 01 Jan 1998"),
    "expires that is no date": replaced(b"Expires=never"),
    "max-age 0": replaced(b"MAX-AGE=0"),
    "max-age negative": replaced(b"Max-Age=-1"),
    "max-age huge": replaced(b"Max-Age=99999999999999999999999"),
    "max-age that is no number": replaced(b"Max-Age=soon"),
    "max-age over expires": replaced(b"Max-Age=600; Expires=Thu, 01 Jan 1970 00:00:00 GMT"),
    "413 during an upload": Row(b"HTTP/1.1 413 Big\r\nContent-Length: 2\r\n\r\nno", uploads=True),
    "413 during an upload over TLS": Row(b"HTTP/1.1 413 Big\r\nContent-Length: 2\r\n\r\nno", uploads=True, tls="issued"),
    "TLS closed without notice": Row(OK + b"\r\nbody", tls="issued"),
}
# Only the default path depends on where a cookie was set.
FIRST_PATH: dict[str, str] = {"cookie without a path": "/deep/first"}
