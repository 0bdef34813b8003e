//! Compressed streams: gzip, and with the feature `compression`, Zstandard, xz and bzip2.

#[cfg(feature = "compression")]
mod heavy;

use std::io::{self, BufRead, BufReader, Read};

use super::format::Compression;
use super::scope::Scope;
use crate::Error;
#[cfg(all(feature = "compression", feature = "zip"))]
pub(super) use heavy::lzma;

pub(super) type Stream = Box<dyn Read + Send>;
type Packed = BufReader<Stream>;

/// The content of a compressed file, as far as its allowance goes.
pub(super) fn unpack_file(
    method: Compression,
    packed: Stream,
    scope: &Scope,
) -> Result<Stream, Error> {
    let (earner, allowance) = (scope.clone(), scope.allowance.clone());
    let earn = move |bytes| {
        earner.earn(bytes);
        Ok(())
    };
    let unpacked = unpack(method, Box::new(Metered(packed, earn)))?;
    Ok(Box::new(Metered(unpacked, move |bytes| allowance.spend(bytes))))
}

pub(super) fn unpack(method: Compression, packed: Stream) -> Result<Stream, Error> {
    let packed = BufReader::with_capacity(1 << 15, packed);
    match method {
        Compression::Gzip => Joined::<flate2::bufread::GzDecoder<_>>::open(packed),
        #[cfg(feature = "compression")]
        Compression::Zstandard => Joined::<heavy::Zstandard>::open(packed),
        #[cfg(feature = "compression")]
        Compression::Bzip2 => Joined::<bzip2::bufread::BzDecoder<_>>::open(packed),
        #[cfg(feature = "compression")]
        Compression::Xz => Ok(heavy::xz(packed)),
        #[cfg(not(feature = "compression"))]
        _ => Err(super::format::needs_feature("compression")),
    }
}

/// Reports the length of each read.
struct Metered<F>(Stream, F);

impl<F: Fn(u64) -> Result<(), Error>> Read for Metered<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A refusal should not wait for a huge buffer to fill.
        let most = buffer.len().min(1 << 20);
        let length = self.0.read(&mut buffer[..most])?;
        self.1(length as u64).map_err(io::Error::other)?;
        Ok(length)
    }
}

/// A decoder of one compressed stream, which reads no further than its end.
trait Decoder: Read + Send + Sized + 'static {
    /// `None` if there was only something to skip.
    fn start(packed: Packed) -> io::Result<Option<Self>>;
    fn finish(self) -> io::Result<Packed>;
}

/// Streams one after another, as `cat` and parallel compressors make them. Tapes and block
/// devices pad them with zeros.
struct Joined<D>(Option<D>);

impl<D: Decoder> Joined<D> {
    fn open(packed: Packed) -> Result<Stream, Error> {
        Ok(Box::new(Self(D::start(packed)?)))
    }
}

impl<D: Decoder> Read for Joined<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            if let length @ 1.. = decoder.read(buffer)? {
                return Ok(length);
            } else if let Some(mut packed) = self.0.take().map(D::finish).transpose()?
                && skip_zeros(&mut packed)?
            {
                self.0 = D::start(packed)?;
            }
        }
        Ok(0)
    }
}

/// Returns whether anything follows them.
fn skip_zeros(packed: &mut Packed) -> io::Result<bool> {
    loop {
        let buffer = packed.fill_buf()?;
        match buffer.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffer.is_empty()),
            zeros => packed.consume(zeros),
        }
    }
}

impl Decoder for flate2::bufread::GzDecoder<Packed> {
    fn start(packed: Packed) -> io::Result<Option<Self>> {
        Ok(Some(Self::new(packed)))
    }

    fn finish(self) -> io::Result<Packed> {
        Ok(self.into_inner())
    }
}
