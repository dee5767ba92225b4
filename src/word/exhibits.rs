//! What a directive shows: its tables, figures, equations and notes.

use indexmap::IndexSet;

use super::Writer;
use super::fitting::{Need, ems};
use super::styles::Style;
use super::tables::{Grid, GridCell, RowKind};
use super::xml::{Justified, Layout, Look};
use crate::document::{Analysis, Holds, Label, SHORT, Setting, Shown, Spot, Was};
use crate::drawing::description;
use crate::exhibit::{Cell, Content, Figure, TableView, ViewColumn};
use crate::math::Math;

impl Writer<'_> {
    pub(super) fn analysis(&mut self, analysis: &Analysis) {
        if !analysis.statement.is_empty() {
            self.turn(self.within.orientation);
            self.prose(Style::Statement, &analysis.statement);
        }
        for shown in &analysis.shown {
            self.exhibit(shown, &shown.name(&analysis.id));
        }
        self.notes(&analysis.notes);
    }

    fn notes(&mut self, notes: &[Label]) {
        for note in notes {
            self.paragraph(Style::Note, Layout::default(), &self.label(note, Look::default()));
        }
    }

    fn exhibit(&mut self, shown: &Shown, view: &str) {
        let mut caption = self.inlines(&shown.caption, Look::default()) + &self.plain(&shown.cut);
        if shown.is_simulated && !caption.is_empty() {
            caption = self.run(&self.say("Simulated"), Look::default().styled(Style::Badge))
                + &self.plain(" ")
                + &caption;
        }
        let has_notes = !shown.notes.is_empty() || !shown.unmeasured.is_empty();
        match &*shown.content {
            Content::Equations(models) => self.equations(models, &caption),
            Content::Table(table) => {
                self.grid(&self.laid_out(table, view), shown.numbered.as_ref(), &caption, has_notes)
            }
            Content::Figure(figure) => {
                self.figure(figure, view);
                if self.changes.before.contains_key(&Spot::Figure(view.to_owned())) {
                    caption = self.commented(&caption, &self.say("This figure has changed."));
                }
                self.caption(Style::FigureCaption, shown.numbered.as_ref(), &caption, has_notes);
            }
        }
        self.notes(&shown.notes);
        for sentence in &shown.unmeasured {
            self.prose(Style::Note, &sentence.0);
        }
    }

    fn equations(&mut self, models: &[(Label, Vec<Math>)], caption: &str) {
        self.turn(self.within.orientation);
        if !caption.is_empty() {
            self.paragraph(self.within.style, Layout::kept(), caption);
        }
        for (name, lines) in models {
            let name = self.label(name, Look::default());
            if !name.is_empty() {
                self.paragraph(Style::Note, Layout::kept(), &name);
            }
            for line in lines {
                let xml = self.equation(line, None, true);
                self.paragraph(Style::Equation, Layout::default(), &xml);
            }
        }
    }

    fn figure(&mut self, figure: &Figure, view: &str) {
        self.turn(self.within.orientation);
        let Some(drawing) = self.figures.get(view) else { return };
        let picture = self.embed_drawing(drawing);
        let run = self.placed(&picture, None, &description(figure, &self.document.language));
        self.paragraph(Style::Figure, Layout::kept(), &run);
    }

    fn laid_out(&self, table: &TableView, view: &str) -> Grid {
        let settings = Setting::of(table, &self.document.language);
        let justified = |setting: &Setting<'_>| match setting.holds {
            Holds::Numbers | Holds::Intervals => Justified::Right,
            Holds::Sentences | Holds::Words => Justified::Left,
        };
        let mut needs = vec![Need::default(); settings.len()];
        let mut rows = self.headings(table, &mut needs);
        let is_ruled = settings.iter().any(|setting| setting.holds == Holds::Sentences);
        let first_footer = table.keys.len() - table.footer;
        let removed = self.removed_rows(table, view, &mut needs);
        for row in table.shown_rows() {
            let repeated = table.repeated_names(row);
            let kind = match () {
                () if self.is_new(table, view, row) => RowKind::Added,
                () if row == first_footer => RowKind::FirstFooter,
                () if row > 0 && row < first_footer && (is_ruled || table.stubs > 1 && repeated == 0) => {
                    RowKind::Parted
                }
                () => RowKind::Plain,
            };
            let mut cells = vec![GridCell::default(); repeated];
            for ((column, setting), need) in
                table.columns.iter().zip(&settings).zip(&mut needs).skip(repeated)
            {
                let cell = &column.cells[row];
                let was =
                    self.changes.of_cell(view, &table.keys[row], column, Some(cell), &self.document.language);
                cells.push(self.cell(
                    cell,
                    was.or((kind == RowKind::Added).then_some(Was::Absent)),
                    setting,
                    need,
                ));
            }
            rows.push((kind, cells));
        }
        rows.splice(rows.len() - table.footer..rows.len() - table.footer, removed);
        Grid { justified: settings.iter().map(justified).collect(), needs, stubs: table.stubs, rows }
    }

    fn headings(&self, table: &TableView, needs: &mut [Need]) -> Vec<(RowKind, Vec<GridCell>)> {
        let bold = |label: &Label| GridCell {
            runs: self.label(label, Look { is_bold: true, ..Look::default() }),
            padding: 0.0,
        };
        for (column, need) in table.columns.iter().zip(needs) {
            need.heading(&column.label.plain());
            if let Some(group) = &column.group {
                need.under(
                    &group.plain(),
                    table.columns.iter().filter(|other| other.group == column.group).count(),
                );
            }
        }
        let mut rows = Vec::new();
        if table.columns.iter().any(|column| column.group.is_some()) {
            let groups =
                table.columns.iter().map(|column| column.group.as_ref().map(bold).unwrap_or_default());
            rows.push((RowKind::Groups, groups.collect()));
        }
        rows.push((RowKind::Heading, table.columns.iter().map(|column| bold(&column.label)).collect()));
        rows
    }

    fn cell(&self, cell: &Cell, was: Option<Was>, setting: &Setting<'_>, need: &mut Need) -> GridCell {
        let plain = Look::default();
        let references = |labels: &[String]| -> Vec<_> {
            labels.iter().filter_map(|label| self.document.references.get(label)).collect()
        };
        let text = match cell {
            Cell::Interval(lower, upper) => self.document.language.interval(&lower.text, &upper.text),
            Cell::References(labels) => {
                references(labels).iter().map(|one| one.text.as_str()).collect::<Vec<_>>().join(", ")
            }
            other => other.text(),
        };
        let padding = if setting.holds == Holds::Numbers { setting.padding(&text) } else { 0.0 };
        // A tracked change shows both readings.
        let old = if let Some(Was::Reading(old)) = &was
            && *old != text
        {
            ems(old)
        } else {
            0.0
        };
        match setting.holds {
            Holds::Numbers | Holds::Intervals if text.len() < 2 * SHORT => {
                need.unbroken(old + ems(&text) + padding * ems("0"))
            }
            _ => need.wrapping(&text),
        }
        let runs = match cell {
            Cell::References(labels) => references(labels)
                .iter()
                .map(|one| self.reference(one, plain))
                .collect::<Vec<_>>()
                .join(&self.plain(", ")),
            Cell::Name(words) | Cell::Words(words) if was.is_none() => self.label(words, plain),
            _ => self.tracked(&text, was, plain),
        };
        GridCell { runs, padding }
    }

    /// Whether the accepted table had none of the row's results.
    fn is_new(&self, table: &TableView, view: &str, row: usize) -> bool {
        let is_held = |column: &&ViewColumn| {
            !matches!(column.cells[row], Cell::Name(_) | Cell::Missing | Cell::Blank | Cell::References(_))
        };
        let mut held = table.columns.iter().filter(is_held).peekable();
        let is_absent = |column: &ViewColumn| {
            matches!(
                self.changes.of_cell(view, &table.keys[row], column, None, &self.document.language),
                Some(Was::Absent)
            )
        };
        held.peek().is_some() && held.all(is_absent)
    }

    /// The lock keeps their cells but not their places, so they go last.
    fn removed_rows(
        &self,
        table: &TableView,
        view: &str,
        needs: &mut [Need],
    ) -> Vec<(RowKind, Vec<GridCell>)> {
        let mut keys = IndexSet::new();
        for spot in self.changes.before.keys() {
            if let Spot::Cell { view: own, row, .. } = spot
                && own == view
                && table.keys.iter().all(|key| key != row)
            {
                keys.insert(row);
            }
        }
        let mut rows = Vec::new();
        for key in keys {
            let mut names = key.splitn(table.stubs, ", ");
            let mut cells = Vec::new();
            for (column, need) in table.columns.iter().zip(needs.iter_mut()) {
                let name = names.next().map(|name| Was::Reading(name.to_owned()));
                let was = self.changes.of_cell(view, key, column, None, &self.document.language).or(name);
                if let Some(Was::Reading(text)) = &was {
                    need.wrapping(text);
                }
                cells.push(GridCell { runs: self.tracked("", was, Look::default()), padding: 0.0 });
            }
            rows.push((RowKind::Removed, cells));
        }
        rows
    }
}
