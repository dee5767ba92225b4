//! An option that is a list of numbers, written out or as a range.

use crate::data::format::round_significant;
use crate::source::options::{FromYaml, Mentions, OptionDoc, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Outcome};

const MAX_LENGTH: usize = 1_000;

options! {
    struct Range {
        /// The first value.
        from: f64,
        /// The last.
        to: f64,
        /// The distance between values; by default a twentieth of the range.
        step: Option<f64>,
    }
}

/// Rising, without repeats, and never empty.
#[derive(Clone, Debug)]
pub struct Sequence(pub Vec<f64>);

impl FromYaml for Sequence {
    fn expected() -> String {
        "a list of numbers, or a range".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let mut values = Vec::new();
        if matches!(node, Node::Map(..)) {
            let Range { from, to, step } = Range::from_yaml(node, mentions)?;
            let step = step.unwrap_or((to - from) / 20.0);
            let steps = ((to - from) / step + 1e-9).floor();
            let tidy =
                |value: f64| if value.abs() < 1e-9 * step { 0.0 } else { round_significant(value, 12) };
            values.extend(
                (0..=steps.min(MAX_LENGTH as f64) as usize)
                    .filter(|_| step > 0.0 && steps >= 0.0)
                    .map(|at| tidy(from + step * at as f64)),
            );
        } else {
            values = Vec::from_yaml(node, mentions)?;
        }
        values.sort_by(f64::total_cmp);
        values.dedup();
        if (1..=MAX_LENGTH).contains(&values.len()) {
            return Ok(Self(values));
        }
        Diagnostic::error(node.span(), format!("this must give 1 to {MAX_LENGTH} values"))
            .hint("write [0, 0.1, 0.2] or {from: 0, to: 1, step: 0.1}")
            .into()
    }

    fn fields() -> Vec<OptionDoc> {
        Range::fields()
    }
}
