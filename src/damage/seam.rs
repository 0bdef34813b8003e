//! Finds the line that damage draws across a picture.
//!
//! A decoder falls back into step soon after damage, but with wrong DC values, and often some MCUs
//! early or late. All that follows fits together again, so only one row's length of MCUs fits badly
//! under what is above it:
//!
//! ```text
//!   . . . . . . . . . . . .      . sound
//!   . . . . . ┌─────────────
//!   . . . . . │ x o o o o o      x the damage
//!   ──────────┘ o o o o o o
//!   o o o o o o o o o o o o      o too bright, off colour or shifted
//! ```
//!
//! A horizon, a border or the edge of a collage runs straight, or differs along its length.

use super::edges::{Edges, Joint};

// These were chosen on the tuning pictures of `tools/damage.py`, short of where its first sound
// picture would be accused.

/// The least jump worth reporting, in levels and in steps of DC.
const LEAST_JUMP: (f32, f32) = (5.0, 2.0);
/// The logarithm of how much likelier a seam must make its joints. In a thumbnail, the edge of a
/// shadow can pass 60.
const LEAST_EVIDENCE: f32 = 80.0;
/// The evidence that the shorter of its two arms must give alone.
const LEAST_ARM: f32 = 3.0;
/// The share of the columns that must speak for it.
const LEAST_AGREEMENT: f32 = 0.75;
/// How much worse its joints may fit, once the jump is taken out, than those of the row beside.
const MOST_MISFIT: f32 = 2.0;
/// The range of levels that the middle half of the samples along it must span. The same jump
/// between two flat areas is just the outline of a shape.
const LEAST_VARIETY: f32 = 2.0;
/// How many times stronger it must be than any other line. Windows and tables draw many lines
/// along the blocks; damage draws few.
const LEAST_LEAD: f32 = 2.5;

/// The MCUs at which a seam starts across which all levels jump alike, in order.
pub(super) fn jumps(edges: &Edges) -> Vec<usize> {
    let rows = 1..(edges.joints.len() / edges.width).saturating_sub(1);
    let seams: Vec<_> = rows.filter_map(|row| Seam::best_in(edges, row)).collect();
    let leads = |seam: &&Seam| {
        let mut rivals = seams.iter().filter(|other| other.row.abs_diff(seam.row) > 1);
        rivals.all(|other| other.is_damage || LEAST_LEAD * other.evidence <= seam.evidence)
    };
    let found = seams.iter().filter(|seam| seam.is_damage).filter(leads);
    found.map(|seam| edges.mcu_at(seam.row * edges.width + seam.column)).collect()
}

/// Runs along the top of `row` from `column` on, and along the top of the next row up to there.
struct Seam {
    row: usize,
    column: usize,
    evidence: f32,
    /// Whether it has all the marks of damage, rather than being just some line.
    is_damage: bool,
}

impl Seam {
    fn best_in(edges: &Edges, row: usize) -> Option<Self> {
        let width = edges.width;
        let (upper, lower) = edges.joints[row * width..][..2 * width].split_at(width);
        let sizes = sizes(edges, upper, lower)?;
        let misfit = |joints: &[Joint; 4], sizes: [f32; 4]| -> f32 {
            joints.iter().zip(sizes).map(|(joint, size)| surprise(joint, size)).sum()
        };
        let gain = |joints| misfit(joints, [0.0; 4]) - misfit(joints, sizes);
        let gains: Vec<_> = upper.iter().zip(lower).map(|(a, b)| [gain(a), gain(b)]).collect();

        let mut total: f32 = gains.iter().map(|[upper, _]| upper).sum();
        let (mut evidence, mut column) = (total, 0);
        for (x, [upper, lower]) in gains.iter().enumerate() {
            total += lower - upper;
            if total > evidence {
                (evidence, column) = (total, x + 1);
            }
        }
        // A column speaks for the seam if its joint on the seam has the jump, and the other has not.
        let on_and_off = |x: usize| if x < column { [1, 0] } else { [0, 1] };
        let vote = |x: usize| gains[x][on_and_off(x)[0]].min(-gains[x][on_and_off(x)[1]]);
        let joints = |x: usize| on_and_off(x).map(|side| &[upper, lower][side][x]);
        let arm = f32::min((0..column).map(vote).sum(), (column..width).map(vote).sum());
        let agreement = (0..width).filter(|&x| vote(x) > 0.0).count() as f32 / width as f32;
        let excess =
            (0..width).map(joints).map(|[on, off]| misfit(on, sizes) - misfit(off, [0.0; 4]));
        let mut levels: Vec<_> = (0..width).map(|x| joints(x)[0][0].level).collect();
        levels.sort_unstable_by(f32::total_cmp);
        let is_damage = evidence >= LEAST_EVIDENCE
            && arm >= LEAST_ARM
            && agreement >= LEAST_AGREEMENT
            && excess.sum::<f32>() <= MOST_MISFIT * width as f32
            && levels[3 * width / 4] - levels[width / 4] >= LEAST_VARIETY;
        Some(Self { row, column, evidence, is_damage })
    }
}

/// The jump in each component, if one is large. In every column one of the two joints lies on the
/// seam, so their sum tells the jump wherever the seam bends.
fn sizes(edges: &Edges, upper: &[[Joint; 4]], lower: &[[Joint; 4]]) -> Option<[f32; 4]> {
    let (mut sizes, mut is_large) = ([0.0; 4], false);
    for (component, bounds) in edges.bounds.iter().enumerate() {
        let pairs = upper.iter().zip(lower).map(|(a, b)| (a[component], b[component]));
        let known = pairs.filter(|(a, b)| a.spread > 0.0 && b.spread > 0.0);
        let sums = known.map(|(a, b)| (a.jump + b.jump, 1.0 / (a.spread + b.spread)));
        sizes[component] = weighted_median(sums)?;
        is_large |= sizes[component].abs() >= LEAST_JUMP.0.max(LEAST_JUMP.1 * bounds.steps[0]);
    }
    is_large.then_some(sizes)
}

/// Less the logarithm of the likelihood of a joint, if `size` was added to all below it. The tails
/// are those of Student's t with three degrees of freedom, since real edges do fall on boundaries.
fn surprise(joint: &Joint, size: f32) -> f32 {
    if joint.spread > 0.0 {
        2.0 * ((joint.jump - size) / joint.spread).powi(2).ln_1p()
    } else {
        0.0
    }
}

fn weighted_median(values: impl Iterator<Item = (f32, f32)>) -> Option<f32> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = values.iter().map(|(_, weight)| weight).sum::<f32>() / 2.0;
    values.into_iter().find_map(|(value, weight)| {
        left -= weight;
        (left <= 0.0).then_some(value)
    })
}
