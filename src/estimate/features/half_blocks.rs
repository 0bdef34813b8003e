//! Maps between the DCT of eight samples and the DCTs of four of them. All are orthonormal.

use std::array::from_fn;
use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::LazyLock;

use fearless_simd::{Simd, i16x16};

use super::lanes::Fraction;
use crate::dct;

pub struct Maps {
    /// What an even frequency 2j adds to frequency j of the first half. It adds to no other.
    even_to_half: Fraction,
    /// For each frequency of the first half, the weights of the odd frequencies.
    odd_to_half: [[Fraction; 4]; 4],
    /// For each frequency of the middle four samples, the weights of the four of the same parity.
    to_middle: [[Fraction; 4]; 4],
}

pub static MAPS: LazyLock<Maps> = LazyLock::new(|| {
    let basis = dct::basis_by_position();
    let weight = |small: usize, large: usize, start: usize| {
        Fraction::new((0..4).map(|x| SQRT_2 * basis[x][2 * small] * basis[start + x][large]).sum())
    };
    Maps {
        even_to_half: Fraction::new(FRAC_1_SQRT_2),
        odd_to_half: from_fn(|j| from_fn(|k| weight(j, 2 * k + 1, 0))),
        to_middle: from_fn(|j| from_fn(|k| weight(j, 2 * k + j % 2, 2))),
    }
});

impl Maps {
    /// The second half mirrors the first, which turns the sign of its odd frequencies.
    #[inline(always)]
    pub fn halves<S: Simd>(&self, x: &[i16x16<S>; 8]) -> [[i16x16<S>; 4]; 2] {
        let mut halves = [[x[0]; 4]; 2];
        for (j, &[a, b, c, d]) in self.odd_to_half.iter().enumerate() {
            let even = self.even_to_half.of(x[2 * j]);
            let odd = (a.of(x[1]) + b.of(x[3])) + (c.of(x[5]) + d.of(x[7]));
            halves[0][j] = even + odd;
            halves[1][j] = if j % 2 == 0 { even - odd } else { odd - even };
        }
        halves
    }

    #[inline(always)]
    pub fn middle<S: Simd>(&self, x: &[i16x16<S>; 8]) -> [i16x16<S>; 4] {
        let mut middle = [x[0]; 4];
        for (j, &[a, b, c, d]) in self.to_middle.iter().enumerate() {
            let x = &x[j % 2..];
            middle[j] = (a.of(x[0]) + b.of(x[2])) + (c.of(x[4]) + d.of(x[6]));
        }
        middle
    }

    /// The inverse of [`Self::halves`].
    #[inline(always)]
    pub fn joined<S: Simd>(&self, [first, second]: &[[i16x16<S>; 4]; 2]) -> [i16x16<S>; 8] {
        let (mut x, mut odd) = ([first[0]; 8], *first);
        for j in 0..4 {
            let mirrored = if j % 2 == 0 { second[j] } else { -second[j] };
            (x[2 * j], odd[j]) = (self.even_to_half.of(first[j] + mirrored), first[j] - mirrored);
        }
        let [a, b, c, d] = &self.odd_to_half;
        for k in 0..4 {
            x[2 * k + 1] =
                (a[k].of(odd[0]) + b[k].of(odd[1])) + (c[k].of(odd[2]) + d[k].of(odd[3]));
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use fearless_simd::dispatch;
    use fearless_simd::prelude::*;
    use jpegauge_parser::internals::simd_level;

    use super::*;

    /// The orthonormal DCT-II, by its definition.
    fn transform(samples: &[f32]) -> Vec<f32> {
        let n = samples.len() as f32;
        let at = |k: usize| {
            let term = |(x, sample)| sample * ((x as f32 + 0.5) * k as f32 * PI / n).cos();
            samples.iter().enumerate().map(term).sum::<f32>() * ((1 + k.min(1)) as f32 / n).sqrt()
        };
        (0..samples.len()).map(at).collect()
    }

    fn check<S: Simd>(simd: S) {
        let samples = [3.0, -41.0, 15.0, 92.0, -65.0, 35.0, 89.0, -79.0].map(|level| 100.0 * level);
        let whole = from_fn(|k| i16x16::splat(simd, transform(&samples)[k].round() as i16));
        let halves = MAPS.halves(&whole);
        let cases: [(&[_], _); 4] = [
            (&halves[0], 0..4),
            (&halves[1], 4..8),
            (&MAPS.middle(&whole), 2..6),
            (&MAPS.joined(&halves), 0..8),
        ];
        for (found, range) in cases {
            for (found, expected) in found.iter().zip(transform(&samples[range])) {
                assert!(
                    (f32::from(found[0]) - expected).abs() < 3.0,
                    "{} for {expected}",
                    found[0]
                );
            }
        }
    }

    #[test]
    fn the_maps_give_the_transforms_of_the_parts() {
        dispatch!(simd_level(), simd => check(simd));
    }
}
