//! A line or a smooth curve through a layer's points, on the axes as they are drawn.

use super::Trend;
use crate::exhibit::Marks;
use crate::model::loess::smooth;
use crate::model::regression::Line;
use crate::stats::extent;

const LEVEL: f64 = 0.95;

pub struct Through {
    pub line: Option<Line>,
    pub band: Marks,
    pub curve: Marks,
}

/// `None` if there are too few points.
pub fn through(points: impl Iterator<Item = [f64; 2]>, trend: Trend, is_log: [bool; 2]) -> Option<Through> {
    let to = |axis: usize, value: f64| if is_log[axis] { libm::log(value) } else { value };
    let from = |axis: usize, value: f64| if is_log[axis] { libm::exp(value) } else { value };
    let points: Vec<[f64; 2]> = points.map(|[x, y]| [to(0, x), to(1, y)]).collect();
    let [first, last] = extent(points.iter().map(|[x, _]| *x))?;
    let steps = if trend == Trend::Linear { 24 } else { 60 };
    let xs: Vec<f64> =
        (0..=steps).map(|step| first + (last - first) * f64::from(step) / f64::from(steps)).collect();
    let (line, curve, intervals) = match trend {
        Trend::Linear => {
            let line = Line::fit(&points)?;
            (Some(line), vec![[first, line.at(first)], [last, line.at(last)]], line.band(&xs, LEVEL))
        }
        Trend::Smooth => {
            let (heights, intervals): (Vec<f64>, Vec<_>) = smooth(&points, &xs, LEVEL)?.into_iter().unzip();
            (None, xs.iter().zip(heights).map(|(&x, y)| [x, y]).collect(), intervals)
        }
    };
    let band =
        xs.iter().zip(intervals).map(|(&x, ends)| [from(0, x), from(1, ends.lower), from(1, ends.upper)]);
    let curve = curve.into_iter().map(|[x, y]| [from(0, x), from(1, y)]);
    Some(Through { line, band: Marks::Band(band.collect()), curve: Marks::Line(curve.collect()) })
}
