//! A fit's predictions for new rows, with confidence and prediction intervals.

use std::sync::Arc;

use super::Fitted;
use super::declare::family_of;
use super::spec::Spec;
use crate::chapter::Label;
use crate::data::format::{Format, exact};
use crate::data::{Column, Record, Table};
use crate::directive::{Context, Output};
use crate::exhibit::TableView;
use crate::expr::Derivatives;
use crate::source::Outcome;

const COLUMNS: [&str; 6] = ["fitted", "se", "lower", "upper", "prediction_lower", "prediction_upper"];

/// The new rows that are a group's. Without its `by` columns, they are every group's.
pub fn rows_for(table: &Table, key: &Record) -> Table {
    let belongs = |row: &usize| {
        key.iter()
            .all(|(name, value)| table.find(name).is_none_or(|column| column.get(*row).key() == value.key()))
    };
    let mut own = table.select(&(0..table.rows()).filter(belongs).collect::<Vec<_>>());
    for (name, value) in key.iter().filter(|(name, _)| table.find(name).is_none()) {
        own.set(Column::read(name, vec![value.clone(); own.rows()]));
    }
    own
}

fn predicted(fitted: &Fitted, new: &Table, level: f64, output: &mut Output) -> Table {
    let mut table = rows_for(new, &fitted.key);
    let mut numbers = vec![[f64::NAN; 6]; table.rows()];
    if let Some(fit) = fitted.sound() {
        let graph = &fitted.compiled.problem.graph;
        let mut derivatives = Derivatives::new(graph);
        derivatives.update(graph, &fit.values);
        let family = fitted.spec.equations[0].1.equation.law.as_ref().map(family_of);
        for (row, &(centre, arguments)) in numbers.iter_mut().zip(&fitted.compiled.predictions) {
            let found = fit.predict(centre, family.map(|family| (family, arguments)), &derivatives, level);
            *row = [
                found.value,
                found.error,
                found.confidence[0],
                found.confidence[1],
                found.range[0],
                found.range[1],
            ];
        }
    }
    let lacking: Vec<usize> = (0..table.rows()).filter(|&row| !numbers[row][0].is_finite()).collect();
    if !lacking.is_empty() {
        output.note(format!(
            "There is no prediction from {} for {}.",
            fitted.title(),
            table.name_rows(&lacking)
        ));
    }
    table.set(Column::computed("model", vec![fitted.spec.name.text.as_str().into(); table.rows()]));
    for (at, name) in COLUMNS.into_iter().enumerate() {
        table.set(Column::computed(name, numbers.iter().map(|row| row[at].into()).collect()));
    }
    table
}

pub fn report(
    fits: &[Fitted],
    specs: &[Arc<Spec>],
    new: Option<&Table>,
    level: f64,
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<()> {
    let Some(new) = new else {
        let error = context.error("there are no predictions to show").hint("give the rows with `predict`");
        return if context.shows("predictions") { error.into() } else { Ok(()) };
    };
    let parts: Vec<Table> = fits.iter().map(|fitted| predicted(fitted, new, level, output)).collect();
    let table = Table::stack("", &parts);
    let mut stubs: indexmap::IndexSet<&str> = fits[0].key.keys().map(String::as_str).collect();
    stubs.extend((specs.len() > 1).then_some("model"));
    stubs.extend(new.names().filter(|name| !COLUMNS.contains(name)));
    let label = |name: &str| specs.iter().find(|spec| spec.name.text == name).map(|spec| spec.label.clone());
    let digits = Format::Significant(3);
    let mut view = TableView::new(&table, stubs)
        .relabel("model", label)
        .column("fitted", "Fitted", digits)
        .interval("", level, digits)
        .interval("prediction_", level, digits);
    if let Some(last) = view.columns.last_mut() {
        last.label = Label::from(format!("{}% prediction interval", exact(100.0 * level)));
    }
    output.show(
        "predictions",
        view,
        "Predictions, with intervals for the fitted value and for a new observation.",
    );
    output.tables.insert("predictions", table);
    Ok(())
}
