//! Rows that add up or average other rows, and so would count them twice.

use std::collections::{BTreeSet, HashMap};

use super::sheet::Row;
use crate::data::format::round;
use crate::data::{Column, Summary, Value, is_summary_label};

/// The rows that start with a label such as "Total" in a column of numbers or dates. They cannot be data.
pub fn under_figures(body: &[Row<'_>], columns: &[(usize, Column)]) -> BTreeSet<usize> {
    let mut found = BTreeSet::new();
    for &(at, _) in columns.iter().filter(|(_, column)| !column.is_numeric()) {
        let starts_row =
            |row: Row<'_>| row.narrowed(0..at).filled().next().is_none() || row.cell(at - 1).is_word();
        let mut labelled = Vec::new();
        let mut figures = 0;
        let mut words = 0;
        for (position, row) in body.iter().enumerate() {
            match row.cell(at) {
                cell if cell.is_missing() => {}
                cell if cell.is_figure() => figures += 1,
                cell if Summary::of(cell.text).is_some() && starts_row(*row) => labelled.push(position),
                _ => words += 1,
            }
            if words > figures + 20 {
                break;
            }
        }
        let is_key = body.iter().take(20).all(|row| !row.narrowed(0..at).has_numbers());
        if is_key
            && figures > 2 * words
            && labelled.iter().any(|&row| is_summary_label(body[row].cell(at).text))
        {
            // So are the rows at the very end that follow such a one and have no label at all.
            let end = body.iter().rposition(|row| !row.cell(at).is_empty()).unwrap_or(0);
            found.extend((end + 1..body.len()).filter(|_| labelled.contains(&end)));
            found.extend(labelled);
        }
    }
    found
}

/// The values of one column in a run of rows.
#[derive(Clone, Copy, Default)]
struct Tally {
    sum: f64,
    count: usize,
    nonzero: usize,
    least: f64,
    most: f64,
}

impl Tally {
    fn add(&mut self, value: f64) {
        self.least = if self.count == 0 { value } else { self.least.min(value) };
        self.most = if self.count == 0 { value } else { self.most.max(value) };
        self.sum += value;
        self.count += 1;
        self.nonzero += usize::from(value != 0.0);
    }

    fn sums_to(&self, value: f64, tolerance: f64) -> bool {
        value != 0.0 && (self.sum - value).abs() <= tolerance * value.abs()
    }

    /// To the digits that `value` has.
    fn averages(&self, value: f64) -> bool {
        let decimals = (0..9).find(|&decimals| round(value, decimals) == value).unwrap_or(9);
        self.least < self.most && round(self.sum / self.count as f64, decimals) == round(value, decimals)
    }
}

/// What a row's names say about it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Naming {
    Summary(Summary),
    /// It lacks a name that the other rows have.
    Nameless,
    Ordinary,
}

struct Finder<'a> {
    body: &'a [Row<'a>],
    /// Each column of numbers, with NaN where it has none.
    measures: Vec<&'a [f64]>,
    namings: Vec<Naming>,
    /// The first summary label in each row that has one, and whether the row starts with it.
    labels: HashMap<usize, (Value, bool)>,
}

