//! One frequency's histogram, with the fitted distributions rounded to the same steps.

use statrs::function::gamma::checked_gamma_ur;

use super::panel::{BLUE, GREEN, Panel, VERMILION, drawing, key, label, side_label};
use crate::lambda::counts::MagnitudeCounts;
use crate::lambda::shape;
use crate::lambda::table::{LambdaRow, LambdaTable};
use crate::plot::Axis;
use crate::{Error, ErrorKind};

/// With its margins, it fills a column of three and a half inches.
const PANEL_WIDTH: f64 = 204.0;
const PANEL_HEIGHT: f64 = 136.0;
const LEFT: f64 = 40.0;
const TOP: f64 = 16.0;
/// The axis may leave out this fraction of the values, so that an outlier does not squeeze the rest.
const MAX_LEFT_OUT: f64 = 0.001;
/// It shows at least so many steps on each side.
const MIN_STEPS: i32 = 3;

/// A density proportional to exp(−(rate / shape) · |x|^shape), with x in steps.
struct Curve {
    shape: f64,
    rate: f64,
    style: String,
    name: String,
}

impl LambdaTable {
    /// An SVG figure of one frequency: the share of each quantized value, and what the fitted
    /// Laplacians and the generalized Gaussian give for it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Mismatch`] if the file has no values of that component and frequency.
    pub fn plot_histogram(&self, component: u8, u: u8, v: u8) -> Result<String, Error> {
        let is_wanted = |row: &&LambdaRow| (row.component, row.u, row.v) == (component, u, v);
        let row = self.rows.iter().find(is_wanted).filter(|row| !row.histogram.is_empty());
        let row = row.ok_or_else(|| {
            let message = format!("component {component} has no values at u = {u}, v = {v}");
            Error::new(ErrorKind::Mismatch, message)
        })?;
        let (counts, step) = (MagnitudeCounts::new(&row.histogram), f64::from(row.step.max(1)));
        let (reach, curves) = (reach(&counts), curves(row, &counts));
        let shown = row.histogram.iter().filter(|(value, _)| value.abs() <= reach);
        let shares = shown.map(|&(value, count)| (f64::from(value), count as f64 / counts.total));

        let end = (f64::from(reach) + 0.5) * step;
        let peaks = curves.iter().map(|curve| curve.probability(0));
        let range = shares.clone().map(|(_, share)| share).chain(peaks).chain([0.5 / counts.total]);
        let x = Axis { least: -end, span: 2.0 * end, length: PANEL_WIDTH };
        let panel = Panel::new(x, range, PANEL_HEIGHT);
        let bar = |(value, share): (f64, f64)| {
            let [left, right] = [-0.5, 0.5].map(|side| panel.x.position((value + side) * step));
            format!("M{left} 0V{}H{right}V0", panel.y_of(share))
        };
        let mut content =
            format!("<path d=\"{}\" fill=\"#ccc\"/>\n", String::from_iter(shares.map(bar)));
        for curve in &curves {
            let right = curve.down_to(panel.floor(), reach);
            let left = right[1..].iter().rev().map(|&(x, probability)| (-x, probability));
            let points = left.chain(right.iter().copied()).map(|(x, y)| Some((x * step, y)));
            let points = Vec::from_iter(points);
            content += &panel.line(&points, &curve.style);
        }

        let (centre, bottom) = (LEFT + PANEL_WIDTH / 2.0, TOP + PANEL_HEIGHT);
        let name = self.samples.component_name(component.into()).unwrap_or_default();
        let quantity = if (u, v) == (0, 0) { "DC difference" } else { "coefficient" };
        let mut content = panel.draw((LEFT, bottom), &content, true)
            + &label(centre, TOP - 5.0, &format!("{name}, u = {u}, v = {v}, step {}", row.step))
            + &label(centre, bottom + 24.0, &format!("dequantized {quantity}"))
            + &side_label(TOP + PANEL_HEIGHT / 2.0, "relative frequency");
        let mut y = bottom + 39.0;
        content +=
            &key(LEFT, y, "stroke=\"#ccc\" stroke-width=\"7\"", &format!("{} blocks", row.blocks));
        for curve in &curves {
            y += 11.0;
            content += &key(LEFT, y, &curve.style, &curve.name);
        }
        Ok(drawing(LEFT + PANEL_WIDTH + 8.0, y + 6.0, &content))
    }
}

/// The largest magnitude to show.
fn reach(counts: &MagnitudeCounts) -> i32 {
    let mut left_out = 0.0;
    let reach = counts.by_magnitude.iter().rposition(|&[negative, positive]| {
        left_out += f64::from(negative) + f64::from(positive);
        left_out > MAX_LEFT_OUT * counts.total
    });
    (reach.unwrap_or(0) as i32).max(MIN_STEPS)
}

/// Their dashes tell them apart in grey print too.
fn curves(row: &LambdaRow, counts: &MagnitudeCounts) -> Vec<Curve> {
    let style = |color, dashes| {
        format!("stroke=\"{color}\" stroke-width=\"1.1\" stroke-dasharray=\"{dashes}\"")
    };
    let laplacian = |lambda: f64, method, style| {
        let decimals = (2.0 - lambda.log10().floor()).max(0.0) as usize;
        let name = format!("Laplacian, {method}: λ = {lambda:.decimals$}");
        Curve { shape: 1.0, rate: lambda * f64::from(row.step), style, name }
    };
    // Without a value other than zero, nothing is fitted.
    let (Some(lambda), Some(lambda_ml)) = (row.lambda, row.lambda_ml) else { return Vec::new() };
    let generalized = shape::most_likely(std::slice::from_ref(counts))[0].map(
        |shape::GeneralizedGaussian { shape, rate }| {
            let name = format!("generalized Gaussian: shape {shape:.2}");
            Curve { shape, rate, style: style(GREEN, "1.2 1.4"), name }
        },
    );
    let laplacians = [
        laplacian(lambda, "second moment", style(BLUE, "none")),
        laplacian(lambda_ml, "maximum likelihood", style(VERMILION, "4 2")),
    ];
    laplacians.into_iter().chain(generalized).collect()
}

impl Curve {
    /// The probability of each magnitude up to `reach`, or up to where the line meets `floor`.
    fn down_to(&self, floor: f64, reach: i32) -> Vec<(f64, f64)> {
        let mut points = vec![(0.0, self.probability(0))];
        for magnitude in 1..=reach {
            let ((x, last), next) = (points[points.len() - 1], self.probability(magnitude));
            if next < floor {
                points.push((x + (last / floor).ln() / (last / next).ln(), floor));
                break;
            }
            points.push((magnitude.into(), next));
        }
        points
    }

    /// That a value rounds to so many steps, with a given sign.
    fn probability(&self, magnitude: i32) -> f64 {
        let beyond = |magnitude: f64| {
            let z = self.rate / self.shape * magnitude.powf(self.shape);
            checked_gamma_ur(self.shape.recip(), z).unwrap_or(0.0)
        };
        match f64::from(magnitude) {
            0.0 => 1.0 - beyond(0.5),
            magnitude => (beyond(magnitude - 0.5) - beyond(magnitude + 0.5)) / 2.0,
        }
    }
}
