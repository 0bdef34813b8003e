//! Run-time choice of instruction set. Every path gives the same results.

/// The instructions that a hot loop may use. Holding a value proves that the CPU has them.
pub(crate) trait Cpu: Copy + Send + Sync + 'static {
    /// Runs `work`, which must be `#[inline(always)]` to be compiled for these instructions.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;

    /// Spreads the low bits of `bits` over the set bits of `mask`, lowest first.
    fn deposit(self, bits: u64, mask: u64) -> u64;
}

/// What every CPU of the target has.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Cpu for Portable {
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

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
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use fearless_simd::{Avx2, Level, Simd, kernel};

    kernel!(
        #[inline(always)]
        fn pdep(_avx2: Avx2, bits: u64, mask: u64) -> u64 {
            std::arch::x86_64::_pdep_u64(bits, mask)
        }
    );

    impl super::Cpu for Avx2 {
        #[inline(always)]
        fn run<R>(self, work: impl FnOnce() -> R) -> R {
            self.vectorize(work)
        }

        #[inline(always)]
        fn deposit(self, bits: u64, mask: u64) -> u64 {
            pdep(self, bits, mask)
        }
    }

    /// AVX2 with BMI2, where the CPU has them.
    #[inline]
    pub(crate) fn best() -> Option<Avx2> {
        Level::new().as_avx2()
    }
}

#[cfg(target_arch = "x86_64")]
pub(crate) use x86::best;

/// Other targets have nothing beyond their baseline that pays here.
#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn best() -> Option<Portable> {
    None
}

/// Runs `work` with the widest vectors at hand. Mark the closure, and what it calls,
/// `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    match best() {
        Some(cpu) => cpu.run(work),
        None => work(),
    }
}
