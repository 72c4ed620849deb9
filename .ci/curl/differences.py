"""Where the reference differs from curl 7.88 on purpose: what it gives, and why.

docs/reference-executor.md explains each of these.
"""

TEXT = "plain plain plain plain plain plain"

DIFFERENCES: dict[str, tuple[str, str]] = {
    "status of HTTP/1.2": ("200 [a] body", "a higher minor version is read as 1.1 (RFC 9110 §2.5)"),
    "status after a blank line": ("200 [a] body", "blank lines before a head are skipped"),
    "header with a lone CR": ("200 [a b] body", "it becomes a space (RFC 9112 §2.2)"),
    "header folded first": ("200 [a] body", "the line is ignored (RFC 9112 §2.2)"),
    "head cut short": ("fails", "the reply is incomplete (RFC 9112 §8)"),
    "length with a plus": ("fails", "a length is only digits (RFC 9110 §8.6)"),
    "length with a unit": ("fails", "the framing is invalid (RFC 9112 §6.3)"),
    "lengths that differ": ("fails", "the framing is invalid (RFC 9112 §6.3)"),
    "gzip of two members": (f"200 [] {TEXT}{TEXT}", "members follow one another (RFC 1952 §2.2)"),
    "gzip with padding": (f"200 [] {TEXT}", "the data is whole, and its checksum holds"),
    "gzip cut short": ("fails", "a part of a body must not pass for the whole"),
    "coding unknown": (f"200 [] {TEXT}", "the status can still be judged; the call gets a warning"),
    "location with a space in its query": ("200 [] next then /a?b%20c", "as the URL Standard says"),
    "location with a backslash": ("200 [] next then /a/b", "as the URL Standard says"),
    "location on a 300": ("300 [] body", "following it is optional (RFC 9110 §15.4.1)"),
    "cookie without a path": ("200 [] body then /second s=a", "a script expects it in its next call (Lace §3.3)"),
    "cookie that is Secure": ("200 [] body then /second", "loopback does not count as secure"),
    "expires in 1601": ("200 [] body then /second", "that is a date (RFC 6265 §5.1.1)"),
    "expires without a time": ("200 [] body then /second s=new", "that is no date (RFC 6265 §5.1.1)"),
    "max-age that is no number": ("200 [] body then /second s=new", "it is ignored (RFC 6265 §5.2.2)"),
    "TLS 1.2 with only CBC": ("fails", "rustls has no such cipher"),
    "TLS 1.2 with only RSA key exchange": ("fails", "rustls has no such key exchange"),
}
