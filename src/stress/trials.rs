//! What to try: each year or row left out, and each unmeasured input at the ends of its range.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexMap;

use super::Settings;
use crate::chapter::Nature;
use crate::data::format::{Format, round_significant};
use crate::data::{Request, Table, Value};
use crate::directive::{Edits, Invocation, Output, Replays};
use crate::evaluate::Baseline;

type Readings = Vec<(Request, Table)>;

/// An unmeasured input of an `assumptions` directive.
pub struct Assumption {
    directive: String,
    name: String,
    pub value: f64,
    ends: [f64; 2],
    readings: Readings,
}

impl Assumption {
    /// Those of one directive. An end of a range that is not given is `share` of the value away from it.
    fn all_in(invocation: &Invocation, output: &Output, baseline: Baseline<'_>, share: f64) -> Vec<Self> {
        let Some(table) = output.tables.get("table") else { return Vec::new() };
        let readings: Readings =
            output.requests.iter().flat_map(|request| baseline.readings(&request.path)).collect();
        let mut inputs = Vec::new();
        for row in 0..table.rows() {
            let cell = |column: &str| table.find(column).map(|column| column.get(row)).unwrap_or_default();
            let name = cell("name").key();
            let caveat = output.caveats_by_result.get(&name);
            let is_unmeasured = caveat.is_some_and(|caveat| caveat.nature != Nature::Simulated);
            let Some(value) = cell("value").number().filter(|_| is_unmeasured) else { continue };
            let moved = |sign: f64| round_significant(value + sign * share * value.abs(), 10);
            let ends = [
                cell("low").number().unwrap_or_else(|| moved(-1.0)),
                cell("high").number().unwrap_or_else(|| moved(1.0)),
            ];
            inputs.push(Self { directive: invocation.name(), name, value, ends, readings: readings.clone() });
        }
        inputs
    }

    pub fn spelled(&self) -> String {
        format!("{}.{}", self.directive, self.name)
    }

    pub fn at(&self, value: f64) -> Edits {
        let mut edits = Edits::default();
        edits.set(&self.directive, &self.name, value, &self.readings);
        edits
    }
}

pub struct Dataset {
    path: String,
    readings: Readings,
}

pub enum Trial<'a> {
    /// With the name of what is left out, and its rows in each reading.
    Without(&'a Dataset, String, Vec<Vec<usize>>),
    Setting(&'a Assumption, f64),
}

impl Trial<'_> {
    /// The file or the input.
    pub fn subject(&self) -> String {
        match self {
            Self::Without(file, ..) => file.path.clone(),
            Self::Setting(input, _) => input.spelled(),
        }
    }

    pub fn words(&self) -> String {
        match self {
            Self::Without(file, name, _) => format!("without {name} of {}", file.path),
            Self::Setting(input, value) => {
                format!("with {} at {}", input.spelled(), Format::Plain.apply(*value))
            }
        }
    }

    pub fn edits(&self) -> Edits {
        match self {
            Self::Setting(input, value) => input.at(*value),
            Self::Without(file, _, rows) => {
                let mut edits = Edits::default();
                for ((request, table), gone) in
                    file.readings.iter().zip(rows).filter(|(_, gone)| !gone.is_empty())
                {
                    let gone: HashSet<&usize> = gone.iter().collect();
                    edits.replace(
                        request,
                        table
                            .select(&(0..table.rows()).filter(|row| !gone.contains(row)).collect::<Vec<_>>()),
                    );
                }
                edits
            }
        }
    }
}

/// What the directives that are `wanted` rest on.
pub struct Subjects {
    pub files: Vec<Dataset>,
    pub inputs: Vec<Assumption>,
}

impl Subjects {
    pub fn find(baseline: Baseline<'_>, wanted: &[bool], share: f64) -> Self {
        let mut paths = BTreeSet::new();
        let mut lists = BTreeSet::new();
        let mut inputs = Vec::new();
        for (at, invocation) in baseline.manuscript.invocations.iter().enumerate() {
            let Some(output) = baseline.outputs[at].as_deref() else { continue };
            let own = output.requests.iter().map(|request| &request.path);
            if invocation.is("assumptions") || invocation.is("published") {
                lists.extend(own.clone());
            }
            if wanted[at] {
                paths.extend(own);
                if invocation.is("assumptions") {
                    inputs.extend(Assumption::all_in(invocation, output, baseline, share));
                }
            }
        }
        let mut files = Vec::new();
        for &path in paths.difference(&lists) {
            let description = baseline.manuscript.catalogue.get(path).ok().flatten();
            let status = description.map(|description| description.status);
            if !matches!(status, Some(Nature::Assumed | Nature::Calibrated)) {
                files.push(Dataset { path: path.clone(), readings: baseline.readings(path) });
            }
        }
        Self { files, inputs }
    }

    /// With either filter, only what they name.
    pub fn trials(&self, settings: &Settings) -> Vec<Trial<'_>> {
        let is_all = settings.files.is_empty() && settings.inputs.is_empty();
        let is_named = |name: &str, parts: &[String]| {
            is_all || parts.iter().any(|part| name.contains(part.trim_start_matches("./")))
        };
        let mut trials = Vec::new();
        for file in self.files.iter().filter(|file| is_named(&file.path, &settings.files)) {
            trials.extend(
                file.units(settings.by_row).into_iter().map(|(name, rows)| Trial::Without(file, name, rows)),
            );
        }
        for input in self.inputs.iter().filter(|input| is_named(&input.spelled(), &settings.inputs)) {
            trials.extend(
                input
                    .ends
                    .into_iter()
                    .filter(|&end| end != input.value)
                    .map(|end| Trial::Setting(input, end)),
            );
        }
        trials
    }
}

impl Dataset {
    /// Each year, or each row if there are no years, with its rows in each reading.
    fn units(&self, by_row: bool) -> IndexMap<String, Vec<Vec<usize>>> {
        let mut units: IndexMap<String, Vec<Vec<usize>>> = IndexMap::new();
        for (at, (_, table)) in self.readings.iter().enumerate() {
            let is_years = |name: &&str| {
                name.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| word == "year")
            };
            let years = table.find("year").or_else(|| table.find(table.names().find(is_years)?));
            let years = years.filter(|column| !by_row && column.is_numeric() && column.varies());
            for row in 0..table.rows() {
                let name = match years.map(|column| (column, column.get(row))) {
                    Some((_, Value::Missing)) | None => table.name_rows(&[row]),
                    Some((column, year)) => format!("{} {}", column.name, year.key()),
                };
                units.entry(name).or_insert_with(|| vec![Vec::new(); self.readings.len()])[at].push(row);
            }
        }
        units
    }
}
