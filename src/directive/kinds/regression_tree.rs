//! `regression-tree`: which factors decide a response.

use indexmap::IndexSet;

use crate::chapter::Label;
use crate::data::format::Format;
use crate::data::{Column, Record, Table, TableBuilder, Value, record};
use crate::directive::input::{DataOptions, warn_of_lookalikes};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Branch, Figure, TableView};
use crate::expr::Formula;
use crate::model::tree::{Control, Node, Predictor, Sample};
use crate::source::options::{At, options};
use crate::source::{Diagnostic, Excerpt, Outcome, both, gather};

const MAX_DEPTH: usize = 30;
const MOST_DRAWN: usize = 200;

pub static DEFINITION: Definition = Definition {
    name: "regression-tree",
    about: "Splits the rows in two again and again, each time by the factor that best separates high responses \
            from low (CART). Its options and defaults are those of R's rpart. A column of numbers is cut at a \
            value, and any other is divided into two sets. Rows with a missing value are left out and named.",
    views: &[
        View::figure("tree", "The tree, with each split's share of the variance"),
        View::table("shares", "Each factor's share of the variance"),
    ],
    results: &[
        ("share[FACTOR], r2", "The share of the variance that each factor's splits explain, and their total"),
        (
            "nodes[NUMBER].n, mean, deviance, rule, split",
            "The root is 1, and the children of k are 2k and 2k + 1, the lower mean first",
        ),
        ("fitted", "The mean of each row's leaf"),
    ],
    tables: &[("shares", "`factor`, `share`"), ("nodes", "`node` and the results above")],
    example: "```{regression-tree}
id: sizes
data: data/counts.csv
response: adults
factors: [site, year]
min_split: 10
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// What to explain.
        response: Formula,
        /// The columns to split on. Of two that do equally well, the first is used.
        factors: At<Vec<Excerpt>>,
        /// The weight of each row.
        weight: Formula = "1",
        /// The share of the variance that a split must explain to be kept.
        cp: f64 = "0.01",
        /// The fewest rows that can be split; by default 20, or three times `min_bucket` if that is given.
        min_split: Option<usize>,
        /// The fewest rows in a leaf; by default a third of `min_split`.
        min_bucket: Option<usize>,
        /// The most splits from the root to a leaf, up to 30.
        max_depth: usize = "30",
    }
    ..input: DataOptions
}

/// Turns the model's nodes into words and results.
struct Reader<'a> {
    columns: Vec<&'a Column>,
    /// The root's deviance.
    total: f64,
    shares: Vec<f64>,
    fitted: Vec<Value>,
    nodes: Vec<(usize, Record)>,
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        if let Some(by) = self.input.by.first() {
            return Diagnostic::error(&by.span, "a tree has no groups")
                .hint("add the column to `factors`, or choose one group with `where`")
                .into();
        }
        let Usable { table, response, weights } = self.usable_rows(context, output)?;
        let columns = self.factors_in(&table)?;
        let predictors: Vec<Predictor> = columns.iter().map(|column| predictor(column)).collect();
        let sample = Sample { response: &response, weights: &weights, predictors: &predictors };
        let root = sample.tree(self.control());

        let mut reader = Reader {
            total: root.deviance,
            shares: vec![0.0; columns.len()],
            fitted: vec![Value::Missing; response.len()],
            nodes: Vec::new(),
            columns,
        };
        let drawn = reader.read(&root, 1, "All".to_owned());
        if reader.nodes.len() > MOST_DRAWN && context.shows("tree") {
            return context
                .error(format!("this tree has {} nodes, too many to draw", reader.nodes.len()))
                .hint("raise `cp`, or lower `max_depth`")
                .into();
        }
        let caption =
            format!("A regression tree for {}. Each box has the mean and the number of rows.", self.response);
        output.show("tree", Figure::Tree(drawn), caption);
        reader.store(output);
        Ok(())
    }
}

/// The rows that have a response, a positive weight and every factor.
struct Usable {
    table: Table,
    response: Vec<f64>,
    weights: Vec<f64>,
}

