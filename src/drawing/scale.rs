//! An axis's range, and round ticks along it.

use super::{calendar, text};
use crate::data::Calendar;
use crate::data::format::{Format, magnitude, power_of_ten};
use crate::exhibit::{Axis, Scale, SecondAxis};
use crate::language::Language;
use crate::stats::bisect;

/// A tick's position, in the units of [`Range::place`], and its label.
pub type Tick = (f64, String);

#[derive(Clone, Copy, Debug)]
pub struct Range<'a> {
    pub axis: &'a Axis,
    /// The two ends, in the units of [`Range::place`].
    pub ends: [f64; 2],
    /// Whether the data are whole numbers, such as years, that should have no ticks between them.
    whole: bool,
}

impl<'a> Range<'a> {
    /// Covers `values` with this `margin`, as a share of their spread. It does not pass a limit
    /// that the author set, or cross zero for the sake of the margin when it is `grounded`.
    pub fn covering(axis: &'a Axis, values: &[f64], margin: f64, grounded: bool) -> Self {
        let mut range = Self {
            axis,
            ends: [0.0, 1.0],
            whole: !axis.percent && values.iter().all(|value| value.fract() == 0.0),
        };
        if let Scale::Categories(names) = &axis.scale {
            return Self { ends: [-0.5, names.len() as f64 - 0.5], ..range };
        }
        let limits = [axis.min, axis.max].map(|limit| limit.map(|limit| range.place(limit)));
        let placed = values
            .iter()
            .map(|&value| range.place(value))
            .chain(limits.into_iter().flatten())
            .filter(|at| at.is_finite());
        let (low, high) =
            placed.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), at| (low.min(at), high.max(at)));
        let low = limits[0].unwrap_or(low).max(-1e300);
        let high = limits[1].unwrap_or(high).min(1e300);
        if low > high {
            return range;
        }
        let is_flat = high - low <= 1e-12 * high.abs().max(1e-280);
        let room = if is_flat && axis.calendar.is_some() {
            // Two days, or three hours.
            if axis.calendar == Some(Calendar::Time) { 0.125 } else { 2.0 / 365.0 }
        } else if is_flat {
            if range.whole || high == 0.0 { 1.0_f64.max(1e-6 * high.abs()) } else { 0.1 * high.abs() }
        } else {
            margin * (high - low)
        };
        let stays = |end: f64, limit: Option<f64>| !is_flat && (limit.is_some() || (grounded && end == 0.0));
        range.ends = [
            if stays(low, limits[0]) { low } else { low - room },
            if stays(high, limits[1]) { high } else { high + room },
        ];
        range
    }

    /// A value's position: itself, or its logarithm.
    pub fn place(&self, value: f64) -> f64 {
        if self.axis.scale == Scale::Log { libm::log10(value) } else { value }
    }

    /// Ticks for an axis `length` pixels long, whose labels lie along it if `level`.
    pub fn ticks(&self, length: f64, level: bool, language: &Language) -> Vec<Tick> {
        let in_english = |most: usize| match self.axis.scale {
            Scale::Log => log_ticks(self.ends, most, self.axis.percent),
            _ => match self.axis.calendar {
                Some(unit) => calendar::ticks(unit, self.ends, most)
                    .unwrap_or_else(|| linear_ticks(self.ends, most, true, false)),
                None => linear_ticks(self.ends, most, self.whole, self.axis.percent),
            },
        };
        let with = |most: usize| written_in(language, in_english(most));
        let fit = |ticks: &Vec<Tick>| {
            let needed = if level { text::widest(ticks.iter().map(|(_, label)| label)) + 14.0 } else { 22.0 };
            ticks
                .windows(2)
                .all(|pair| (pair[1].0 - pair[0].0) / (self.ends[1] - self.ends[0]) * length >= needed)
        };
        let most = if level { (length / 70.0) as usize + 3 } else { (length / 45.0) as usize + 3 };
        (2..=most).rev().map(with).find(fit).unwrap_or_else(|| with(2))
    }

    /// Round ticks of a second axis, at their positions on this one.
    pub fn second_ticks(&self, second: &SecondAxis, length: f64, language: &Language) -> Vec<Tick> {
        let at = |position: f64| {
            second.at(if self.axis.scale == Scale::Log { libm::exp10(position) } else { position })
        };
        let span = self.ends[1] - self.ends[0];
        let mut defined = (0..=100)
            .map(|step| self.ends[0] + span * f64::from(step) / 100.0)
            .filter(|&position| at(position).is_finite());
        let Some((low, high)) = defined.next().zip(defined.next_back()) else { return Vec::new() };
        let (ends, sign) =
            if at(low) < at(high) { ([at(low), at(high)], 1.0) } else { ([at(high), at(low)], -1.0) };
        let is_curved =
            (at(0.5 * (low + high)) - 0.5 * (ends[0] + ends[1])).abs() > 0.2 * (ends[1] - ends[0]);
        let values = if is_curved && ends[0] > 0.0 {
            log_ticks(ends.map(libm::log10), 10, second.percent)
                .into_iter()
                .map(|(power, label)| (libm::exp10(power), label))
                .collect()
        } else {
            linear_ticks(ends, 7, false, second.percent)
        };
        let mut ticks: Vec<Tick> = values
            .into_iter()
            .map(|(value, label)| (bisect(low, high, |position| sign * (at(position) - value)), label))
            .collect();
        ticks.dedup_by(|next, kept| (next.0 - kept.0).abs() / span * length < 16.0);
        written_in(language, ticks)
    }
}

