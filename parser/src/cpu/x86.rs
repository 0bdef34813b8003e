//! What AVX2 and AVX-512 do better than the portable code.

use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx2, Avx512, kernel, u32x8, u32x16};

use super::{Cpu, Instructions, simd_level, vector};

#[inline]
pub(crate) fn avx2(allowed: Instructions) -> Option<Avx2> {
    simd_level().as_avx2().filter(|_| allowed >= Instructions::Avx2)
}

#[inline]
pub(crate) fn avx512(allowed: Instructions) -> Option<Avx512> {
    simd_level().as_avx512().filter(|_| allowed >= Instructions::Avx512)
}

impl Cpu for Avx2 {
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.vectorize(work)
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        kernel!(
            #[inline(always)]
            fn pdep(_cpu: Avx2, bits: u64, mask: u64) -> u64 {
                _pdep_u64(bits, mask)
            }
        );
        pdep(self, bits, mask)
    }

    #[inline(always)]
    fn refine(self, values: &mut [i16; 64], selected: u64, bit: i16) {
        vector::refine(self, values, selected, bit)
    }

    #[inline(always)]
    fn test(self, words: [u32; 16], bit: u32) -> u16 {
        vector::test(self, words, bit)
    }

    #[inline(always)]
    fn compress(self, words: [u32; 16], mask: u16, kept: &mut [u32]) {
        kernel!(
            #[inline(always)]
            fn half(cpu: Avx2, words: u32x8<Avx2>, mask: u8) -> u32x8<Avx2> {
                let indices = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(SET_BITS[usize::from(mask)]));
                _mm256_permutevar8x32_epi32(words.into(), indices).simd_into(cpu)
            }
        );
        let ([low, high], halves) = (mask.to_le_bytes(), words.as_chunks().0);
        kept[..8].copy_from_slice(&*half(self, halves[0].simd_into(self), low));
        kept[low.count_ones() as usize..][..8].copy_from_slice(&*half(
            self,
            halves[1].simd_into(self),
            high,
        ));
    }

    /// The table has the indices already, so nothing needs to be permuted.
    #[inline(always)]
    fn list_indices(self, first: u32, mask: u16, indices: &mut [u32]) {
        kernel!(
            #[inline(always)]
            fn half(cpu: Avx2, mask: u8) -> u32x8<Avx2> {
                _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(SET_BITS[usize::from(mask)])).simd_into(cpu)
            }
        );
        let [low, high] = mask.to_le_bytes();
        (half(self, low) + first).store_slice(&mut indices[..8]);
        (half(self, high) + first + 8).store_slice(&mut indices[low.count_ones() as usize..][..8]);
    }
}

/// For each byte, the indices of its set bits, in a byte each.
static SET_BITS: [i64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as i64;
        byte += 1;
    }
    table
};

impl Cpu for Avx512 {
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.vectorize(work)
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        kernel!(
            #[inline(always)]
            fn pdep(_cpu: Avx512, bits: u64, mask: u64) -> u64 {
                _pdep_u64(bits, mask)
            }
        );
        pdep(self, bits, mask)
    }

    #[inline(always)]
    fn refine(self, values: &mut [i16; 64], selected: u64, bit: i16) {
        vector::refine(self, values, selected, bit)
    }

    #[inline(always)]
    fn test(self, words: [u32; 16], bit: u32) -> u16 {
        vector::test(self, words, bit)
    }

    #[inline(always)]
    fn compress(self, words: [u32; 16], mask: u16, kept: &mut [u32]) {
        kernel!(
            #[inline(always)]
            fn all(cpu: Avx512, words: u32x16<Avx512>, mask: u16) -> u32x16<Avx512> {
                _mm512_mask_compress_epi32(words.into(), mask, words.into()).simd_into(cpu)
            }
        );
        kept[..16].copy_from_slice(&*all(self, words.simd_into(self), mask));
    }
}
