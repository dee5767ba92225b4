//! From options to a life cycle: a matrix in a file, or expressions over vital rates.

use indexmap::IndexSet;

use crate::data::format::Format;
use crate::data::{Record, Table, read_matrix};
use crate::directive::input::{DataFile, for_group, in_group};
use crate::directive::{Context, Output};
use crate::expr::{Bindings, Formula, Scope, Term};
use crate::model::matrix::{LifeCycle, MAX_ORDER};
use crate::source::options::{FromYaml, Mentions, Named, OptionDoc, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, Span, both, gather, suggest};

#[derive(Clone, Debug)]
pub enum MatrixSource {
    File(Box<DataFile>),
    Rows(Vec<Vec<Formula>>, Span),
    /// By `from -> to`.
    Transitions(Named<Formula>),
}

impl FromYaml for MatrixSource {
    fn expected() -> String {
        "a file, a list of rows of expressions, or `FROM -> TO: expression` lines".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        match node {
            Node::List(..) => Ok(Self::Rows(Vec::from_yaml(node, mentions)?, node.span().clone())),
            Node::Map(entries, _) if entries.iter().all(|(key, _)| key.text != "file") => {
                Named::from_yaml(node, mentions).map(Self::Transitions)
            }
            _ => DataFile::from_yaml(node, mentions).map(|file| Self::File(Box::new(file))),
        }
    }
}

options! {
    #[derive(Default)]
    pub struct FecundityCells {
        /// Stages that are only entered by birth.
        to: Vec<Excerpt>,
        /// Stages that contribute nothing but offspring.
        from: Vec<Excerpt>,
        /// Single entries, as `FROM -> TO`.
        cells: Vec<Excerpt>,
    }
}

#[derive(Clone, Debug)]
pub enum Fecundity {
    FirstRow,
    Cells(FecundityCells),
}

impl FromYaml for Fecundity {
    fn expected() -> String {
        "`first-row`, a list of `FROM -> TO`, or options".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        match node {
            Node::Scalar(word) if word.text.replace(['_', ' '], "-") == "first-row" => Ok(Self::FirstRow),
            Node::Map(..) => FecundityCells::from_yaml(node, mentions).map(Self::Cells),
            _ => Ok(Self::Cells(FecundityCells {
                cells: Vec::from_yaml(node, mentions)?,
                ..FecundityCells::default()
            })),
        }
    }

    fn fields() -> Vec<OptionDoc> {
        FecundityCells::fields()
    }
}

impl Fecundity {
    /// The entries, as row and column.
    pub fn cells(&self, stages: &[String]) -> Outcome<Vec<(usize, usize)>> {
        let all = 0..stages.len();
        let Self::Cells(cells) = self else { return Ok(all.map(|column| (0, column)).collect()) };
        let find = |names: &[Excerpt]| gather(names.iter().map(|name| stage(name, stages)));
        let ((rows, columns), mut found) = both(
            both(find(&cells.to), find(&cells.from)),
            gather(cells.cells.iter().map(|cell| entry(cell, stages))),
        )?;
        found.extend(rows.into_iter().flat_map(|row| all.clone().map(move |column| (row, column))));
        found.extend(columns.into_iter().flat_map(|column| all.clone().map(move |row| (row, column))));
        Ok(found)
    }
}

pub fn stage(name: &Excerpt, stages: &[String]) -> Outcome<usize> {
    stages.iter().position(|stage| stage == name.text.trim()).ok_or_else(|| {
        Diagnostic::error(&name.span, format!("there is no stage `{}`", name.text.trim()))
            .hint(suggest(name.text.trim(), "stages", stages))
            .into()
    })
}

/// A number for each stage: zero unless it is given, and never negative.
pub fn by_stage(given: &Named<Formula>, stages: &[String], scope: Scope<'_>) -> Outcome<Vec<f64>> {
    let mut numbers = vec![0.0; stages.len()];
    for (name, formula) in given.iter() {
        let number = formula.number(scope)?;
        if number < 0.0 {
            return Diagnostic::error(&formula.span(), format!("this is {number}, and cannot be negative"))
                .into();
        }
        numbers[stage(name, stages)?] = number;
    }
    Ok(numbers)
}

