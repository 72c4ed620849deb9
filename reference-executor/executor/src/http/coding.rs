//! Decompresses a response body (RFC 9110 §8.4), within the limits on size and time.

use std::io::{self, BufRead, ErrorKind, Read};

use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::body::{MAX_BYTES, MAX_MEBIBYTES};
use super::head::{Head, quoted};
use crate::clock::Deadline;

const MAX_CODINGS: usize = 5;
/// How much a decoder may read or write between two looks at the clock.
const STEP_BYTES: usize = 16 << 10;
const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];

type Decoder = fn(Input, &mut Vec<u8>) -> io::Result<()>;

/// A coding that we cannot undo leaves the body as it is at that point, with a warning.
pub(super) fn decode(
    head: &Head,
    mut body: Vec<u8>,
    deadline: Deadline,
    warnings: &mut Vec<String>,
) -> Result<Vec<u8>, String> {
    let mut codings = ["content-encoding", "transfer-encoding"]
        .map(|name| head.list(name))
        .concat();
    codings.retain(|coding| !matches!(coding.as_str(), "identity" | "none" | "chunked"));
    for (undone, coding) in codings.iter().rev().enumerate() {
        let decoder: Decoder = match coding.as_str() {
            _ if body.is_empty() => break,
            "gzip" | "x-gzip" => gzip,
            "deflate" => deflate,
            "br" => brotli,
            "zstd" => zstd,
            _ => {
                let coding = quoted(coding.as_bytes());
                warnings.push(format!(
                    "the body is not decoded, because it has the unknown coding {coding}"
                ));
                break;
            }
        };
        if undone == MAX_CODINGS {
            return Err(format!(
                "the response body has more than the limit of {MAX_CODINGS} codings"
            ));
        }
        let mut decoded = Vec::new();
        let rest = &body;
        decoder(Input { rest, deadline }, &mut decoded)
            .map_err(|cause| describe(coding, &cause))?;
        body = decoded;
    }
    Ok(body)
}

fn describe(coding: &str, cause: &io::Error) -> String {
    let fault = match cause.kind() {
        ErrorKind::QuotaExceeded => {
            return format!(
                "the decompressed response body is larger than the limit of {MAX_MEBIBYTES} MiB"
            );
        }
        ErrorKind::UnexpectedEof => "it ends too soon",
        ErrorKind::OutOfMemory => "it asks for a larger window than HTTP allows",
        _ => "it is damaged, or is in another format",
    };
    format!("the response body is not valid {coding}: {fault}")
}

/// Bytes that stop coming at the deadline, since a decoder can work long and give nothing.
#[derive(Clone, Copy)]
struct Input<'b> {
    rest: &'b [u8],
    deadline: Deadline,
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.deadline.check()?;
        Ok(&self.rest[..self.rest.len().min(STEP_BYTES)])
    }

    fn consume(&mut self, amount: usize) {
        self.rest = &self.rest[amount..];
    }
}

impl Read for Input<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(into)?;
        self.consume(amount);
        Ok(amount)
    }
}

fn drain(mut decoder: impl Read, deadline: Deadline, output: &mut Vec<u8>) -> io::Result<()> {
    while (&mut decoder).take(STEP_BYTES as u64).read_to_end(output)? > 0 {
        deadline.check()?;
        if output.len() > MAX_BYTES {
            return Err(ErrorKind::QuotaExceeded.into());
        }
    }
    Ok(())
}

/// Members follow one another (RFC 1952 §2.2). Padding after the last is ignored, as `gzip` does.
fn gzip(mut input: Input, output: &mut Vec<u8>) -> io::Result<()> {
    let deadline = input.deadline;
    if !input.rest.starts_with(GZIP_MAGIC) {
        // zlib, and so most clients, take either wrapper under this name.
        return drain(ZlibDecoder::new(input), deadline, output);
    }
    while input.rest.starts_with(GZIP_MAGIC) {
        drain(GzDecoder::new(&mut input), deadline, output)?;
    }
    Ok(())
}

/// Some servers leave out the zlib wrapper (RFC 9110 §8.4.1.2).
fn deflate(input: Input, output: &mut Vec<u8>) -> io::Result<()> {
    match drain(ZlibDecoder::new(input), input.deadline, output) {
        Err(cause) if cause.kind() == ErrorKind::InvalidInput => {
            output.clear();
            drain(DeflateDecoder::new(input), input.deadline, output)
        }
        decided => decided,
    }
}

fn brotli(input: Input, output: &mut Vec<u8>) -> io::Result<()> {
    // RFC 7932 §9.1 reserves this start. The decoder would take it for a window of up to 1 GiB.
    if input.rest.first().is_some_and(|byte| byte & 0x7f == 0x11) {
        return Err(ErrorKind::OutOfMemory.into());
    }
    let decoder = brotli_decompressor::Decompressor::new(input, STEP_BYTES);
    drain(decoder, input.deadline, output)
}

/// Frames follow one another, and some are only there to be skipped (RFC 8878 §3.1).
fn zstd(mut input: Input, output: &mut Vec<u8>) -> io::Result<()> {
    while !input.rest.is_empty() {
        let mut frame = FrameDecoder::new();
        // The decoder holds a whole window back, out of sight of the limit.
        frame.set_max_window_size(MAX_BYTES as u64);
        match frame.init(&mut input) {
            Ok(()) => zstd_blocks(frame, &mut input, output)?,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                input.rest = (input.rest.get(length as usize..)).ok_or(ErrorKind::UnexpectedEof)?
            }
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                return Err(ErrorKind::OutOfMemory.into());
            }
            Err(cause) => return Err(io::Error::other(cause)),
        }
    }
    Ok(())
}

fn zstd_blocks(mut frame: FrameDecoder, input: &mut Input, output: &mut Vec<u8>) -> io::Result<()> {
    while !frame.is_finished() {
        frame
            .decode_blocks(&mut *input, BlockDecodingStrategy::UptoBlocks(1))
            .map_err(io::Error::other)?;
        drain(&mut frame, input.deadline, output)?;
    }
    match frame.get_checksum_from_data() {
        stated @ Some(_) if stated != frame.get_calculated_checksum() => {
            Err(ErrorKind::InvalidData.into())
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn no_decoder_reads_after_the_deadline() {
        let empty_streams: [(Decoder, &[u8]); 4] = [
            (gzip, b"\x1f\x8b\x08\0\0\0\0\0\0\xff\x03\0\0\0\0\0\0\0\0\0"),
            (deflate, b"\x03\0"),
            (brotli, b"\x06"),
            (zstd, b"\x50\x2a\x4d\x18\0\0\0\0"),
        ];
        for (decoder, rest) in empty_streams {
            let decodes = |limit| {
                let deadline = Deadline::after(limit);
                decoder(Input { rest, deadline }, &mut Vec::new()).is_ok()
            };
            assert_eq!(
                [Duration::MAX, Duration::ZERO].map(decodes),
                [true, false],
                "{rest:?}"
            );
        }
    }
}
