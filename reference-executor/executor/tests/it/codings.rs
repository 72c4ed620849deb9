//! Content codings, and the limits on each decoder.

use flate2::Compression;
use flate2::read::{DeflateEncoder, GzEncoder, ZlibEncoder};

use super::*;

const TEXT: &[u8] = b"plain plain plain plain plain plain";
const BROTLI: &[u8] =
    b"\x1b\x22\x00\xf8\x8d\x54\xb5\xbf\x4e\x63\x73\x83\x53\x20\x61\x41\x4f\x1c\xe0\x9b\x00";
const ZSTD: &[u8] =
    b"\x28\xb5\x2f\xfd\x04\x58\x65\x00\x00\x30plain \x01\x00\xb9\x4b\x11\xb7\x01\xc6\xf5";
/// 64 MiB of zeros.
const BROTLI_BOMB: &[u8] = b"\xcf\xff\xff\x7f\x00\x24\x00\xe2\xb1\x40\x72\xef\xff\xf9\xff\xff\x0f\
    \x80\x04\x40\x1c\x16\x80\xee\xfd\x3f\xff\xff\xff\x01\x90\x00\x88\xc3\x02\xd0\xbd\xff\xcf\xff\xff\
    \x7f\x00\x12\x00\x71\x58\x00\xba\xf7\xff";
/// The start of a frame with a window of 8 MiB.
const ZSTD_START: &[u8] = b"\x28\xb5\x2f\xfd\x00\x68";

fn all_of(mut encoder: impl std::io::Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    encoder.read_to_end(&mut bytes).unwrap();
    bytes
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    all_of(GzEncoder::new(bytes, Compression::fast()))
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    all_of(ZlibEncoder::new(bytes, Compression::fast()))
}

fn raw_deflate(bytes: &[u8]) -> Vec<u8> {
    all_of(DeflateEncoder::new(bytes, Compression::fast()))
}

fn coded(coding: &str, body: &[u8]) -> Server {
    Server::replying(&format!("Content-Encoding: {coding}"), body)
}

fn call_with(coding: &str, body: &[u8]) -> Value {
    Probe::new(KEEP_BODY, coded(coding, body)).first_call()
}

#[test]
fn each_coding_is_undone() {
    for (coding, body) in [
        ("GZip", gzip(TEXT)),
        ("x-gzip", gzip(TEXT)),
        ("gzip", [gzip(&TEXT[..9]), gzip(&TEXT[9..])].concat()),
        ("gzip", [gzip(TEXT), b"\0\0\r\n".to_vec()].concat()),
        ("gzip", zlib(TEXT)),
        ("deflate", zlib(TEXT)),
        ("deflate", raw_deflate(TEXT)),
        ("br", BROTLI.to_vec()),
        ("zstd", ZSTD.to_vec()),
        (
            "zstd",
            [
                b"\x50\x2a\x4d\x18\x01\0\0\0x",
                ZSTD,
                ZSTD_START,
                b"\x01\0\0",
            ]
            .concat(),
        ),
        ("identity", TEXT.to_vec()),
        ("br , identity,,deflate", zlib(BROTLI)),
        ("zstd\r\nContent-Encoding: gzip", gzip(ZSTD)),
        ("br\r\nTransfer-Encoding: gzip", gzip(BROTLI)),
    ] {
        let call = call_with(coding, &body);
        assert_eq!(body_of(&call).as_bytes(), TEXT, "{coding}");
        assert_eq!(call["response"]["sizeBytes"], TEXT.len());
        assert_eq!(call["warnings"], serde_json::json!([]));
    }
    assert_eq!(body_of(&call_with("br, gzip", b"")), "");
}

#[test]
fn an_unknown_coding_is_left_with_a_warning() {
    let call = call_with("UTF-8, gzip", &gzip(TEXT));
    assert_eq!(body_of(&call).as_bytes(), TEXT);
    assert_says(&call["warnings"][0], "unknown coding `utf-8`");
}

#[test]
fn a_damaged_body_fails_its_call() {
    for (coding, whole) in [
        ("gzip", gzip(TEXT)),
        ("deflate", zlib(TEXT)),
        ("deflate", raw_deflate(TEXT)),
        ("br", BROTLI.to_vec()),
        ("zstd", ZSTD.to_vec()),
    ] {
        for body in [&whole[..whole.len() - 3], b"not coded at all"] {
            assert_says(
                &call_with(coding, body)["error"],
                &format!("not valid {coding}: it "),
            );
        }
    }
    let wrong_checksum = [&ZSTD[..ZSTD.len() - 1], b"\0"].concat();
    assert_says(&call_with("zstd", &wrong_checksum)["error"], "damaged");
}

#[test]
fn each_decoder_stops_at_the_size_limit() {
    let zeros = vec![0; 33 << 20];
    let too_large = "decompressed response body is larger than the limit of 32 MiB";
    let five_deep = (0..5).fold(TEXT.to_vec(), |body, _| gzip(&body));
    for (coding, body, words) in [
        ("gzip", gzip(&zeros[..1 << 20]).repeat(1024), too_large),
        ("deflate", raw_deflate(&zeros), too_large),
        ("br, gzip", gzip(BROTLI_BOMB), too_large),
        // Each block repeats one byte 128 Ki times.
        (
            "zstd",
            [ZSTD_START, &b"\x02\x00\x10x".repeat(10_000)].concat(),
            too_large,
        ),
        (
            "zstd",
            b"\x28\xb5\x2f\xfd\x00\xa0\x01\0\0".to_vec(),
            "larger window",
        ),
        ("br", b"\x11\x1e\0\0".to_vec(), "larger window"),
        (&"gzip,".repeat(6), gzip(&five_deep), "limit of 5 codings"),
    ] {
        assert_says(&call_with(coding, &body)["error"], words);
    }
}

/// Each body is 30 MiB of pieces that decode to nothing. Working through them takes far longer than
/// the call may.
#[test]
fn each_decoder_stops_at_the_deadline() {
    let table: [(&str, &[u8], &[u8]); 4] = [
        ("gzip", b"", &gzip(b"")),
        ("deflate", b"", b"\x02\x08\x20\x80\x00"),
        ("br", b"\x0c", b"\x06"),
        ("zstd", ZSTD_START, b"\0\0\0"),
    ];
    for (coding, start, nothing) in table {
        let body = [start, &nothing.repeat((30 << 20) / nothing.len())].concat();
        let script = r#"get("$base", { timeout: { ms: 100 } }).wait(0)"#;
        let call = Probe::new(script, coded(coding, &body)).first_call();
        assert_eq!(call["outcome"], "timeout", "{coding}");
    }
}
