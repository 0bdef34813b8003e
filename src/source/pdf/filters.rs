//! The filters that may wrap a JPEG or a page's content (ISO 32000-1, 7.4).
//!
//! The PDF crate applies all of a stream's filters or none, and knows no limit on their output.

use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;
use hayro_syntax::Filter;
use jpegauge_parser::Limit;

use crate::source::scope::Scope;
use crate::{Error, ErrorKind};

/// How much is inflated between two looks at the limits.
const STEP: u64 = 1 << 20;

/// Undoes `filters`, in order.
pub fn undo(mut bytes: Vec<u8>, filters: &[Filter], scope: &Scope) -> Result<Vec<u8>, Error> {
    scope.allowance.spend(bytes.len() as u64)?;
    for filter in filters {
        bytes = match filter {
            Filter::Crypt => bytes,
            Filter::FlateDecode => inflate(&bytes, scope)?,
            Filter::Ascii85Decode => ascii85(&bytes),
            Filter::AsciiHexDecode => hexadecimal(&bytes),
            _ => {
                let cause = format!("a JPEG behind the filter {filter:?} is not supported");
                return Err(Error::new(ErrorKind::Unsupported, cause));
            }
        };
    }
    Ok(bytes)
}

/// Damage ends the output early, and shows when the picture is analyzed.
pub fn inflate(bytes: &[u8], scope: &Scope) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut inflated) = (ZlibDecoder::new(bytes), Vec::new());
    loop {
        inflated.try_reserve(bytes.len().min(STEP as usize)).map_err(io::Error::from)?;
        let Ok(length @ 1..) = decoder.by_ref().take(STEP).read_to_end(&mut inflated) else {
            return Ok(inflated);
        };
        scope.allowance.spend(length as u64)?;
        scope.search.limits.check(Limit::Bytes, inflated.len() as u64)?;
    }
}

/// Five digits to four bytes, or `z` for four zeros. A last group of n digits has n - 1 bytes.
fn ascii85(text: &[u8]) -> Vec<u8> {
    let text = text.trim_ascii_start();
    let mut digits = Vec::new();
    for &letter in text.strip_prefix(b"<~").unwrap_or(text) {
        match letter {
            b'!'..=b'u' => digits.push(letter - b'!'),
            b'z' => digits.extend([0; 5]),
            b'~' => break,
            _ => {}
        }
    }
    let bytes_of = |group: &[u8]| {
        let digit = |place| u32::from(group.get(place).copied().unwrap_or(84));
        let value =
            (0..5).fold(0u32, |value, place| value.wrapping_mul(85).wrapping_add(digit(place)));
        value.to_be_bytes().into_iter().take(group.len() - 1)
    };
    digits.chunks(5).flat_map(bytes_of).collect()
}

fn hexadecimal(text: &[u8]) -> Vec<u8> {
    let letters = text.iter().take_while(|&&letter| letter != b'>');
    let digits: Vec<_> = letters.filter_map(|&letter| char::from(letter).to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] << 4 | pair.get(1).unwrap_or(&0)) as u8).collect()
}
