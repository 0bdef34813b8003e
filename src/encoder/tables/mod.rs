//! The numbers that known encoders start from, in row-major order.

pub mod apple;
pub mod bases;
pub mod jpegli;
pub mod photoshop;
pub mod seen_in;

/// The default intra matrix of MPEG-1 (ISO/IEC 11172-2), which ffmpeg scales.
#[rustfmt::skip]
pub const MPEG_1_INTRA: [u16; 64] = [
     8, 16, 19, 22, 26, 27, 29, 34, 16, 16, 22, 24, 27, 29, 34, 37,
    19, 22, 26, 27, 29, 34, 34, 38, 22, 22, 26, 27, 29, 34, 37, 40,
    22, 26, 27, 29, 32, 35, 40, 48, 26, 27, 29, 32, 35, 40, 48, 58,
    26, 27, 29, 34, 38, 46, 56, 69, 27, 29, 35, 38, 46, 56, 69, 83,
];