fn ends(arrow: &Excerpt) -> Outcome<[Excerpt; 2]> {
    match arrow.text.split_once("->").or_else(|| arrow.text.split_once('→')) {
        Some((from, to)) => {
            Ok([arrow.slice(0..from.len()), arrow.slice(arrow.text.len() - to.len()..arrow.text.len())])
        }
        None => Diagnostic::error(&arrow.span, format!("expected a transition, found `{}`", arrow.text))
            .hint("write it as `juvenile -> adult`")
            .into(),
    }
}

/// The row and column of `from -> to`.
fn entry(arrow: &Excerpt, stages: &[String]) -> Outcome<(usize, usize)> {
    let [from, to] = ends(arrow)?;
    both(stage(&to, stages), stage(&from, stages))
}

/// A matrix in a file.
pub fn from_file(
    DataFile(source): &DataFile,
    names: &[Excerpt],
    context: &Context<'_>,
    output: &mut Output,
) -> Outcome<LifeCycle> {
    let (input, request) = source.open(context, output)?;
    let matrix =
        read_matrix(&input, &request, MAX_ORDER).map_err(|problems| problems.or_at(&source.file.span))?;
    output.warnings.0.extend(matrix.warnings);
    let stages = if names.is_empty() { matrix.stages } else { named_stages(names, matrix.stages.len())? };
    let mut cycle = LifeCycle { stages, ..LifeCycle::default() };
    for (row, entries) in matrix.entries.iter().enumerate() {
        for (column, (value, cell)) in entries.iter().enumerate().filter(|(_, (value, _))| *value != 0.0) {
            if *value < 0.0 {
                return Diagnostic::error(&cell.span, "this entry is negative")
                    .hint("survivals and fecundities are zero or more")
                    .into();
            }
            cycle.entries.push((row, column, Term::Constant(*value)));
        }
    }
    Ok(cycle)
}

fn named_stages(names: &[Excerpt], order: usize) -> Outcome<Vec<String>> {
    let stages: IndexSet<String> = names.iter().map(|name| name.text.clone()).collect();
    match names.last() {
        None => Ok((1..=order).map(|stage| stage.to_string()).collect()),
        Some(_) if stages.len() == order && names.len() == order => Ok(stages.into_iter().collect()),
        Some(last) => Diagnostic::error(
            &last.span,
            format!("there are {} different names for {order} stages", stages.len()),
        )
        .hint("name each stage once, in the order of the rows")
        .into(),
    }
}

/// A matrix of expressions.
pub struct Symbolic<'a> {
    pub stages: Vec<String>,
    pub entries: Vec<(usize, usize, &'a Formula)>,
}

impl<'a> Symbolic<'a> {
    pub fn from_rows(rows: &'a [Vec<Formula>], span: &Span, names: &[Excerpt]) -> Outcome<Self> {
        if let Some(row) = rows.iter().find(|row| row.len() != rows.len()) {
            let place = row.first().map_or_else(|| span.clone(), Formula::span);
            return Diagnostic::error(
                &place,
                format!("this row has {} entries, but the matrix has {} rows", row.len(), rows.len()),
            )
            .hint("a projection matrix is square; put quotes around an entry that has a comma in it")
            .into();
        }
        let entries = rows.iter().enumerate().flat_map(|(row, entries)| {
            entries.iter().enumerate().map(move |(column, entry)| (row, column, entry))
        });
        Self {
            stages: named_stages(names, rows.len())?,
            entries: entries.filter(|(.., entry)| entry.to_string() != "0").collect(),
        }
        .checked(span)
    }

    /// Without `names`, the stages are in order of first mention, or in numerical order.
    pub fn from_transitions(
        transitions: &'a Named<Formula>,
        span: &Span,
        names: &[Excerpt],
    ) -> Outcome<Self> {
        let mut stages = named_stages(names, names.len())?;
        if stages.is_empty() {
            let mentioned = gather(transitions.iter().map(|(arrow, _)| ends(arrow)))?;
            stages = mentioned
                .iter()
                .flatten()
                .map(|name| name.text.trim().to_owned())
                .collect::<IndexSet<_>>()
                .into_iter()
                .collect();
            if stages.iter().all(|name| name.parse::<u32>().is_ok()) {
                stages.sort_by_key(|name| name.parse::<u32>().ok());
            }
        }
        let mut seen = IndexSet::new();
        let entries = gather(transitions.iter().map(|(arrow, formula)| {
            match entry(arrow, &stages)? {
                (row, column) if seen.insert((row, column)) => Ok((row, column, formula)),
                _ => Diagnostic::error(&arrow.span, "this transition is given twice")
                    .hint("add the two together in one expression")
                    .into(),
            }
        }))?;
        Self { stages, entries }.checked(span)
    }

