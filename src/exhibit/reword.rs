//! Reaching every word in a table or figure that can come from its author.

use super::{Axis, Cell, Chart, Content, Figure, Marks, Scale, TableView};
use crate::chapter::Label;

impl Content {
    /// The headings, labels and names, and not the cells of data.
    pub fn wording(&mut self) -> Vec<&mut String> {
        match self {
            Self::Table(table) => table.wording(),
            Self::Figure(Figure::Chart(chart)) => chart.wording(),
            Self::Figure(Figure::HeatMaps(maps)) => maps.iter_mut().flat_map(|map| &mut map.stages).collect(),
            Self::Figure(Figure::Graphs(graphs)) => {
                graphs.iter_mut().flat_map(|graph| &mut graph.stages).collect()
            }
            Self::Figure(Figure::Tree(_)) => Vec::new(),
            Self::Equations(models) => models.iter_mut().flat_map(|(name, _)| name.wording()).collect(),
        }
    }
}

impl TableView {
    fn wording(&mut self) -> Vec<&mut String> {
        let mut words = Vec::new();
        for column in &mut self.columns {
            words.extend(column.label.wording());
            words.extend(column.group.iter_mut().flat_map(Label::wording));
            for cell in &mut column.cells {
                if let Cell::Name(name) = cell {
                    words.extend(name.wording());
                }
            }
        }
        words
    }
}

impl Chart {
    fn wording(&mut self) -> Vec<&mut String> {
        let mut words = self.x.wording();
        words.extend(self.y.wording());
        words.extend(self.second.iter_mut().map(|second| &mut second.label));
        words.extend(&mut self.legend_title);
        for panel in &mut self.panels {
            words.push(&mut panel.title);
            for series in &mut panel.series {
                words.extend(&mut series.group);
                if let Marks::Rule { label, .. } = &mut series.marks {
                    words.extend(label);
                }
            }
        }
        words
    }
}

impl Axis {
    fn wording(&mut self) -> Vec<&mut String> {
        let mut words = vec![&mut self.label];
        if let Scale::Categories(names) = &mut self.scale {
            words.extend(names);
        }
        words
    }
}
