//! Why there is no result.

use jpegauge_parser::{ErrorKind as ParserKind, Limit};

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are not in a format that is read here, or not of a kind that has the result.
    Unsupported,
    /// The file is broken beyond repair.
    Malformed,
    /// The file ends before its picture begins.
    Truncated,
    /// The file is past one of the [`Limits`](crate::Limits), or the memory at hand.
    TooLarge,
    /// Two pictures cannot be compared.
    Mismatch,
    /// The file could not be read.
    Io,
}

/// A file for which there is no result. `Display` names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }
}

impl From<jpegauge_parser::Error> for Error {
    fn from(error: jpegauge_parser::Error) -> Self {
        let kind = match error.kind() {
            ParserKind::Malformed => ErrorKind::Malformed,
            ParserKind::Truncated => ErrorKind::Truncated,
            ParserKind::LimitExceeded(_) | ParserKind::OutOfMemory => ErrorKind::TooLarge,
            _ => ErrorKind::Unsupported,
        };
        let flag = match error.kind() {
            ParserKind::LimitExceeded(Limit::Pixels) => "--max-pixels",
            ParserKind::LimitExceeded(Limit::Bytes) => "--max-bytes",
            ParserKind::LimitExceeded(Limit::Scans) => "--max-scans",
            _ => return Self::new(kind, error.to_string()),
        };
        Self::new(kind, format!("{error}; raise it with {flag}"))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("cannot be read: {error}"))
    }
}
