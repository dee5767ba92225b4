//! Putting what a directive shows into the report's language.

use std::sync::Arc;

use crate::chapter::{Label, Run};
use crate::exhibit::{Cell, Chart, Content, Figure, Marks, Number, TableView};
use crate::language::{Language, MATH};

/// Translates the words of one directive.
#[derive(Clone, Copy)]
pub struct Translator<'a> {
    pub language: &'a Language,
    /// Whether its headings and names are redd's, and not the author's or the data's.
    pub is_own: bool,
}

impl Translator<'_> {
    fn text(self, text: &mut String) {
        *text = if self.is_own { self.language.say(text) } else { self.language.say_if_composed(text) };
    }

    pub fn label(self, label: &mut Label) {
        let mut text = String::new();
        let mut maths = Vec::new();
        for run in &label.0 {
            match run {
                Run::Text(words) => text += words,
                Run::Math(_) => {
                    text.push(MATH);
                    maths.push(run.clone());
                }
            }
        }
        let english = text.clone();
        self.text(&mut text);
        if text != english {
            let mut maths = maths.into_iter();
            let runs = text.split(MATH).flat_map(|words| [Some(Run::Text(words.to_owned())), maths.next()]);
            *label = Label(runs.flatten().collect());
        }
    }

    pub fn content(self, content: &mut Arc<Content>) {
        if self.language.is_neutral() {
            return;
        }
        match Arc::make_mut(content) {
            Content::Table(table) => self.table(table),
            Content::Figure(Figure::Chart(chart)) => self.chart(chart),
            Content::Figure(Figure::Tree(root)) => self.text(&mut root.rule),
            Content::Figure(Figure::HeatMaps(_) | Figure::Graphs(_)) | Content::Equations(_) => {}
        }
    }

    fn table(self, table: &mut TableView) {
        for column in &mut table.columns {
            for heading in column.group.iter_mut().chain([&mut column.label]) {
                self.label(heading);
            }
            for cell in &mut column.cells {
                self.cell(cell);
            }
        }
    }

    fn cell(self, cell: &mut Cell) {
        let number = |number: &mut Number| number.text = self.language.number(&number.text);
        match cell {
            Cell::Number(one) => number(one),
            Cell::Interval(lower, upper) => {
                number(lower);
                number(upper);
            }
            Cell::Finding(words) if self.is_own || words == "yes" || words == "no" => {
                *words = self.language.say(words);
            }
            Cell::Name(words) | Cell::Words(words) if self.is_own => self.label(words),
            Cell::Name(_) | Cell::Words(_) | Cell::Finding(_) => {}
            Cell::Missing | Cell::Blank | Cell::References(_) => {}
        }
    }

    fn chart(self, chart: &mut Chart) {
        self.text(&mut chart.x.label);
        self.text(&mut chart.y.label);
        if let Some(title) = &mut chart.legend_title {
            self.text(title);
        }
        for series in chart.panels.iter_mut().flat_map(|panel| &mut panel.series) {
            if let Some(group) = series.group.as_mut().filter(|_| self.is_own) {
                self.text(group);
            }
            if let Marks::Rule { label: Some(label), .. } = &mut series.marks {
                self.text(label);
            }
        }
    }
}
