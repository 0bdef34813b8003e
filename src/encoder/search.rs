//! Finds the setting whose table is nearest to a given one.

use std::ops::RangeInclusive;

use super::Steps;

/// The settings that come equally near, and how near.
#[derive(Clone, Debug)]
pub struct Nearest {
    pub settings: RangeInclusive<u32>,
    pub distance: f32,
}

/// The mean relative difference of the steps: 0 for equal tables, 0.1 where they differ by 10%.
#[inline]
pub fn distance(a: &Steps, b: &Steps) -> f32 {
    let mut sums = [0.0f32; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        for (sum, (a, b)) in sums.iter_mut().zip(a.map(f32::from).iter().zip(b.map(f32::from))) {
            *sum += (a - b).abs() / (a + b).max(1.0);
        }
    }
    sums.iter().sum::<f32>() / 32.0
}

/// Whether a higher setting makes the steps larger or smaller.
#[derive(Clone, Copy, PartialEq)]
pub enum Trend {
    Grow,
    Shrink,
}

/// Searches a scale on which no step ever turns back. A table is as many `given` as there are.
pub fn on_scale(
    given: &[Steps],
    settings: RangeInclusive<u32>,
    trend: Trend,
    table: impl Fn(u32, usize) -> Steps,
) -> Nearest {
    let (first, last) = settings.into_inner();
    let distance_at = |setting| {
        let each = given.iter().enumerate().map(|(i, given)| distance(given, &table(setting, i)));
        each.sum::<f32>() / given.len() as f32
    };
    // The vote of the steps for a higher setting. It falls along the scale, through zero at the
    // median, which is where a sum of differences is least.
    let votes_at = |setting| -> i32 {
        let votes = |(i, given): (usize, &Steps)| -> i32 {
            given.iter().zip(table(setting, i)).map(|(given, step)| given.cmp(&step) as i32).sum()
        };
        given.iter().enumerate().map(votes).sum::<i32>() * if trend == Trend::Grow { 1 } else { -1 }
    };
    let mut best = first_where(first..last, |setting| votes_at(setting) <= 0);
    let mut least = distance_at(best);
    if least == 0.0 {
        let is_past = |setting| distance_at(setting) > 0.0;
        let stands_alone = best == last || is_past(best + 1);
        let past = if stands_alone { best + 1 } else { first_where(best..last + 1, is_past) };
        return Nearest { settings: best..=past - 1, distance: 0.0 };
    }
    for direction in [-1, 1] {
        while let Some(next) =
            best.checked_add_signed(direction).filter(|n| (first..=last).contains(n))
            && let nearer = distance_at(next)
            && nearer < least
        {
            (best, least) = (next, nearer);
        }
    }
    Nearest { settings: best..=best, distance: least }
}

/// Searches tables that follow no formula; the first has the setting `first`.
pub fn in_list(given: &[Steps], first: u32, list: &[[[u8; 64]; 2]]) -> Nearest {
    let mut nearest = Nearest { settings: first..=first, distance: f32::INFINITY };
    for (setting, tables) in (first..).zip(list) {
        let mut sum = 0.0;
        for (index, steps) in given.iter().enumerate() {
            if sum <= nearest.distance {
                sum += distance(steps, &tables[index.min(1)].map(u16::from)) / given.len() as f32;
            }
        }
        if sum < nearest.distance {
            nearest = Nearest { settings: setting..=setting, distance: sum };
        } else if sum == nearest.distance && setting == nearest.settings.end() + 1 {
            nearest.settings = *nearest.settings.start()..=setting;
        }
    }
    nearest
}

/// The first of `range` that passes `test`, or its end. All after it must pass too.
fn first_where(mut range: std::ops::Range<u32>, test: impl Fn(u32) -> bool) -> u32 {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        if test(middle) { range.end = middle } else { range.start = middle + 1 }
    }
    range.start
}
