//! Turns tokens into coefficients, sixteen at a time. Their halves are taken apart for this, since
//! 16-bit lanes do twice the work of 32-bit ones.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8, u8x16, u8x32, u16x16, u32x8};

use super::token::{SLOT_SHIFT, ZIGZAG_SHIFT};
use crate::entropy::layout::Layout;

const LOW_HALF: u32 = 0xffff;
/// For each size, the low byte of a mask of so many bits.
const LOW_BITS: [u8; 16] = [0, 1, 3, 7, 15, 31, 63, 127, 255, 255, 255, 255, 255, 255, 255, 255];

/// The component of each slot, as a [`Coefficient`](crate::sink::Coefficient) has it.
#[derive(Clone, Copy)]
pub(super) struct SlotComponents([u8; 16]);

impl SlotComponents {
    pub fn new(layout: &Layout) -> Self {
        let mut components = [0; 16];
        for (component, slot) in components.iter_mut().zip(&layout.slots) {
            *component = 64 * slot.component as u8;
        }
        Self(components)
    }
}

/// Replaces the words of kept tokens by their coefficients; for DC, the value is the difference.
/// Each of `dc_masks` gets a bit for each DC value of its group.
///
/// Returns whether a run of zeros passes the end of its block. Like libjpeg, this takes such a run
/// as one to the last coefficient.
#[inline(always)]
pub(super) fn convert<S: Simd>(
    simd: S,
    groups: &mut [[u32; 16]],
    components: SlotComponents,
    dc_masks: &mut [u16],
) -> bool {
    let low_bits = u8x32::block_splat(u8x16::from_slice(simd, &LOW_BITS));
    let components = u8x32::block_splat(u8x16::from_slice(simd, &components.0));
    // The high byte of a mask has the bits beyond eight.
    let skipped_bits: u8x32<S> = u16x16::splat(simd, 8 << 8).bitcast();
    let mut furthest = u16x16::splat(simd, 0);
    for (words, dc_mask) in groups.iter_mut().zip(dc_masks) {
        // The first eight tokens go to the even lanes and the others to the odd ones, which takes
        // fewer shuffles than keeping their order.
        let (first, second) =
            (u32x8::from_slice(simd, &words[..8]), u32x8::from_slice(simd, &words[8..]));
        let last_bits: i16x16<S> = (first & LOW_HALF | second << 16).bitcast();
        let fields: u16x16<S> = (first >> 16 | second & !LOW_HALF).bitcast();

        // EXTEND (F.2.2.1): values whose first bit is zero are negative.
        let sizes = ((fields & 15) * 0x0101).bitcast::<u8x32<S>>().saturating_sub(skipped_bits);
        let all_ones: i16x16<S> = low_bits.swizzle_dyn_within_blocks(sizes).bitcast();
        let bits = last_bits & all_ones;
        let values = bits - bits.simd_gt(all_ones ^ bits).select(i16x16::splat(simd, 0), all_ones);

        let zigzag = fields >> (ZIGZAG_SHIFT - 16) & 127;
        furthest = furthest.max(zigzag);
        let slots: u8x32<S> = (fields >> (SLOT_SHIFT - 16)).bitcast();
        let component = components.swizzle_dyn_within_blocks(slots).bitcast::<u16x16<S>>() & 0xff;
        let low_bytes: u32x8<S> = (component | zigzag.min(63)).bitcast();

        let values: i32x8<S> = values.bitcast();
        ((values << 16 >> 8).cast_unsigned() | low_bytes & LOW_HALF).store_slice(&mut words[..8]);
        (((values & !0xffff) >> 8).cast_unsigned() | low_bytes >> 16).store_slice(&mut words[8..]);
        let zigzag: u32x8<S> = zigzag.bitcast();
        let (first, second) = ((zigzag & LOW_HALF).simd_eq(0), (zigzag & !LOW_HALF).simd_eq(0));
        *dc_mask = (second.to_bitmask() << 8 | first.to_bitmask()) as u16;
    }
    furthest.reduce_max() > 63
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::entropy::huffman::extend;
    use crate::sink::pack;

    #[test]
    fn every_instruction_set_gives_the_values_of_the_standard() {
        let mut rng = fastrand::Rng::with_seed(1);
        let components = SlotComponents([0; 16].map(|_| 64 * rng.u8(..4)));
        for level in [Level::new(), Level::baseline()].repeat(300) {
            let words = [0; 16].map(|_| rng.u32(..) & !(rng.u32(..128) << ZIGZAG_SHIFT));
            let zigzags = words.map(|word| word >> ZIGZAG_SHIFT & 127);
            let (mut found, mut dc_mask) = ([words], [0]);
            let overflows =
                dispatch!(level, simd => convert(simd, &mut found, components, &mut dc_mask));
            assert_eq!(overflows, zigzags.iter().any(|&zigzag| zigzag > 63));
            for (lane, word) in words.into_iter().enumerate() {
                let component = u32::from(components.0[(word >> SLOT_SHIFT) as usize] / 64);
                let value = extend(word, word >> 16 & 15);
                assert_eq!(found[0][lane], pack(component, zigzags[lane].min(63), value));
                assert_eq!(dc_mask[0] >> lane & 1 == 1, zigzags[lane] == 0);
            }
        }
    }
}
