//! A "dead leaves" scene: discs that cover each other, with sizes that follow a power law. Its DCT
//! statistics are close to those of a photograph.

use fastrand::Rng;

/// An 8-bit picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rgb {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// Red, green and blue of each pixel, row after row.
    pub samples: Vec<u8>,
}

impl Rgb {
    /// Without its first `left` columns and `top` rows.
    pub fn cropped(&self, left: usize, top: usize) -> Self {
        let rows = self.samples.chunks(3 * self.width).skip(top);
        let samples = rows.flat_map(|row| &row[3 * left..]).copied().collect();
        Self { width: self.width - left, height: self.height - top, samples }
    }

    /// As a binary PPM file.
    pub fn to_ppm(&self) -> Vec<u8> {
        [format!("P6\n{} {}\n255\n", self.width, self.height).as_bytes(), &self.samples].concat()
    }

    /// (299R + 587G + 114B + 500) div 1000.
    pub fn luma(&self) -> Vec<u8> {
        let luma = |pixel: &[u8; 3]| {
            let [red, green, blue] = pixel.map(u32::from);
            ((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8
        };
        self.samples.as_chunks().0.iter().map(luma).collect()
    }
}

const PALETTE: [[f32; 3]; 6] = [
    [172.0, 112.0, 62.0],
    [196.0, 160.0, 92.0],
    [120.0, 124.0, 70.0],
    [150.0, 84.0, 62.0],
    [104.0, 92.0, 76.0],
    [188.0, 178.0, 150.0],
];

/// The same scene for the same arguments, on any machine: no function that libm rounds is used.
pub fn dead_leaves(width: usize, height: usize, seed: u64) -> Rgb {
    let mut rng = Rng::with_seed(seed);
    let mut canvas = vec![PALETTE[4]; width * height];
    let (smallest, largest) = (1.6f32, width.min(height) as f32 / 4.0);
    for _ in 0..width * height / 40 {
        // The inverse of the distribution for a density proportional to 1/r³.
        let share = rng.f32();
        let radius =
            (share / (smallest * smallest) + (1.0 - share) / (largest * largest)).sqrt().recip();
        draw_leaf(&mut canvas, width, radius, &mut rng);
        if rng.u8(..100) == 0 {
            draw_leaf(&mut canvas, width, largest * (0.2 + 0.6 * rng.f32()), &mut rng);
        }
    }
    let with_grain = |pixel: [f32; 3]| {
        let grain = 4.0 * (rng.f32() + rng.f32() + rng.f32() - 1.5);
        pixel.map(|sample| (sample + grain).round() as u8)
    };
    Rgb { width, height, samples: canvas.into_iter().flat_map(with_grain).collect() }
}

/// A shaded disc with a soft edge.
fn draw_leaf(canvas: &mut [[f32; 3]], width: usize, radius: f32, rng: &mut Rng) {
    let height = canvas.len() / width;
    let (centre_x, centre_y) = (rng.f32() * width as f32, rng.f32() * height as f32);
    let light = 0.45 + 0.75 * rng.f32();
    let color = PALETTE[rng.u8(..6) as usize].map(|sample| sample * light);
    let (slope_x, slope_y) = ((rng.f32() - 0.5) * 0.3 / radius, (rng.f32() - 0.5) * 0.3 / radius);
    let softness = 1.0 + 1.5 * rng.f32();
    let reach = |centre: f32, size: usize| {
        (centre - radius - softness) as usize..size.min((centre + radius + softness) as usize + 1)
    };
    for y in reach(centre_y, height) {
        for x in reach(centre_x, width) {
            let (dx, dy) = (x as f32 - centre_x, y as f32 - centre_y);
            let cover = ((radius - (dx * dx + dy * dy).sqrt()) / softness + 0.5).clamp(0.0, 1.0);
            let shade = 1.0 + slope_x * dx + slope_y * dy;
            for (sample, leaf) in canvas[y * width + x].iter_mut().zip(color) {
                *sample += cover * (leaf * shade - *sample);
            }
        }
    }
}
