//! libjpeg, as mozjpeg builds it: the independent reader, and a real encoder that needs no system
//! package.

#![allow(unsafe_code, reason = "the library is C; nothing in this crate is shipped")]

use std::ffi::{c_int, c_ulong};
use std::mem::zeroed;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mozjpeg_sys::*;

use crate::{Picture, Rgb};

/// The choices of `cjpeg`.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// 1 to 100.
    pub quality: u8,
    /// The sampling factors of luma; `None` for grey.
    pub sampling: Option<(u8, u8)>,
    /// mozjpeg's defaults (its tables, trellis quantization, progressive), else plain libjpeg's.
    pub mozjpeg: bool,
    /// One of mozjpeg's nine base tables.
    pub base: Option<u8>,
    /// Whether steps are capped at 255.
    pub baseline: bool,
}

impl Settings {
    /// What `cjpeg -quality` does.
    pub fn libjpeg(quality: u8) -> Self {
        Self { quality, sampling: Some((2, 2)), mozjpeg: false, base: None, baseline: false }
    }

    /// What mozjpeg's `cjpeg -quality` does.
    pub fn mozjpeg(quality: u8) -> Self {
        Self { mozjpeg: true, ..Self::libjpeg(quality) }
    }
}

/// The choices of `jpegtran`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// libjpeg's usual progression.
    pub progressive: bool,
    /// Arithmetic coding.
    pub arithmetic: bool,
    /// Huffman tables made for the picture.
    pub optimize: bool,
    /// In MCUs, or 0.
    pub restart_interval: u16,
}

/// What `jpeg_read_coefficients` gives; `None` if libjpeg stops with an error.
pub fn read_coefficients(bytes: &[u8]) -> Option<Picture> {
    // SAFETY: the arrays and tables belong to `reader`, and are read within the sizes that it gives.
    with_reader(bytes, |reader| unsafe {
        let arrays = jpeg_read_coefficients(reader);
        let infos = std::slice::from_raw_parts(reader.comp_info, reader.num_components as usize);
        let sampling: Vec<_> =
            infos.iter().map(|c| (c.h_samp_factor as usize, c.v_samp_factor as usize)).collect();
        let (width, height) = (reader.image_width as usize, reader.image_height as usize);
        let mut picture = Picture::blank(width, height, 8, &sampling);
        let access = (*reader.common.mem).access_virt_barray.expect("libjpeg sets it");
        for (index, (plane, info)) in picture.planes.iter_mut().zip(infos).enumerate() {
            assert_eq!(plane.columns, info.width_in_blocks as usize);
            assert_eq!(plane.blocks.len(), plane.columns * info.height_in_blocks as usize);
            plane.steps = info.quant_table.as_ref().map_or([0; 64], |table| table.quantval);
            for (y, row) in (0..).zip(plane.blocks.chunks_mut(plane.columns)) {
                let rows = access(&mut reader.common, *arrays.add(index), y, 1, 0);
                row.copy_from_slice(std::slice::from_raw_parts(*rows, row.len()));
            }
        }
        picture
    })
}

/// The pixels as `djpeg` gives them.
pub fn decode(bytes: &[u8]) -> Rgb {
    let (width, height, samples) = decode_as(bytes, J_COLOR_SPACE::JCS_RGB);
    Rgb { width, height, samples }
}

/// The Y plane as `djpeg -grayscale` gives it.
pub fn decode_luma(bytes: &[u8]) -> Vec<u8> {
    decode_as(bytes, J_COLOR_SPACE::JCS_GRAYSCALE).2
}

fn decode_as(bytes: &[u8], color: J_COLOR_SPACE) -> (usize, usize, Vec<u8>) {
    // SAFETY: each row handed to libjpeg has the length that it reports.
    let decoded = with_reader(bytes, |reader| unsafe {
        reader.out_color_space = color;
        jpeg_start_decompress(reader);
        let (width, height) = (reader.output_width as usize, reader.output_height as usize);
        let stride = width * reader.output_components as usize;
        let mut samples = vec![0; stride * height];
        for row in samples.chunks_mut(stride) {
            jpeg_read_scanlines(reader, &mut row.as_mut_ptr(), 1);
        }
        (width, height, samples)
    });
    decoded.expect("libjpeg reads the file")
}

