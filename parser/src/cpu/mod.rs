//! Run-time choice of instruction set. Every path gives the same results.

mod choice;
#[cfg(any(test, target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
mod vector;
#[cfg(any(test, target_arch = "aarch64", target_feature = "simd128"))]
mod vectors128;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

pub use choice::{Instructions, simd_level};

/// The instructions that a hot loop may use. Holding a value proves that the CPU has them.
pub(crate) trait Cpu: Copy + Send + Sync + 'static {
    /// Runs `work`, which must be `#[inline(always)]` to be compiled for these instructions.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;

    /// Spreads the low bits of `bits` over the set bits of `mask`, lowest first.
    #[inline(always)]
    fn deposit(self, mut bits: u64, mut mask: u64) -> u64 {
        let mut spread = 0;
        while bits != 0 {
            let lowest = mask & mask.wrapping_neg();
            spread |= lowest * (bits & 1);
            mask ^= lowest;
            bits >>= 1;
        }
        spread
    }

    /// Moves each of `values` that has a bit in `selected` away from zero by `bit`, unless that bit is set.
    #[inline(always)]
    fn refine(self, values: &mut [i16; 64], mut selected: u64, bit: i16) {
        while selected != 0 {
            let value = &mut values[selected.trailing_zeros() as usize];
            *value = refined(*value, bit);
            selected &= selected - 1;
        }
    }

    /// The bit with that index, of each of `words`.
    #[inline(always)]
    fn test(self, words: [u32; 16], bit: u32) -> u16 {
        (0..16).fold(0, |mask, lane| mask | ((words[lane] >> bit & 1) as u16) << lane)
    }

    /// Writes the `words` that have a bit in `mask` to the front of `kept`. All sixteen elements may be
    /// written, so that nothing branches on the data.
    #[inline(always)]
    fn compress(self, words: [u32; 16], mask: u16, kept: &mut [u32]) {
        let (kept, mut count) = (&mut kept[..16], 0);
        for (lane, word) in words.into_iter().enumerate() {
            kept[count % 16] = word;
            count += usize::from(mask >> lane & 1);
        }
    }

    /// [`Self::compress`] of the sixteen numbers from `first` on.
    #[inline(always)]
    fn list_indices(self, first: u32, mask: u16, indices: &mut [u32]) {
        self.compress(std::array::from_fn(|lane| first + lane as u32), mask, indices);
    }
}

/// Moves a coefficient away from zero by `bit`, unless that bit is set already (G.1.2.3).
#[inline(always)]
pub(crate) fn refined(value: i16, bit: i16) -> i16 {
    let step = bit & !value;
    value.wrapping_add(if value < 0 { -step } else { step })
}

/// `u64::from_be_bytes`, which takes WebAssembly twenty instructions unless a vector does it.
#[inline(always)]
pub(crate) fn big_endian(bytes: [u8; 8]) -> u64 {
    #[cfg(target_feature = "simd128")]
    {
        use std::arch::wasm32::{i8x16_swizzle, u64x2, u64x2_extract_lane, u64x2_splat};
        let reversed = u64x2(0x0001_0203_0405_0607, 0);
        u64x2_extract_lane::<0>(i8x16_swizzle(u64x2_splat(u64::from_le_bytes(bytes)), reversed))
    }
    #[cfg(not(target_feature = "simd128"))]
    u64::from_be_bytes(bytes)
}

/// What every CPU of the target has.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Cpu for Portable {
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

#[cfg(any(target_arch = "aarch64", target_feature = "simd128"))]
#[inline]
pub(crate) fn vectors128(allowed: Instructions) -> Option<impl Cpu> {
    #[cfg(target_arch = "aarch64")]
    let simd = simd_level().as_neon();
    #[cfg(target_feature = "simd128")]
    let simd = simd_level().as_wasm_simd128();
    simd.filter(|_| allowed.min(Instructions::in_use()) >= Instructions::Vectors128)
        .map(vectors128::Vectors128)
}

/// Evaluates an expression with the best [`Cpu`] that is at hand and allowed. It is a macro because
/// a closure cannot be generic.
macro_rules! with_best {
    ($allowed:expr, |$cpu:ident| $work:expr) => {
        match $allowed {
            #[cfg(target_arch = "x86_64")]
            allowed if let Some($cpu) = $crate::cpu::x86::avx512(allowed) => $work,
            #[cfg(target_arch = "x86_64")]
            allowed if let Some($cpu) = $crate::cpu::x86::avx2(allowed) => $work,
            #[cfg(any(target_arch = "aarch64", target_feature = "simd128"))]
            allowed if let Some($cpu) = $crate::cpu::vectors128(allowed) => $work,
            _ => {
                let $cpu = $crate::cpu::Portable;
                $work
            }
        }
    };
}
pub(crate) use with_best;

/// Runs `work` with the widest vectors at hand. Mark the closure, and what it calls,
/// `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    // Elsewhere, the widest vectors are part of the target, and all code is compiled for them.
    match cfg!(target_arch = "x86_64") {
        true => with_best!(Instructions::default(), |cpu| cpu.run(work)),
        false => work(),
    }
}
