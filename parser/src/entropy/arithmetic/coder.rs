//! The QM decoder (D.2).

/// Table D.3: the estimate Qe, the next state after the less and after the more probable symbol,
/// and whether the two swap. The last state is the fixed estimate of F.1.4.4.2, which never adapts.
#[rustfmt::skip]
const STATES: [(u16, u8, u8, u8); 114] = [
    (0x5a1d,   1,   1, 1), (0x2586,  14,   2, 0), (0x1114,  16,   3, 0), (0x080b,  18,   4, 0),
    (0x03d8,  20,   5, 0), (0x01da,  23,   6, 0), (0x00e5,  25,   7, 0), (0x006f,  28,   8, 0),
    (0x0036,  30,   9, 0), (0x001a,  33,  10, 0), (0x000d,  35,  11, 0), (0x0006,   9,  12, 0),
    (0x0003,  10,  13, 0), (0x0001,  12,  13, 0), (0x5a7f,  15,  15, 1), (0x3f25,  36,  16, 0),
    (0x2cf2,  38,  17, 0), (0x207c,  39,  18, 0), (0x17b9,  40,  19, 0), (0x1182,  42,  20, 0),
    (0x0cef,  43,  21, 0), (0x09a1,  45,  22, 0), (0x072f,  46,  23, 0), (0x055c,  48,  24, 0),
    (0x0406,  49,  25, 0), (0x0303,  51,  26, 0), (0x0240,  52,  27, 0), (0x01b1,  54,  28, 0),
    (0x0144,  56,  29, 0), (0x00f5,  57,  30, 0), (0x00b7,  59,  31, 0), (0x008a,  60,  32, 0),
    (0x0068,  62,  33, 0), (0x004e,  63,  34, 0), (0x003b,  32,  35, 0), (0x002c,  33,   9, 0),
    (0x5ae1,  37,  37, 1), (0x484c,  64,  38, 0), (0x3a0d,  65,  39, 0), (0x2ef1,  67,  40, 0),
    (0x261f,  68,  41, 0), (0x1f33,  69,  42, 0), (0x19a8,  70,  43, 0), (0x1518,  72,  44, 0),
    (0x1177,  73,  45, 0), (0x0e74,  74,  46, 0), (0x0bfb,  75,  47, 0), (0x09f8,  77,  48, 0),
    (0x0861,  78,  49, 0), (0x0706,  79,  50, 0), (0x05cd,  48,  51, 0), (0x04de,  50,  52, 0),
    (0x040f,  50,  53, 0), (0x0363,  51,  54, 0), (0x02d4,  52,  55, 0), (0x025c,  53,  56, 0),
    (0x01f8,  54,  57, 0), (0x01a4,  55,  58, 0), (0x0160,  56,  59, 0), (0x0125,  57,  60, 0),
    (0x00f6,  58,  61, 0), (0x00cb,  59,  62, 0), (0x00ab,  61,  63, 0), (0x008f,  61,  32, 0),
    (0x5b12,  65,  65, 1), (0x4d04,  80,  66, 0), (0x412c,  81,  67, 0), (0x37d8,  82,  68, 0),
    (0x2fe8,  83,  69, 0), (0x293c,  84,  70, 0), (0x2379,  86,  71, 0), (0x1edf,  87,  72, 0),
    (0x1aa9,  87,  73, 0), (0x174e,  72,  74, 0), (0x1424,  72,  75, 0), (0x119c,  74,  76, 0),
    (0x0f6b,  74,  77, 0), (0x0d51,  75,  78, 0), (0x0bb6,  77,  79, 0), (0x0a40,  77,  48, 0),
    (0x5832,  80,  81, 1), (0x4d1c,  88,  82, 0), (0x438e,  89,  83, 0), (0x3bdd,  90,  84, 0),
    (0x34ee,  91,  85, 0), (0x2eae,  92,  86, 0), (0x299a,  93,  87, 0), (0x2516,  86,  71, 0),
    (0x5570,  88,  89, 1), (0x4ca9,  95,  90, 0), (0x44d9,  96,  91, 0), (0x3e22,  97,  92, 0),
    (0x3824,  99,  93, 0), (0x32b4,  99,  94, 0), (0x2e17,  93,  86, 0), (0x56a8,  95,  96, 1),
    (0x4f46, 101,  97, 0), (0x47e5, 102,  98, 0), (0x41cf, 103,  99, 0), (0x3c3d, 104, 100, 0),
    (0x375e,  99,  93, 0), (0x5231, 105, 102, 0), (0x4c0f, 106, 103, 0), (0x4639, 107, 104, 0),
    (0x415e, 103,  99, 0), (0x5627, 105, 106, 1), (0x50e7, 108, 107, 0), (0x4b85, 109, 103, 0),
    (0x5597, 110, 109, 0), (0x504f, 111, 107, 0), (0x5a10, 110, 111, 1), (0x5522, 112, 109, 0),
    (0x59eb, 112, 111, 1), (0x5a1d, 113, 113, 0),
];

/// What has been learnt about one kind of decision.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    state: u8,
    more_probable: bool,
}

/// The registers of D.2, which last from one row to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Registers {
    /// A; zero until the first bytes are read.
    interval: u32,
    /// C, with the bits being compared in its upper half.
    code: u32,
    /// CT.
    spare_bits: u32,
    /// Past the end of the data, zeros are read.
    pub bytes_read: usize,
}

pub(super) struct Coder<'a> {
    data: &'a [u8],
    pub registers: Registers,
}

impl<'a> Coder<'a> {
    pub fn resume(data: &'a [u8], registers: Registers) -> Self {
        let mut coder = Self { data, registers };
        if registers.interval == 0 {
            coder.registers.code = coder.next_byte() << 24 | coder.next_byte() << 16;
            coder.registers.interval = 0x10000;
        }
        coder
    }

    fn next_byte(&mut self) -> u32 {
        self.registers.bytes_read += 1;
        self.data.get(self.registers.bytes_read - 1).copied().unwrap_or(0).into()
    }

    /// Figures D.16 to D.18.
    #[inline]
    pub fn decide(&mut self, context: &mut Context) -> bool {
        let (estimate, after_less, after_more, swaps) = STATES[usize::from(context.state)];
        let estimate = u32::from(estimate);
        let lower_part = self.registers.interval - estimate;
        let in_lower_part = self.registers.code >> 16 < lower_part;
        if in_lower_part {
            self.registers.interval = lower_part;
            if lower_part >= 0x8000 {
                return context.more_probable;
            }
        } else {
            self.registers.code -= lower_part << 16;
            self.registers.interval = estimate;
        }
        // The more probable symbol has the larger part, which is not always the lower.
        let was_more_probable = in_lower_part == (lower_part >= estimate);
        let decision = context.more_probable == was_more_probable;
        context.state = if was_more_probable { after_more } else { after_less };
        context.more_probable ^= !was_more_probable && swaps == 1;
        self.renormalize();
        decision
    }

    /// A decision at even odds.
    pub fn decide_evenly(&mut self) -> bool {
        self.decide(&mut Context { state: 113, more_probable: false })
    }

    /// Figure D.19.
    fn renormalize(&mut self) {
        while self.registers.interval < 0x8000 {
            if self.registers.spare_bits == 0 {
                self.registers.code += self.next_byte() << 8;
                self.registers.spare_bits = 8;
            }
            self.registers.interval <<= 1;
            self.registers.code <<= 1;
            self.registers.spare_bits -= 1;
        }
    }
}
