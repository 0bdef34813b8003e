//! The kernels for vectors of 128 bits: ARM's NEON, and WebAssembly's `simd128`.

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u32x4};

use super::{Cpu, vector};

#[derive(Clone, Copy)]
pub(crate) struct Vectors128<S>(pub S);

impl<S: Simd> Cpu for Vectors128<S> {
    /// A browser's compiler keeps far less in registers if the hot loops are all in one function.
    #[cfg_attr(target_family = "wasm", inline(never))]
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }

    #[inline(always)]
    fn refine(self, values: &mut [i16; 64], selected: u64, bit: i16) {
        vector::refine(self.0, values, selected, bit)
    }

    #[inline(always)]
    fn test(self, words: [u32; 16], bit: u32) -> u16 {
        vector::test(self.0, words, bit)
    }

    #[inline(always)]
    fn compress(self, words: [u32; 16], mask: u16, kept: &mut [u32]) {
        let (kept, mut count) = (&mut kept[..16], 0);
        for (quarter, words) in words.as_chunks::<4>().0.iter().enumerate() {
            let Selection { bytes, length, .. } =
                &SELECTIONS[usize::from(mask >> (4 * quarter) & 15)];
            let words =
                u32x4::from_slice(self.0, words).swizzle_dyn(u8x16::from_slice(self.0, bytes));
            words.store_slice(&mut kept[count..count + 4]);
            count += usize::from(*length).min(4);
        }
    }

    #[inline(always)]
    fn list_indices(self, first: u32, mask: u16, indices: &mut [u32]) {
        let (indices, mut count) = (&mut indices[..16], 0);
        for start in [0, 4, 8, 12] {
            let Selection { lanes, length, .. } = &SELECTIONS[usize::from(mask >> start & 15)];
            (u32x4::from_slice(self.0, lanes) + (first + start))
                .store_slice(&mut indices[count..count + 4]);
            count += usize::from(*length).min(4);
        }
    }
}

/// The lanes that four bits of a mask select, moved to the front.
#[derive(Clone, Copy)]
struct Selection {
    /// The four bytes of each, for a table look-up.
    bytes: [u8; 16],
    lanes: [u32; 4],
    /// Counting bits takes ARM a trip through a vector register, so the count is kept too.
    length: u8,
}

static SELECTIONS: [Selection; 16] = {
    let (mut table, mut index) = ([Selection { bytes: [0; 16], lanes: [0; 4], length: 0 }; 16], 0);
    // For each mask and each byte of a vector.
    while index < 16 * 16 {
        let (mask, byte) = (index / 16, index % 16);
        let (selection, lane) = (&mut table[mask], byte / 4);
        if mask >> lane & 1 == 1 {
            let place = (mask & ((1 << lane) - 1)).count_ones() as usize;
            selection.bytes[4 * place + byte % 4] = byte as u8;
            (selection.lanes[place], selection.length) = (lane as u32, place as u8 + 1);
        }
        index += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::super::Portable;
    use super::*;

    /// It runs on x86 too, where the decoder has wider kernels.
    #[test]
    fn the_kernels_give_what_the_portable_code_gives() {
        fn results(cpu: impl Cpu, mask: u16) -> String {
            let mut rng = fastrand::Rng::with_seed(mask.into());
            let (words, mut values) =
                ([0; 16].map(|_| rng.u32(..)), [0; 64].map(|_| rng.i16(-40..40)));
            let [mut kept, mut indices] = [[0; 16]; 2];
            cpu.compress(words, mask, &mut kept);
            cpu.list_indices(100, mask, &mut indices);
            cpu.refine(&mut values, rng.u64(..), 2);
            let count = mask.count_ones() as usize;
            format!("{:?}", (&kept[..count], &indices[..count], values, cpu.test(words, 20)))
        }
        for mask in (0..=u16::MAX).step_by(23) {
            let found = dispatch!(Level::new(), simd => results(Vectors128(simd), mask));
            assert_eq!(found, results(Portable, mask));
        }
    }
}
