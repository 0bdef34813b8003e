//! The kernels that are the same for vectors of any width.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, mask16x32, u32x16};

#[inline(always)]
pub fn test(cpu: impl Simd, words: [u32; 16], bit: u32) -> u16 {
    let words: u32x16<_> = words.simd_into(cpu);
    (words << (31 - bit)).cast_signed().simd_lt(0).to_bitmask() as u16
}

#[inline(always)]
pub fn refine(cpu: impl Simd, values: &mut [i16; 64], selected: u64, bit: i16) {
    for start in [0, 32] {
        let values = &mut values[start..start + 32];
        let old = i16x32::from_slice(cpu, values);
        let step = !old & bit;
        let new = old.simd_lt(0).select(old - step, old + step);
        mask16x32::from_bitmask(cpu, selected >> start).select(new, old).store_slice(values);
    }
}
