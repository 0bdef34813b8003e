//! The order of a scan's blocks (A.2).

use crate::{Frame, Scan};

/// How a scan cuts the picture into MCUs.
pub(super) struct Layout {
    pub mcu_columns: usize,
    pub mcu_rows: usize,
    /// The blocks of one MCU, in coding order: at most 10.
    pub slots: Vec<Slot>,
}

/// The place of one block in the MCU.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// The index of its component in the frame.
    pub component: usize,
    /// The index of its component in the scan.
    pub member: usize,
    pub x: usize,
    pub y: usize,
    /// Blocks of its component across and down in one MCU.
    pub across: usize,
    pub down: usize,
}

impl Slot {
    /// The block's column in its component.
    #[inline(always)]
    pub fn column(&self, mcu_column: usize) -> usize {
        mcu_column * self.across + self.x
    }

    /// The block's row in its component.
    #[inline(always)]
    pub fn row(&self, mcu_row: usize) -> usize {
        mcu_row * self.down + self.y
    }
}

impl Layout {
    pub fn new(frame: &Frame, scan: &Scan) -> Self {
        // A.2.2: alone in a scan, a component has one block to an MCU, and no padding.
        if let [component] = scan.components[..] {
            return Self {
                mcu_columns: frame.components[component].block_columns,
                mcu_rows: frame.components[component].block_rows,
                slots: vec![Slot { component, member: 0, x: 0, y: 0, across: 1, down: 1 }],
            };
        }
        let mut slots = Vec::with_capacity(10);
        for (member, &component) in scan.components.iter().enumerate() {
            let across = usize::from(frame.components[component].horizontal_sampling);
            let down = usize::from(frame.components[component].vertical_sampling);
            let slot = |index| Slot {
                component,
                member,
                x: index % across,
                y: index / across,
                across,
                down,
            };
            slots.extend((0..across * down).map(slot));
        }
        let (mcu_columns, mcu_rows) = frame.mcu_grid();
        Self { mcu_columns, mcu_rows, slots }
    }

    pub fn mcu_count(&self) -> usize {
        self.mcu_columns * self.mcu_rows
    }
}