/// The rows that their label or their arithmetic shows to be totals or means.
pub fn recognised(body: &[Row<'_>], columns: &[(usize, Column)]) -> BTreeSet<usize> {
    let mut finder = Finder {
        body,
        measures: columns.iter().filter_map(|(_, column)| column.stored_numbers()).collect(),
        namings: vec![Naming::Ordinary; body.len()],
        labels: HashMap::new(),
    };
    for (position, (at, column)) in columns.iter().enumerate() {
        finder.read_names(*at, column, position == 0 || (position < 3 && !column.is_numeric()));
    }
    let mut found = finder.by_position();
    finder.by_arithmetic(0..body.len(), &mut found);
    finder.by_arithmetic((0..body.len()).rev(), &mut found);
    found.extend(finder.by_label_as_a_whole());
    // If one "Total" adds up, so are the others meant to.
    let proven: Vec<&Value> =
        found.iter().filter_map(|row| Some(&finder.labels.get(row)?.0)).take(100).collect();
    let alike: Vec<usize> =
        finder.labels.iter().filter(|(_, (label, _))| proven.contains(&label)).map(|(&row, _)| row).collect();
    found.extend(alike);
    if found.len() == body.len() { BTreeSet::new() } else { found }
}

impl Finder<'_> {
    fn read_names(&mut self, at: usize, column: &Column, names_rows: bool) {
        let missing = || {
            (0..column.rows())
                .filter(|&row| self.body[row].cell(at).is_empty() || column.get(row).is_missing())
        };
        if names_rows && 2 * missing().count() < column.rows() {
            for row in missing().collect::<Vec<_>>() {
                if self.namings[row] == Naming::Ordinary {
                    self.namings[row] = Naming::Nameless;
                }
            }
        }
        let labelled =
            column.rows_where(|value| if let Value::Text(text) = value { Summary::of(text) } else { None });
        // A column of little else names statistics, and has no other rows for them to summarise.
        if labelled.len() == column.rows() {
            return;
        }
        for (row, summary) in labelled {
            if !self.labels.contains_key(&row) {
                let is_first = self.body[row].narrowed(0..at).filled().next().is_none();
                self.labels.insert(row, (column.get(row), is_first));
                self.namings[row] = Naming::Summary(summary);
            }
        }
    }

    /// The rows whose label leaves no doubt, given where it stands.
    fn by_position(&self) -> BTreeSet<usize> {
        let is_labelled = |row: &usize| self.labels.contains_key(row);
        let is_special = |row: &usize| self.namings[*row] != Naming::Ordinary;
        let foot = self.body.len() - (0..self.body.len()).rev().take_while(is_special).count();
        let is_only_at_foot =
            |label: &Value| self.labels.iter().all(|(&row, (other, _))| row >= foot || other != label);
        let mut found = BTreeSet::new();
        for row in (0..self.body.len()).filter(is_labelled) {
            let (label, is_first) = &self.labels[&row];
            let is_at_foot = row >= foot && (self.body.len() - foot > 50 || is_only_at_foot(label));
            let ends_in_total = label.key().to_lowercase().trim_end_matches(['s', ':']).ends_with("total");
            let is_sure = match self.namings[row] {
                Naming::Summary(Summary::Total) => is_at_foot || *is_first,
                Naming::Summary(Summary::PartTotal) => *is_first && (is_at_foot || ends_in_total),
                Naming::Summary(Summary::Mean) => *is_first && is_at_foot,
                Naming::Summary(Summary::Statistic) => *is_first && is_at_foot && !found.is_empty(),
                _ => false,
            };
            found.extend(is_sure.then_some(row));
        }
        let first = found.range(foot..).next().copied().unwrap_or(self.body.len());
        found.extend((first..self.body.len()).filter(|&row| self.namings[row] == Naming::Nameless));
        found
    }

    /// The rows with a total's label, if together they add up to all of the others, wherever those are.
    fn by_label_as_a_whole(&self) -> Vec<usize> {
        let is_total =
            |row: &usize| matches!(self.namings[*row], Naming::Summary(Summary::Total | Summary::Whole));
        let (totals, others): (Vec<usize>, Vec<usize>) =
            (0..self.body.len()).filter(|_| !self.labels.is_empty()).partition(is_total);
        let adds_up = |measure: &&[f64]| {
            let sum = |rows: &[usize]| {
                rows.iter().map(|&row| measure[row]).filter(|value| !value.is_nan()).sum::<f64>()
            };
            sum(&totals) != 0.0 && (sum(&totals) - sum(&others)).abs() <= 1e-3 * sum(&totals).abs()
        };
        if 2 * totals.len() <= others.len() && self.measures.iter().any(adds_up) {
            totals
        } else {
            Vec::new()
        }
    }

    /// Adds the rows that summarise those before them in `order`: all of those, or the ones since
    /// the last summary, or since the last gap.
    fn by_arithmetic(&self, order: impl Iterator<Item = usize>, found: &mut BTreeSet<usize>) {
        let empty = vec![Tally::default(); self.measures.len()];
        let mut runs = [empty.clone(), empty.clone(), empty.clone()];
        let mut previous: Option<usize> = None;
        for row in order {
            let is_after_gap = previous.is_some_and(|previous| self.body[row.max(previous)].after_gap);
            let follows_summary = previous.is_some_and(|previous| found.contains(&previous));
            previous = Some(row);
            let is_summary = |run: &Vec<Tally>| self.could_summarise(row, run) && self.summarises(row, run);
            if found.contains(&row) || runs.iter().any(is_summary) {
                found.insert(row);
                continue;
            }
            if follows_summary {
                runs[1].clone_from(&empty);
            }
            if is_after_gap {
                runs[2].clone_from(&empty);
            }
            for (at, measure) in
                self.measures.iter().enumerate().filter(|(_, measure)| !measure[row].is_nan())
            {
                for run in &mut runs {
                    run[at].add(measure[row]);
                }
            }
        }
    }

    /// A quick test that nearly every row fails.
    fn could_summarise(&self, row: usize, run: &[Tally]) -> bool {
        self.namings[row] != Naming::Ordinary
            || self.measures.iter().zip(run).any(|(measure, tally)| tally.sums_to(measure[row], 1e-9))
    }

    /// The less that a row's name says, the more its numbers must.
    fn summarises(&self, row: usize, run: &[Tally]) -> bool {
        let cells =
            || self.measures.iter().map(|measure| measure[row]).zip(run).filter(|(value, _)| !value.is_nan());
        let sums = |least: usize, tolerance: f64| {
            cells().filter(move |(value, tally)| tally.nonzero >= least && tally.sums_to(*value, tolerance))
        };
        let averages = |(value, tally): (f64, &Tally)| tally.averages(value);
        // Beside its sums, a total's row may have rates, or the year that it is for.
        let is_coherent = || {
            cells().all(|(value, tally)| {
                tally.sums_to(value, 1e-3) || (tally.least..=tally.most).contains(&value)
            })
        };
        let is_at_end = || row == 0 || self.body.get(row + 1).is_none_or(|next| next.after_gap);
        match self.namings[row] {
            Naming::Summary(Summary::Statistic) => false,
            Naming::Summary(Summary::Mean) => {
                cells().next().is_some()
                    && cells().all(|(value, tally)| {
                        tally.averages(value) || tally.least == value && tally.most == value
                    })
                    && cells().any(averages)
            }
            Naming::Summary(_) => sums(2, 1e-2).next().is_some() && is_coherent(),
            Naming::Nameless if sums(2, 1e-6).next().is_some() => is_coherent() || sums(3, 1e-6).count() > 1,
            Naming::Nameless => {
                let is_telling = self.body[row].after_gap
                    || cells().count() > 1
                    || cells().any(|(value, _)| value.fract() != 0.0);
                is_at_end() && is_telling && cells().next().is_some() && cells().all(averages)
            }
            Naming::Ordinary => {
                let Some((largest, _)) = sums(3, 1e-9).max_by(|a, b| a.0.total_cmp(&b.0)) else {
                    return sums(2, 1e-9).filter(|(value, _)| *value >= 20.0).count() > 1 && is_coherent();
                };
                let evidence = if is_at_end() || sums(3, 1e-9).count() > 1 { 10.0 } else { 100.0 };
                largest >= evidence && (is_coherent() || sums(3, 1e-9).count() > 2)
            }
        }
    }
}
