//! Decoding the input: it may be compressed, in UTF-16, or start with a byte-order mark. The format
//! is recognised by the first bytes, never by the name of the file.

use bzip2::bufread::BzDecoder;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::io::{self, BufRead, BufReader, Cursor, Read};

type Input = Box<dyn Read>;

/// No command is shorter, so waiting for this many bytes never holds up a reply.
const SNIFFED: u64 = 3;

/// The bytes of a script. Its format is worked out at the first read.
pub struct Text {
    input: Input,
    is_decoded: bool,
}

impl Text {
    pub fn new(input: Input) -> Self {
        Self { input, is_decoded: false }
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !std::mem::replace(&mut self.is_decoded, true) {
            self.input =
                decode(decompress(std::mem::replace(&mut self.input, Box::new(io::empty())))?)?;
        }
        self.input.read(buffer)
    }
}

/// The first bytes, and the whole input again.
fn sniff(mut input: Input) -> io::Result<(Vec<u8>, Input)> {
    let mut start = Vec::new();
    input.by_ref().take(SNIFFED).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

fn decompress(input: Input) -> io::Result<Input> {
    let (start, input) = sniff(input)?;
    Ok(match start[..] {
        [0x1f, 0x8b, _] => Members::read_all(input, GzDecoder::new, GzDecoder::into_inner),
        [b'B', b'Z', b'h'] => Members::read_all(input, BzDecoder::new, BzDecoder::into_inner),
        [0xfd, b'7', b'z'] => {
            Members::read_all(input, |input| XzReader::new(input, false), XzReader::into_inner)
        }
        [0x28, 0xb5, 0x2f] | [0x50..=0x5f, 0x2a, 0x4d] => {
            Box::new(Zstd { input: BufReader::new(input), frame: FrameDecoder::new() })
        }
        _ => input,
    })
}

fn decode(input: Input) -> io::Result<Input> {
    let (start, mut input) = sniff(input)?;
    let encoding = match start[..] {
        [0xef, 0xbb, 0xbf] => return input.read_exact(&mut [0; 3]).map(|()| input),
        [0, 0, _] | [_, 0, 0] => {
            return Err(io::Error::other("it is in UTF-32, or is not text; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [_, 0, _] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, _, _] => UTF_16BE,
        _ => return Ok(input),
    };
    Ok(Box::new(
        DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(input),
    ))
}

/// Skips the zeros with which block devices and archivers pad a file. Returns whether more follows.
fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = input.fill_buf()?;
        let zeros = buffer.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!buffer.is_empty());
        }
        input.consume(zeros);
    }
}

/// Compressed streams one after another, each perhaps padded.
struct Members<Decoder> {
    /// `None` after the last.
    current: Option<Decoder>,
    open: fn(BufReader<Input>) -> Decoder,
    close: fn(Decoder) -> BufReader<Input>,
}

impl<Decoder: Read + 'static> Members<Decoder> {
    fn read_all(
        input: Input,
        open: fn(BufReader<Input>) -> Decoder,
        close: fn(Decoder) -> BufReader<Input>,
    ) -> Input {
        Box::new(Self { current: Some(open(BufReader::new(input))), open, close })
    }
}

impl<Decoder: Read> Read for Members<Decoder> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.current {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if let Some(mut rest) = self.current.take().map(self.close)
                && skip_padding(&mut rest)?
            {
                self.current = Some((self.open)(rest));
            }
        }
        Ok(0)
    }
}

/// All frames of a Zstandard stream, with their checksums verified.
struct Zstd {
    input: BufReader<Input>,
    frame: FrameDecoder,
}

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                self.frame
                    .decode_blocks(&mut self.input, BlockDecodingStrategy::UptoBlocks(1))
                    .map_err(io::Error::other)?;
                continue;
            }
            if self
                .frame
                .get_checksum_from_data()
                .is_some_and(|sum| Some(sum) != self.frame.get_calculated_checksum())
            {
                return Err(io::Error::other("the checksum is wrong"));
            }
            if !skip_padding(&mut self.input)? {
                return Ok(0);
            }
            match self.frame.reset(&mut self.input) {
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    io::copy(&mut self.input.by_ref().take(length.into()), &mut io::sink())?;
                }
                started => started.map_err(io::Error::other)?,
            }
        }
        self.frame.read(buffer)
    }
}