fn written_in(language: &Language, ticks: Vec<Tick>) -> Vec<Tick> {
    ticks.into_iter().map(|(at, label)| (at, language.with_months(&language.number(&label)))).collect()
}

/// At most `most` multiples of 1, 2 or 5 times a power of ten, but two where there can be.
fn linear_ticks([low, high]: [f64; 2], most: usize, whole: bool, percent: bool) -> Vec<Tick> {
    if !(high - low).is_normal() {
        return Vec::new();
    }
    let first = if whole { (magnitude(high - low) - 1).max(0) } else { magnitude(high - low) - 1 };
    let steps = (first..first + 3)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| (digit * libm::exp10(f64::from(power)), power)));
    let multiples = |step: f64| (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    let mut chosen = None;
    for (step, power) in steps {
        let count = multiples(step).count();
        if count >= 2 || chosen.is_none() {
            chosen = Some((step, power));
        }
        if count <= most {
            break;
        }
    }
    let Some((step, power)) = chosen else { return Vec::new() };
    let largest = low.abs().max(high.abs());
    let format = match power {
        _ if percent => Format::Percent(Some((-power - 2).clamp(0, 12))),
        _ if !(1e-4..1e9).contains(&largest) => {
            Format::Significant((magnitude(largest) - power + 1).clamp(1, 12))
        }
        0.. if largest >= 1e4 => Format::Count,
        _ => Format::Fixed((-power).clamp(0, 14)),
    };
    multiples(step).map(|multiple| multiple as f64 * step).map(|value| (value, format.apply(value))).collect()
}

/// `ends` and the positions are logarithms to base ten.
fn log_ticks([low, high]: [f64; 2], most: usize, percent: bool) -> Vec<Tick> {
    if high - low < 0.8 {
        let ticks = linear_ticks([libm::exp10(low), libm::exp10(high)], most, false, percent);
        return ticks.into_iter().map(|(value, label)| (libm::log10(value), label)).collect();
    }
    let is_plain = low > -5.0 && high < 7.0;
    let label = |digit: f64, power: i32| match digit * libm::exp10(f64::from(power)) {
        value if percent && is_plain => Format::Percent(Some((-power - 2).max(0))).apply(value),
        value if is_plain => {
            if power >= 3 { Format::Count } else { Format::Fixed((-power).max(0)) }.apply(value)
        }
        _ if digit == 1.0 => power_of_ten(power),
        value => Format::Significant(1).apply(value),
    };
    let with = |digits: &[f64], every: i32| -> Vec<Tick> {
        let powers = (low.floor() as i32..=high.ceil() as i32).filter(|power| power % every == 0);
        let all = powers.flat_map(|power| {
            digits.iter().map(move |&digit| (f64::from(power) + libm::log10(digit), digit, power))
        });
        all.filter(|(at, ..)| (low - 1e-9..=high + 1e-9).contains(at))
            .map(|(at, digit, power)| (at, label(digit, power)))
            .collect()
    };
    let patterns = [(&[1.0, 2.0, 5.0][..], 1), (&[1.0, 3.0], 1)]
        .into_iter()
        .chain([1, 2, 3, 5, 10, 20, 50, 100, 200].map(|every| (&[1.0][..], every)));
    patterns.map(|(digits, every)| with(digits, every)).find(|ticks| ticks.len() <= most).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: &[f64]) -> String {
        let ticks = Range::covering(axis, values, 0.05, false).ticks(200.0, false, &Language::default());
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        let plain = Axis::default();
        assert_eq!(labels(&plain, &[1990.0, 1992.0]), "1990 1991 1992");
        assert_eq!(labels(&plain, &[-0.21, 0.3]), "−0.2 −0.1 0.0 0.1 0.2 0.3");
        assert_eq!(labels(&plain, &[0.0, 24_500.0]), "0 5,000 10,000 15,000 20,000 25,000");
        assert_eq!(labels(&plain, &[7.0]), "6 7 8");
        assert_eq!(
            labels(&Axis { scale: Scale::Log, ..Axis::default() }, &[0.5, 900.0]),
            "1 3 10 30 100 300 1,000"
        );
    }
}