/// Compresses a picture.
pub fn encode(picture: &Rgb, settings: Settings) -> Vec<u8> {
    // SAFETY: the calls come in the order of libjpeg's manual, and each row has the stated width.
    with_writer(settings.mozjpeg, |writer| unsafe {
        (writer.image_width, writer.image_height) = (picture.width as u32, picture.height as u32);
        (writer.in_color_space, writer.input_components) = (J_COLOR_SPACE::JCS_RGB, 3);
        jpeg_set_defaults(writer);
        if let Some(base) = settings.base {
            jpeg_c_set_int_param(writer, J_INT_PARAM::JINT_BASE_QUANT_TBL_IDX, base.into());
        }
        jpeg_set_quality(writer, settings.quality.into(), settings.baseline.into());
        if let Some((across, down)) = settings.sampling {
            let luma = &mut *writer.comp_info;
            (luma.h_samp_factor, luma.v_samp_factor) = (across.into(), down.into());
        } else {
            jpeg_set_colorspace(writer, J_COLOR_SPACE::JCS_GRAYSCALE);
            if settings.mozjpeg {
                jpeg_simple_progression(writer);
            }
        }
        jpeg_start_compress(writer, 1);
        for row in picture.samples.chunks(3 * picture.width) {
            jpeg_write_scanlines(writer, &row.as_ptr(), 1);
        }
    })
}

/// Codes the same coefficients in another layout.
pub fn transcode(bytes: &[u8], layout: Layout) -> Vec<u8> {
    let transcoded = with_reader(bytes, |reader| {
        // SAFETY: the arrays belong to `reader`, which outlives the writer.
        with_writer(false, |writer| unsafe {
            let arrays = jpeg_read_coefficients(reader);
            jpeg_copy_critical_parameters(reader, writer);
            writer.arith_code = layout.arithmetic.into();
            writer.optimize_coding = (layout.optimize && !layout.arithmetic).into();
            writer.restart_interval = layout.restart_interval.into();
            if layout.progressive {
                jpeg_simple_progression(writer);
            }
            jpeg_write_coefficients(writer, arrays);
        })
    });
    transcoded.expect("libjpeg transcodes the file")
}

/// An error manager that is silent, and unwinds where libjpeg's own would exit.
fn unwinding_errors() -> jpeg_error_mgr {
    extern "C-unwind" fn stop(_: &mut jpeg_common_struct) {
        resume_unwind(Box::new("libjpeg stopped"));
    }
    extern "C-unwind" fn stay_silent(_: &mut jpeg_common_struct, _: c_int) {}
    // SAFETY: all zeros is a valid value of this C struct, which `jpeg_std_error` then fills.
    unsafe {
        let mut errors = zeroed();
        jpeg_std_error(&mut errors);
        jpeg_error_mgr { error_exit: Some(stop), emit_message: Some(stay_silent), ..errors }
    }
}

fn with_reader<R>(bytes: &[u8], work: impl FnOnce(&mut jpeg_decompress_struct) -> R) -> Option<R> {
    let mut errors = unwinding_errors();
    // SAFETY: `errors` and `bytes` outlive the reader, which is destroyed once, even after an error.
    unsafe {
        let mut reader: jpeg_decompress_struct = zeroed();
        reader.common.err = &mut errors;
        jpeg_create_decompress(&mut reader);
        let result = catch_unwind(AssertUnwindSafe(|| {
            jpeg_mem_src(&mut reader, bytes.as_ptr(), bytes.len() as c_ulong);
            jpeg_read_header(&mut reader, 1);
            work(&mut reader)
        }));
        jpeg_destroy_decompress(&mut reader);
        result.ok()
    }
}

fn with_writer(mozjpeg: bool, work: impl FnOnce(&mut jpeg_compress_struct)) -> Vec<u8> {
    unsafe extern "C" {
        fn free(pointer: *mut u8);
    }
    let mut errors = unwinding_errors();
    let (mut buffer, mut length) = (std::ptr::null_mut(), 0);
    // SAFETY: libjpeg allocates `buffer` with `malloc` and sets `length` when it finishes.
    unsafe {
        let mut writer: jpeg_compress_struct = zeroed();
        writer.common.err = &mut errors;
        jpeg_create_compress(&mut writer);
        if !mozjpeg {
            let plain = JINT_COMPRESS_PROFILE_VALUE::JCP_FASTEST as c_int;
            jpeg_c_set_int_param(&mut writer, J_INT_PARAM::JINT_COMPRESS_PROFILE, plain);
        }
        jpeg_mem_dest(&mut writer, &mut buffer, &mut length);
        work(&mut writer);
        jpeg_finish_compress(&mut writer);
        jpeg_destroy_compress(&mut writer);
        let file = std::slice::from_raw_parts(buffer, length as usize).to_vec();
        free(buffer);
        file
    }
}
