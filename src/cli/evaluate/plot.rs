//! A scatter plot for each metric, with its fitted curve, as one SVG drawing.

use minijinja::value::Serde;
use minijinja::{Environment, context};
use serde::Serialize;

use super::agreement::Agreement;
use crate::output::number;

/// The side of a panel's frame, as in the template.
const SIDE: f64 = 220.0;

#[derive(Serialize)]
struct Panel {
    metric: &'static str,
    spearman: String,
    points: Vec<[f64; 2]>,
    curve: Vec<[f64; 2]>,
    x_ticks: Vec<(f64, String)>,
    y_ticks: Vec<(f64, String)>,
}

struct Axis {
    least: f64,
    span: f64,
}

impl Axis {
    fn over(values: impl Iterator<Item = f64> + Clone) -> Self {
        let (least, most) =
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        Self { least: least - 0.04 * (most - least), span: 1.08 * (most - least) }
    }

    fn place(&self, value: f64) -> f64 {
        (10.0 * SIDE * (value - self.least) / self.span).round() / 10.0
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let power = (self.span / 6.0).log10().floor();
        let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10f64.powf(power));
        let step = steps.into_iter().find(|step| self.span / step <= 6.0).unwrap_or(steps[3]);
        let values =
            (0..7).map(|index| ((self.least / step).ceil() + f64::from(index)) * step + 0.0);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        values
            .map(|value| (self.place(value), number(Some(value), decimals)))
            .filter(|tick| tick.0 <= SIDE)
            .collect()
    }
}

pub fn draw(agreements: &[Agreement]) -> anyhow::Result<String> {
    let panels: Vec<_> =
        agreements.iter().filter(|each| each.spearman.is_some()).map(panel).collect();
    let context = context!(panels => Serde(&panels));
    Ok(Environment::new().render_named_str("plot.xml", include_str!("plot.svg"), context)?)
}

fn panel(agreement: &Agreement) -> Panel {
    let points = agreement.points.iter();
    let (x, y) =
        (Axis::over(points.clone().map(|p| p.metric)), Axis::over(points.clone().map(|p| p.score)));
    let along = (0..=60).map(|index| x.least + x.span * f64::from(index) / 60.0);
    let curve =
        along.filter_map(|metric| Some([x.place(metric), y.place(agreement.fit?.at(metric))]));
    Panel {
        metric: agreement.metric,
        spearman: number(agreement.spearman, 3),
        points: points.map(|p| [x.place(p.metric), y.place(p.score)]).collect(),
        curve: curve.filter(|point| (0.0..=SIDE).contains(&point[1])).collect(),
        x_ticks: x.ticks(),
        y_ticks: y.ticks(),
    }
}