    fn checked(self, span: &Span) -> Outcome<Self> {
        if (1..=MAX_ORDER).contains(&self.stages.len()) {
            return Ok(self);
        }
        Diagnostic::error(span, format!("this matrix has {} stages", self.stages.len()))
            .hint(format!("it may have 1 to {MAX_ORDER}"))
            .into()
    }

    /// The life cycle for one group, whose `row` holds its rates.
    pub fn life_cycle(
        &self,
        rates: &Named<Formula>,
        row: &Table,
        key: &Record,
        context: &Context<'_>,
    ) -> Outcome<LifeCycle> {
        let mut builder = CycleBuilder {
            rates,
            row,
            key,
            scope: context.scope().with_table(row),
            cycle: LifeCycle { stages: self.stages.clone(), ..LifeCycle::default() },
            bindings: Bindings::new(),
        };
        for (name, formula) in rates.iter() {
            builder.add_rate(name, formula)?;
        }
        gather(self.entries.iter().map(|&(to, from, formula)| builder.add_entry(to, from, formula)))?;
        let cycle = builder.cycle;
        let values = cycle.values(&cycle.unchanged());
        let entries = self.entries.iter().zip(&cycle.entries);
        gather(entries.map(|((.., formula), (.., term))| check_entry(formula, term.value(&values), key)))?;
        Ok(cycle)
    }
}

/// One group's life cycle, as its rates and entries are defined.
struct CycleBuilder<'a> {
    rates: &'a Named<Formula>,
    row: &'a Table,
    key: &'a Record,
    scope: Scope<'a>,
    cycle: LifeCycle,
    bindings: Bindings,
}

impl CycleBuilder<'_> {
    fn add_rate(&mut self, name: &Excerpt, formula: &Formula) -> Outcome<()> {
        let term = self.lower(formula)?;
        let rate = self.cycle.add_rate(&name.text, term);
        if self.bindings.insert(name.text.clone(), vec![rate]).is_some() {
            return Diagnostic::error(
                &name.span,
                format!("`{}` is already a rate, from the data", name.text),
            )
            .hint("give this one another name")
            .into();
        }
        Ok(())
    }

    fn add_entry(&mut self, to: usize, from: usize, formula: &Formula) -> Outcome<()> {
        let term = self.lower(formula)?;
        self.cycle.entries.push((to, from, term));
        Ok(())
    }

    /// A column becomes a rate when it is first used as one.
    fn lower(&mut self, formula: &Formula) -> Outcome<Term> {
        for node in formula.root.operands() {
            let Some(name) = node.name() else { continue };
            if self.bindings.contains_key(&node.to_string()) {
                continue;
            }
            match self.row.find(name) {
                Some(column) if column.is_numeric() && !self.key.contains_key(&column.name) => {
                    let value = formula
                        .part(node)
                        .number(self.scope)
                        .map_err(|problems| in_group(problems, self.key))?;
                    let rate = self.cycle.add_rate(name, Term::Constant(value));
                    self.bindings.insert(node.to_string(), vec![rate]);
                }
                None if name != "pi" => {
                    let error = formula.error(&node.at, format!("there is no rate `{name}` here"));
                    return error.hint(self.hint_for_unknown(name)).into();
                }
                _ => {}
            }
        }
        Ok(formula.lower(&mut self.cycle.graph, &self.bindings, self.scope)?[0])
    }

    fn hint_for_unknown(&self, name: &str) -> String {
        if self.rates.get(name).is_some() {
            return "define it higher up in `rates`".to_owned();
        }
        let defined = self.cycle.rates.iter().map(|rate| rate.name.as_str());
        let known: IndexSet<_> = defined.chain(self.rates.names()).chain(self.row.names()).collect();
        suggest(name, "rates", known)
    }
}

fn check_entry(formula: &Formula, value: f64, key: &Record) -> Outcome<()> {
    if value >= 0.0 && value.is_finite() {
        return Ok(());
    }
    let found = if value.is_finite() { Format::Auto.apply(value) } else { "undefined".to_owned() };
    Diagnostic::error(&formula.span(), format!("this entry is {found}{}", for_group(key)))
        .hint("survivals and fecundities are zero or more")
        .into()
}