impl Options {
    fn factors_in<'a>(&self, table: &'a Table) -> Outcome<Vec<&'a Column>> {
        gather(self.factors.value.iter().map(|name| table.column(name)))
    }

    fn usable_rows(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Usable> {
        let all = self.input.load(context, output)?.table;
        let scope = context.scope().with_table(&all);
        let columns = self.factors_in(&all);
        let ((response, weights), columns) =
            both(both(self.response.numbers(scope), self.weight.numbers(scope)), columns)?;
        for name in &self.factors.value {
            warn_of_lookalikes(&all, &name.text, &name.span, output);
        }
        let is_usable = |&row: &usize| {
            (response[row] + weights[row]).is_finite()
                && weights[row] > 0.0
                && columns.iter().all(|column| !column.get(row).is_missing())
        };
        let (rows, lacking): (Vec<usize>, Vec<usize>) = (0..all.rows()).partition(is_usable);
        if rows.is_empty() || columns.is_empty() {
            return context
                .error("there is nothing to split")
                .hint("it takes `factors`, and rows with a response and a positive weight")
                .into();
        }
        if !lacking.is_empty() {
            output.note(format!(
                "Left out, because a value is missing or the weight is not positive: {}.",
                all.name_rows(&lacking)
            ));
        }
        let picked = |values: &[f64]| rows.iter().map(|&row| values[row]).collect();
        Ok(Usable { table: all.select(&rows), response: picked(&response), weights: picked(&weights) })
    }

    fn control(&self) -> Control {
        let min_split = self.min_split.unwrap_or(self.min_bucket.map_or(20, |rows| rows.saturating_mul(3)));
        let min_leaf = self.min_bucket.unwrap_or((min_split + 1) / 3).max(1);
        Control { complexity: self.cp, min_split, min_leaf, max_depth: self.max_depth.min(MAX_DEPTH) }
    }
}

fn predictor(column: &Column) -> Predictor {
    if column.is_numeric() {
        return Predictor::Numbers(column.numbers().collect());
    }
    let mut levels = IndexSet::new();
    Predictor::Categories(column.values().map(|value| levels.insert_full(value.key()).0).collect())
}

impl Reader<'_> {
    fn read(&mut self, node: &Node, number: usize, rule: String) -> Branch {
        let column = node.split.as_ref().map(|split| self.columns[split.predictor]);
        let about = record! {
            "n" => node.rows.len(),
            "mean" => node.mean,
            "deviance" => node.deviance,
            "rule" => rule.as_str(),
            "split" => column.map(|column| column.name.as_str()),
        };
        self.nodes.push((number, about));
        let mut branch =
            Branch { rule, mean: node.mean, rows: node.rows.len(), share: 0.0, children: Vec::new() };
        let Some((split, column)) = node.split.as_ref().zip(column) else {
            for &row in node.rows.iter() {
                self.fitted[row] = node.mean.into();
            }
            return branch;
        };
        branch.share = node.improvement() / self.total;
        self.shares[split.predictor] += branch.share;
        for (side, child) in split.children.iter().enumerate() {
            let name = Label::for_name(&column.name).plain();
            let rule = match split.cut.zip(column.get(child.rows[0]).number()) {
                Some((cut, value)) => {
                    let moment = column.calendar().and_then(|calendar| calendar.first_from(cut));
                    let shown = moment.map_or_else(|| Format::Plain.apply(cut), |moment| moment.to_string());
                    format!("{name} {} {shown}", if value < cut { '<' } else { '≥' })
                }
                None => {
                    let levels: std::collections::BTreeSet<String> =
                        child.rows.iter().map(|&row| column.get(row).key()).collect();
                    format!("{name}: {}", levels.into_iter().collect::<Vec<_>>().join(", "))
                }
            };
            branch.children.push(self.read(child, 2 * number + side, rule));
        }
        branch
    }

    fn store(self, output: &mut Output) {
        let mut shares = TableBuilder::default();
        let mut nodes = TableBuilder::default();
        let by_factor =
            self.columns.iter().zip(&self.shares).map(|(column, &share)| (column.name.as_str(), share));
        for (name, share) in by_factor.clone() {
            shares.push(&record! {"factor" => name}, record! {"share" => share});
        }
        for (number, about) in self.nodes.iter() {
            nodes.push(&record! {"node" => *number}, about.clone());
        }
        let numbered: Value =
            self.nodes.iter().map(|(number, about)| (number.to_string(), about.clone())).collect();
        output.put(
            &Record::new(),
            record! {
                "share" => by_factor.collect::<Value>(),
                "r2" => self.shares.iter().sum::<f64>(),
                "nodes" => numbered,
                "fitted" => self.fitted,
            },
        );
        let shares = shares.finish();
        let view = TableView::new(&shares, ["factor"])
            .relabel("factor", |name| Some(Label::for_name(name)))
            .column("share", "Share of the variance", Format::Percent(Some(1)));
        output.show("shares", view, "The share of the variance that each factor explains.");
        output.tables.extend([("shares", shares), ("nodes", nodes.finish())]);
    }
}
