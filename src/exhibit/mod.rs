//! Descriptions of what a directive shows. They hold numbers and words, not pixels, and go into
//! the document as they are.

mod figure;
mod reword;
mod row_keys;
mod table;
mod tolerance;
mod typeset;

pub use figure::{
    Axis, BoxPlot, Branch, Chart, Colour, Figure, Flow, HeatMap, Marks, Panel, Scale, SecondAxis, Series,
    StageGraph,
};
pub use table::{Cell, CellSource, Number, TableView, ViewColumn};
pub use tolerance::Tolerance;
pub use typeset::Typesetter;

use std::sync::Arc;

use crate::chapter::Label;
use crate::math::Math;

#[derive(Clone, Debug)]
pub enum Content {
    Table(TableView),
    Figure(Figure),
    /// Equations, under the name of the model they belong to.
    Equations(Vec<(Label, Vec<Math>)>),
}

#[derive(Clone, Debug)]
pub struct Exhibit {
    pub content: Arc<Content>,
    /// Used when the author gives no caption.
    pub caption: Label,
    /// A sentence for the caption, if not all of the content is shown.
    pub cut: String,
}

impl From<TableView> for Content {
    fn from(table: TableView) -> Self {
        Self::Table(table)
    }
}

impl From<Figure> for Content {
    fn from(figure: Figure) -> Self {
        Self::Figure(figure)
    }
}

impl From<Chart> for Content {
    fn from(chart: Chart) -> Self {
        Self::Figure(Figure::Chart(Box::new(chart)))
    }
}
