//! Scans that go through the picture MCU by MCU (A.2): the one scan of a sequential file (F.1.2),
//! and the DC scan of a progressive one (G.1.2.1).

use jpegauge_parser::internals::{Coefficient, unpack};
use jpegauge_parser::{Color, Frame};

use super::tokens::{END_OF_BLOCK, Room, SIXTEEN_ZEROS, Token, Tokens};
use crate::sparse::SparsePlane;

/// The most blocks in the MCU of an interleaved scan (B.2.3).
const LARGEST_MCU: u8 = 10;
/// In a sequential scan, the tables from here on are for AC.
pub const FIRST_AC_TABLE: usize = 2;

/// The components of each scan: all in one, if their MCU is small enough.
pub fn groups(frame: &Frame) -> Vec<Vec<usize>> {
    let blocks = frame.components.iter().map(|c| c.horizontal_sampling * c.vertical_sampling);
    let all = 0..frame.components.len();
    match blocks.sum::<u8>() <= LARGEST_MCU {
        true => vec![all.collect()],
        false => all.map(|component| vec![component]).collect(),
    }
}

/// Baseline allows two tables of each class, and chroma gets the second.
pub fn table_of(frame: &Frame, component: usize) -> usize {
    let has_chroma = matches!(frame.color, Color::YCbCr | Color::Ycck);
    usize::from(has_chroma && matches!(component, 1 | 2))
}

#[inline(always)]
pub fn tokenize(
    frame: &Frame,
    planes: &[SparsePlane],
    components: &[usize],
    with_ac: bool,
    tokens: &mut Tokens,
) {
    let mut predictions = [0; 4];
    let tables: [_; 4] = std::array::from_fn(|component| table_of(frame, component));
    for_each_block(
        frame,
        components,
        components.len() > 1,
        #[inline(always)]
        |component, block| {
            let (plane, table) = (&planes[component], tables[component]);
            // A block that only fills up an MCU costs least as a repeat of the last DC value.
            let dc = block.map_or(predictions[component], |block| i32::from(plane.dc[block]));
            let difference = dc - std::mem::replace(&mut predictions[component], dc);
            tokens.push(Token::of_value(table, 0, difference.unsigned_abs(), difference < 0));
            if with_ac {
                let ac = block.map_or(&[][..], |block| plane.ac_of(block));
                tokens.add_block(|room| tokenize_ac(ac, FIRST_AC_TABLE + table, room));
            }
        },
    );
}

#[inline(always)]
fn tokenize_ac(ac: &[Coefficient], table: usize, room: &mut Room) -> u8 {
    let (mut count, mut next) = (0u8, 1);
    for (_, zigzag, value) in ac.iter().copied().map(unpack) {
        let run = (zigzag - next) as u32;
        for _ in 0..run / 16 {
            room[usize::from(count)] = Token::new(table, SIXTEEN_ZEROS, 0, 0);
            count += 1;
        }
        room[usize::from(count)] =
            Token::of_value(table, run, value.unsigned_abs().into(), value < 0);
        (count, next) = (count + 1, zigzag + 1);
    }
    room[usize::from(count)] = Token::new(table, END_OF_BLOCK, 0, 0);
    count + u8::from(next < 64)
}

/// Gives the component and the index of each block in coding order; `None` for MCU padding.
/// `components` may be only some of those in the scan.
#[inline(always)]
pub fn for_each_block(
    frame: &Frame,
    components: &[usize],
    is_interleaved: bool,
    mut visit: impl FnMut(usize, Option<usize>),
) {
    // A scan of one component has one block in its MCU, whatever the sampling factors are (A.2.2).
    let factors = |index: usize| match (is_interleaved, &frame.components[index]) {
        (false, _) => (1, 1),
        (_, each) => (usize::from(each.horizontal_sampling), usize::from(each.vertical_sampling)),
    };
    let (first, (across, down)) = (&frame.components[components[0]], factors(components[0]));
    for mcu_row in 0..first.block_rows.div_ceil(down) {
        for mcu_column in 0..first.block_columns.div_ceil(across) {
            for &index in components {
                let (component, (across, down)) = (&frame.components[index], factors(index));
                for row in mcu_row * down..(mcu_row + 1) * down {
                    for column in mcu_column * across..(mcu_column + 1) * across {
                        let is_real =
                            row < component.block_rows && column < component.block_columns;
                        visit(index, is_real.then_some(row * component.block_columns + column));
                    }
                }
            }
        }
    }
}
