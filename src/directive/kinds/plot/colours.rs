//! Colours that the author chooses, and rectangles shaded with them.

use super::position;
use crate::data::Record;
use crate::directive::Context;
use crate::exhibit::{Colour, Marks, Panel, Series};
use crate::expr::Formula;
use crate::source::options::{FromYaml, Mentions, Named, options, scalar};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Outcome, gather, suggest};

/// Okabe and Ito's, which stay apart under colour blindness, and a red.
const NAMED: [(&str, u32); 9] = [
    ("blue", 0x0072b2),
    ("orange", 0xd55e00),
    ("green", 0x009e73),
    ("purple", 0xb8579a),
    ("yellow", 0xe0b000),
    ("sky", 0x3a9bd4),
    ("red", 0xc8102e),
    ("grey", 0x808890),
    ("gray", 0x808890),
];

impl FromYaml for Colour {
    fn expected() -> String {
        "`blue`, `orange`, `green`, `purple`, `yellow`, `sky`, `red`, `grey`, or `'#1b9e77'` in quotes"
            .to_owned()
    }

    fn from_yaml(node: &Node, _: &mut Mentions) -> Outcome<Self> {
        let word = scalar::<Self>(node)?;
        let digits =
            word.text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
        let named = NAMED.iter().find(|(name, _)| *name == word.text).map(|(_, bits)| *bits);
        named.or_else(|| u32::from_str_radix(digits?, 16).ok()).map(Self).ok_or_else(|| {
            let error = Diagnostic::error(&word.span, format!("`{}` is not a colour", word.text));
            error.hint(format!("write {}", Self::expected())).into()
        })
    }
}

options! {
    pub struct Shade {
        /// Where it starts across; by default at the edge, as for the next three.
        x_from: Option<Formula>,
        /// Where it ends across.
        x_to: Option<Formula>,
        /// Where it starts going up.
        y_from: Option<Formula>,
        /// Where it ends.
        y_to: Option<Formula>,
        /// Its colour.
        colour: Colour = "grey",
    }
}

impl Shade {
    pub fn series(&self, key: &Record, is_swapped: bool, context: &Context<'_>) -> Outcome<Series> {
        let edge = |formula: &Option<Formula>, unbounded: f64| {
            formula
                .as_ref()
                .map_or(Ok(unbounded), |formula| position(formula, context.scope().with_locals(key)))
        };
        let x = [edge(&self.x_from, f64::NEG_INFINITY)?, edge(&self.x_to, f64::INFINITY)?];
        let y = [edge(&self.y_from, f64::NEG_INFINITY)?, edge(&self.y_to, f64::INFINITY)?];
        let marks = if is_swapped { Marks::Region { x: y, y: x } } else { Marks::Region { x, y } };
        Ok(Series { colour: Some(self.colour), ..Series::new("shade", marks) })
    }
}

/// Gives each group of the legend the colour that is chosen for it.
pub fn paint(panels: &mut [Panel], colours: &Named<Colour>) -> Outcome<()> {
    let groups: indexmap::IndexSet<String> =
        panels.iter().flat_map(|panel| &panel.series).filter_map(|series| series.group.clone()).collect();
    gather(colours.iter().filter(|(name, _)| !groups.contains(&name.text)).map(
        |(name, _)| -> Outcome<()> {
            let error = Diagnostic::error(&name.span, format!("the legend has no `{}`", name.text));
            error.hint(suggest(&name.text, "entries", &groups)).into()
        },
    ))?;
    for series in panels.iter_mut().flat_map(|panel| &mut panel.series) {
        series.colour = series.group.as_ref().and_then(|group| colours.get(group)).copied().or(series.colour);
    }
    Ok(())
}
