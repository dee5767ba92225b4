//! Runs of years: the periods of the means and the spans of the trends.

use std::fmt;

use super::Options;
use crate::expr::{Formula, Scope};
use crate::source::{Diagnostic, Outcome, both, gather};

const USUAL_SPAN: i32 = 15;

/// Both ends are in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Years {
    pub first: i32,
    pub last: i32,
}

impl Years {
    pub fn years(self) -> std::ops::RangeInclusive<i32> {
        self.first..=self.last
    }

    /// This span's years and values, from `values` for each year of `whole`. Gaps are left out.
    pub fn points(self, whole: Self, values: &[f64]) -> Vec<[f64; 2]> {
        let all = whole.years().zip(values);
        let own = all.filter(|(year, value)| self.years().contains(year) && !value.is_nan());
        own.map(|(year, &value)| [f64::from(year), value]).collect()
    }

    pub fn label(self) -> String {
        format!("{}–{}", self.first, self.last)
    }
}

impl fmt::Display for Years {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.last)
    }
}

fn year(formula: &Formula, scope: Scope<'_>) -> Outcome<i32> {
    match formula.number(scope)? {
        year if year.fract() == 0.0 && year.abs() < 1e4 => Ok(year as i32),
        other => Diagnostic::error(&formula.span(), format!("{other} is not a year")).into(),
    }
}

impl Options {
    /// From the earliest, without those that end before the counts begin.
    pub(super) fn periods(&self, counted: Years, scope: Scope<'_>) -> Outcome<Vec<Years>> {
        let until = self.until.as_ref().map_or(Ok(counted.last), |until| year(until, scope))?;
        if let Some(formula) = self.until.as_ref().filter(|_| until < counted.first) {
            return Diagnostic::error(
                &formula.span(),
                format!("the counts begin later, in {}", counted.first),
            )
            .into();
        }
        let length = self.period.value as i32;
        let ends = (0..self.periods.value as i32).rev().map(|back| until - back * length);
        Ok(ends
            .filter(|&last| last >= counted.first)
            .map(|last| Years { first: last + 1 - length, last })
            .collect())
    }

    pub(super) fn spans(&self, counted: Years, scope: Scope<'_>) -> Outcome<Vec<Years>> {
        if self.spans.is_empty() {
            return Ok(vec![Years {
                first: counted.first.max(counted.last + 1 - USUAL_SPAN),
                last: counted.last,
            }]);
        }
        gather(self.spans.iter().map(|span| {
            let error =
                Diagnostic::error(&span.span, "a span is a first and a last year, at least four years apart")
                    .hint("write `spans: [[1990, 2005]]`");
            let [first, last] = span.value.as_slice() else { return error.into() };
            let (first, last) = both(year(first, scope), year(last, scope))?;
            if last - first < 4 { error.into() } else { Ok(Years { first, last }) }
        }))
    }
}
