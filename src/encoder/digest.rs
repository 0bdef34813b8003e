//! A short name for a set of tables, and the makers in whose files that set was seen.

use std::fmt;

use super::Steps;
use super::tables::seen_in::MAKERS;

/// People store these, so the definition in `docs/encoders.md` never changes.
#[derive(Clone, Copy)]
pub struct Digest(u64);

impl Digest {
    /// 64-bit FNV-1a over each component's table, less any that repeats the one before it.
    pub fn of(tables: &[Steps]) -> Self {
        const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
        const PRIME: u64 = 0x100_0000_01b3;
        let steps = tables.chunk_by(|a, b| a == b).flat_map(|repeats| repeats[0]);
        let bytes = steps.flat_map(u16::to_be_bytes);
        Self(bytes.fold(OFFSET_BASIS, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME)))
    }

    pub fn seen_in(self) -> Vec<&'static str> {
        let makers = MAKERS.iter().filter(|(_, digests)| digests.binary_search(&self.0).is_ok());
        makers.map(|&(name, _)| name).collect()
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:016x}", self.0)
    }
}
