//! Choosing a table's type size, its pages and the widths of its columns, so that all of it shows.

use super::pages::Orientation;
use super::styles::Style;
use super::xml::TWIPS_PER_POINT;
use crate::drawing::text_width;

/// On each side of a cell, in twips.
pub const PADDING: f64 = 70.0;
/// In ems. A column of sentences is not squeezed below the first, and a word longer than the second is broken.
const NARROWEST_PROSE: f64 = 11.0;
const LONGEST_WORD: f64 = 16.0;
/// A narrow table is widened to this share of the page.
const LEAST_SHARE: f64 = 0.6;

/// The styles with their sizes in points, in the order that they are tried.
const CHOICES: [(Orientation, Style, f64); 5] = [
    (Orientation::Usual, Style::Cell, 9.0),
    (Orientation::Usual, Style::SmallCell, 8.0),
    (Orientation::Usual, Style::TinyCell, 7.0),
    (Orientation::Landscape, Style::SmallCell, 8.0),
    (Orientation::Landscape, Style::TinyCell, 7.0),
];

pub fn ems(text: &str) -> f64 {
    // Figures can let a label overrun a little, and cells cannot.
    1.03 * text_width(text) / 12.0
}

/// The width that a column must have, and the width at which nothing in it wraps, in ems.
#[derive(Clone, Copy, Default)]
pub struct Need {
    least: f64,
    most: f64,
}

impl Need {
    pub fn unbroken(&mut self, width: f64) {
        self.least = self.least.max(width);
        self.most = self.most.max(width);
    }

    pub fn wrapping(&mut self, text: &str) {
        self.words_of(text, 1.0);
        self.least = self.least.max(ems(text).min(NARROWEST_PROSE));
        self.most = self.most.max(ems(text));
    }

    /// A heading is bold, and wraps sooner than widen its column much.
    pub fn heading(&mut self, text: &str) {
        self.words_of(text, 1.1);
        self.most = self.most.max((1.1 * ems(text)).min(NARROWEST_PROSE));
    }

    fn words_of(&mut self, text: &str, weight: f64) {
        self.unbroken(
            text.split([' ', '\n']).map(|word| weight * ems(word)).fold(0.0, f64::max).min(LONGEST_WORD),
        );
    }

    /// Its share of a heading over several columns.
    pub fn under(&mut self, heading: &str, columns: usize) {
        self.words_of(heading, 1.1 / columns as f64);
    }

    fn twips(self, size: f64) -> (f64, f64) {
        let length = |ems: f64| ems * size * TWIPS_PER_POINT + 2.0 * PADDING;
        (length(self.least), length(self.most))
    }
}

pub struct Fit {
    pub orientation: Orientation,
    pub style: Style,
    pub size: f64,
    /// The tables that it is set as: one, unless no page is wide enough. Each has its columns and their widths.
    pub parts: Vec<Vec<(usize, f64)>>,
}

impl Fit {
    /// `room` gives the width of a page, if the table can go on such a page. Every part starts with the `stubs`.
    pub fn new(needs: &[Need], stubs: usize, room: impl Fn(Orientation) -> Option<f64>) -> Self {
        let all: Vec<usize> = (0..needs.len()).collect();
        let mut fit =
            Self { orientation: Orientation::Usual, style: Style::Cell, size: 9.0, parts: Vec::new() };
        let mut width = 0.0;
        for (orientation, style, size) in CHOICES {
            let Some(available) = room(orientation) else { continue };
            width = available;
            fit = Self { orientation, style, size, parts: Vec::new() };
            if fit.least(needs, &all) <= width {
                break;
            }
        }
        let stubs = if fit.least(needs, &all[..stubs]) > 0.5 * width { 0 } else { stubs };
        let mut columns = all[..stubs].to_vec();
        for &column in &all[stubs..] {
            if columns.len() > stubs && fit.least(needs, &columns) + fit.least(needs, &[column]) > width {
                fit.parts.push(fit.widths(needs, &columns, width));
                columns.truncate(stubs);
            }
            columns.push(column);
        }
        fit.parts.push(fit.widths(needs, &columns, width));
        fit
    }

    fn least(&self, needs: &[Need], columns: &[usize]) -> f64 {
        columns.iter().map(|&column| needs[column].twips(self.size).0).sum()
    }

    /// Room to spare goes to the columns that would wrap.
    fn widths(&self, needs: &[Need], columns: &[usize], room: f64) -> Vec<(usize, f64)> {
        let least = self.least(needs, columns);
        let most: f64 = columns.iter().map(|&column| needs[column].twips(self.size).1).sum();
        let width = |column: usize| {
            let (own_least, own_most) = needs[column].twips(self.size);
            match () {
                () if most <= room => own_most + (LEAST_SHARE * room - most).max(0.0) / columns.len() as f64,
                () if least < room => own_least + (own_most - own_least) * (room - least) / (most - least),
                () => own_least * room / least,
            }
        };
        columns.iter().map(|&column| (column, width(column).floor())).collect()
    }
}
