//! Files as people save them: compressed, in UTF-16, or with a byte-order mark. The format is told
//! by the first bytes, never by the name.

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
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
        [0x1f, 0x8b, _] => Box::new(flate2::read::MultiGzDecoder::new(input)),
        [b'B', b'Z', b'h'] => Box::new(bzip2::read::MultiBzDecoder::new(input)),
        [0xfd, b'7', b'z'] => Box::new(lzma_rust2::XzReader::new(BufReader::new(input), true)),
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
            if self.input.fill_buf()?.is_empty() {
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
