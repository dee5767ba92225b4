//! Marks that are counted or piled up: histograms, and stacked bars and areas.

use std::collections::BTreeMap;

use crate::stats::extent;

/// Equal intervals that cover some values. Each holds its lower edge, and the last its upper one too.
#[derive(Clone, Copy, Debug)]
pub struct Bins {
    first: f64,
    width: f64,
    count: usize,
}

impl Bins {
    /// About as many as are `wanted`, or as Rice's rule gives, with round edges.
    pub fn covering(values: &[f64], wanted: Option<usize>) -> Self {
        let [low, high] = extent(values.iter().copied()).unwrap_or_default();
        let wanted =
            wanted.map_or((2.0 * libm::cbrt(values.len() as f64)).clamp(5.0, 60.0), |count| count as f64);
        let rough = if high > low { (high - low) / wanted } else { low.abs().max(1.0) };
        let power = libm::exp10(libm::log10(rough).floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * power * 1.5 >= rough).unwrap_or(10.0);
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        // A bin for each whole number is centred on it.
        let (first, width) = match step * power {
            width if is_whole && width <= 1.0 => (low - 0.5, 1.0),
            width => ((low / width + 1e-9).floor() * width, width),
        };
        Self { first, width, count: (((high - first) / width - 1e-9).ceil() as usize).clamp(1, 2000) }
    }

    /// The middle of each bin, and how many values it holds.
    pub fn counts(self, values: impl Iterator<Item = f64>) -> Vec<[f64; 2]> {
        let mut bins: Vec<[f64; 2]> =
            (0..self.count).map(|bin| [self.first + (bin as f64 + 0.5) * self.width, 0.0]).collect();
        for value in values {
            bins[(((value - self.first) / self.width + 1e-9) as usize).min(self.count - 1)][1] += 1.0;
        }
        bins
    }
}

/// How far the pile at each x has reached, above zero and below it.
#[derive(Default)]
pub struct Piles(BTreeMap<u64, [f64; 2]>);

impl Piles {
    /// Puts each point's height on its pile, and gives its x, lower end and upper end.
    pub fn add(&mut self, points: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 3]> {
        let pile = |[x, height]: [f64; 2]| {
            let reached = &mut self.0.entry((x + 0.0).to_bits()).or_default()[usize::from(height < 0.0)];
            let before = std::mem::replace(reached, *reached + height);
            [x, before.min(*reached), before.max(*reached)]
        };
        points.map(pile).collect()
    }
}
