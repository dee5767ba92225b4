//! Every number that a reader sees, under a key that says what it is and not where.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use indexmap::IndexMap;

use super::lock::{CLAIMS, INPUTS, Key, Reading, Stored};
use crate::data::Value;
use crate::data::format::{Format, exact, is_whole};
use crate::document::{Analysis, Block, Claim, Document, Inline, Passage, Quoted, Spot, words};
use crate::exhibit::{Cell, Chart, Content, Figure, Marks, Number, Scale, TableView, Tolerance};
use crate::source::{Diagnostic, Span};

/// A series with more marks than this is held as a summary.
const MARKS_HELD_SINGLY: usize = 200;

/// Something that holds numbers: a sentence, a table or a figure.
#[derive(Debug)]
pub struct Holder {
    pub span: Span,
    /// The sentence, or "Table 2.1".
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub reading: Reading,
    pub tolerance: Option<Tolerance>,
    pub spot: Spot,
    /// An inline value may be in several sentences.
    pub holders: Vec<Arc<Holder>>,
    /// Which number of a table or figure it is, in the reader's terms.
    pub within: String,
}

#[derive(Clone, Debug)]
pub struct Statement {
    /// The claim's id, or else its condition.
    pub key: String,
    pub words: String,
    pub condition: String,
    pub span: Span,
    pub holds: bool,
    pub evidence: Vec<String>,
}

impl Statement {
    pub fn diagnostic(&self) -> Diagnostic {
        let error = Diagnostic::error(&self.span, format!("this claim is false: “{}”", self.words));
        self.evidence.iter().fold(error, Diagnostic::hint)
    }
}

#[derive(Debug, Default)]
pub struct Snapshot {
    /// The data files and their descriptions, with their hashes.
    pub inputs: BTreeMap<String, String>,
    pub claims: Vec<Statement>,
    pub entries: IndexMap<Key, Entry>,
    /// By section of the lock, so that a number that has gone can still be placed.
    pub exhibits: HashMap<String, Arc<Holder>>,
    pub failures: Vec<Diagnostic>,
}

impl Snapshot {
    pub fn new(document: &Document) -> Self {
        let mut snapshot =
            Self { inputs: document.inputs.clone(), failures: document.failures.clone(), ..Self::default() };
        for chapter in &document.chapters {
            snapshot.passage(&chapter.title.text);
            snapshot.blocks(&chapter.body);
        }
        let described = document.files.iter().flat_map(|data| {
            data.source.iter().chain(data.columns.iter().map(|(_, meaning)| meaning)).chain(&data.notes)
        });
        for inlines in document.front.footer.iter().chain(described) {
            snapshot.passage(inlines);
        }
        snapshot
    }

    fn blocks(&mut self, blocks: &[Block]) {
        for block in blocks {
            match block {
                Block::Paragraph(inlines) | Block::Plain(inlines) => self.passage(inlines),
                Block::Heading(heading) => self.passage(&heading.text),
                Block::Quote(_, inner) => self.blocks(inner),
                Block::List(_, items) => items.iter().for_each(|item| self.blocks(item)),
                Block::Code { .. } | Block::Html(_) | Block::Rule => {}
                Block::Picture(picture) => self.passage(&picture.image.description),
                Block::Table(table) => {
                    self.passage(&table.caption);
                    for row in &table.rows {
                        let passage = Passage::of_row(row);
                        row.iter().for_each(|cell| self.inlines(cell, &passage));
                    }
                }
                Block::Footnotes(notes) => notes.iter().for_each(|(_, note)| self.blocks(note)),
                Block::Analysis(analysis) => self.analysis(analysis),
            }
        }
    }

    fn passage(&mut self, inlines: &[Inline]) {
        self.inlines(inlines, &Passage::new(inlines));
    }

    fn inlines(&mut self, inlines: &[Inline], passage: &Passage<'_>) {
        for inline in inlines.iter().flat_map(Inline::walk) {
            match inline {
                Inline::Value(quoted) => self.value(quoted, passage.sentence_of(quoted)),
                Inline::Claim(claim) => self.claim(claim),
                _ => {}
            }
        }
    }

    fn analysis(&mut self, analysis: &Analysis) {
        self.passage(&analysis.statement);
        for shown in &analysis.shown {
            self.passage(&shown.caption);
            let Some(numbered) = &shown.numbered else { continue };
            let view = shown.name(&analysis.id);
            let section = format!(
                "{} {view}",
                if matches!(*shown.content, Content::Table(_)) { "table" } else { "figure" }
            );
            let holder = Arc::new(Holder {
                span: analysis.source.span.clone(),
                name: numbered.name.replace('\u{a0}', " "),
            });
            self.exhibits.insert(section.clone(), holder.clone());
            let mut collector = Collector {
                entries: &mut self.entries,
                section,
                view,
                holder,
                tolerance: analysis.tolerance,
            };
            match &*shown.content {
                Content::Table(table) => collector.table(table),
                Content::Figure(figure) => collector.figure(figure),
                Content::Equations(_) => {}
            }
        }
    }

    fn claim(&mut self, claim: &Claim) {
        self.claims.push(Statement {
            key: claim.id.clone().unwrap_or_else(|| claim.trail.expression.clone()),
            words: words(&claim.text),
            condition: claim.trail.expression.clone(),
            span: claim.trail.span.clone(),
            holds: claim.holds,
            evidence: claim.evidence.clone(),
        });
    }

    fn value(&mut self, quoted: &Quoted, sentence: &str) {
        let Quoted { value, trail } = quoted;
        let holder = Arc::new(Holder { span: trail.span.clone(), name: sentence.to_owned() });
        let spelling = &trail.expression;
        let tolerance = trail.tolerance;
        let members: Vec<(String, &Value)> = match value {
            Value::Record(record) => {
                record.iter().map(|(name, member)| (format!("{spelling} | {name}"), member)).collect()
            }
            Value::List(items) if items.iter().any(|item| item.number().is_some()) => items
                .iter()
                .enumerate()
                .map(|(at, item)| (format!("{spelling} | {}", at + 1), item))
                .collect(),
            single => vec![(spelling.clone(), single)],
        };
        for (name, member) in members {
            let reading = Number::new(member, Format::Auto)
                .map_or_else(|| Reading::text(member.display()), |number| Reading::shown(&number));
            let entry = || Entry {
                reading,
                tolerance,
                spot: Spot::Inline(trail.namespace.clone(), spelling.clone()),
                holders: Vec::new(),
                within: String::new(),
            };
            self.entries.entry(Key::new("text", &name)).or_insert_with(entry).holders.push(holder.clone());
        }
    }
}

/// Adds the numbers of one table or figure.
struct Collector<'a> {
    entries: &'a mut IndexMap<Key, Entry>,
    section: String,
    view: String,
    holder: Arc<Holder>,
    tolerance: Option<Tolerance>,
}

impl Collector<'_> {
    fn add(&mut self, name: &str, within: String, reading: Reading, spot: Spot) {
        let mut key = Key::new(&self.section, name);
        for repeat in 2.. {
            if !self.entries.contains_key(&key) {
                break;
            }
            key = Key::new(&self.section, &format!("{name} ({repeat})"));
        }
        self.entries.insert(
            key,
            Entry { reading, tolerance: self.tolerance, spot, holders: vec![self.holder.clone()], within },
        );
    }

    fn table(&mut self, table: &TableView) {
        for row in table.shown_rows() {
            for column in &table.columns {
                let readings = match &column.cells[row] {
                    Cell::Number(number) => vec![("", Reading::shown(number))],
                    Cell::Interval(lower, upper) => {
                        vec![(" lower", Reading::shown(lower)), (" upper", Reading::shown(upper))]
                    }
                    Cell::Finding(words) => vec![("", Reading::text(words.clone()))],
                    _ => continue,
                };
                for (end, reading) in readings {
                    let key = &table.keys[row];
                    let spot =
                        Spot::Cell { view: self.view.clone(), row: key.clone(), column: column.name.clone() };
                    self.add(
                        &format!("{key} | {}{end}", column.name),
                        format!(
                            "row {}, column {}{end}",
                            key.strip_prefix("row ").unwrap_or(key),
                            column.title()
                        ),
                        reading,
                        spot,
                    );
                }
            }
        }
    }

    fn drawn(&mut self, parts: &[&str], value: f64) {
        let name = parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" | ");
        let reading = Reading { value: Stored::Number(value), shown: None };
        self.add(&name, name.replace(" | ", ", "), reading, Spot::Figure(self.view.clone()));
    }

    fn figure(&mut self, figure: &Figure) {
        match figure {
            Figure::Chart(chart) => self.chart(chart),
            Figure::Tree(root) => {
                for (path, branch) in root.flattened() {
                    [("mean", branch.mean), ("rows", branch.rows as f64), ("share", branch.share)]
                        .into_iter()
                        .for_each(|(what, value)| self.drawn(&[&path, what], value));
                }
            }
            Figure::HeatMaps(_) | Figure::Graphs(_) => {}
        }
        for (title, stages, flow) in figure.flows() {
            self.drawn(&[title, &format!("{} -> {}", stages[flow.from], stages[flow.to])], flow.value);
        }
    }

    /// Marks at named or whole positions are held one by one. Curves and clouds are held by
    /// their size, extremes, mean and first moment, which any change of shape disturbs.
    fn chart(&mut self, chart: &Chart) {
        for (panel, series) in
            chart.panels.iter().flat_map(|panel| panel.series.iter().map(move |series| (panel, series)))
        {
            let rows = series.marks.rows();
            let mut add = |what: &str, value: f64| {
                self.drawn(
                    &[&panel.title, series.group.as_deref().unwrap_or_default(), &series.name, what],
                    value,
                )
            };
            if let Marks::Rule { at, .. } = series.marks {
                add("", at);
                continue;
            }
            let largest = rows.iter().flat_map(|(_, ys)| *ys).fold(0.0, |most: f64, y| most.max(y.abs()));
            // On a linear axis, what is this small beside the rest is rounding error, and cannot be seen.
            let clean =
                |y: f64| if chart.y.scale != Scale::Log && y.abs() < 1e-9 * largest { 0.0 } else { y };
            let mut xs: Vec<f64> = rows.iter().map(|(x, _)| *x).collect();
            xs.sort_by(f64::total_cmp);
            let is_curve = matches!(series.marks, Marks::Line(_) | Marks::Band(_))
                && !matches!(chart.x.scale, Scale::Categories(_));
            let singly = !is_curve
                && xs.len() <= MARKS_HELD_SINGLY
                && xs.iter().all(|&x| is_whole(x))
                && xs.is_sorted_by(|a, b| a < b);
            let Some((&first, &last)) = xs.first().zip(xs.last()) else { continue };
            if !singly {
                [("marks", xs.len() as f64), ("first x", first), ("last x", last)]
                    .into_iter()
                    .for_each(|(what, value)| add(what, value));
            }
            for (at, part) in series.marks.parts().iter().enumerate() {
                let ys = rows.iter().map(|(x, ys)| (*x, clean(ys[at])));
                if singly {
                    let position = |x: f64| {
                        if let Scale::Categories(names) = &chart.x.scale {
                            names[x as usize].clone()
                        } else {
                            exact(x)
                        }
                    };
                    ys.for_each(|(x, y)| add(&format!("{part} at {}", position(x)), y));
                    continue;
                }
                let mean = |weight: &dyn Fn(f64) -> f64| {
                    clean(ys.clone().map(|(x, y)| weight(x) * y).sum::<f64>() / rows.len() as f64)
                };
                add(&format!("least {part}"), ys.clone().fold(f64::INFINITY, |least, (_, y)| least.min(y)));
                add(
                    &format!("greatest {part}"),
                    ys.clone().fold(f64::NEG_INFINITY, |most, (_, y)| most.max(y)),
                );
                add(&format!("mean {part}"), mean(&|_| 1.0));
                add(
                    &format!("moment of {part}"),
                    mean(&|x| if last > first { (x - first) / (last - first) } else { 0.0 }),
                );
            }
        }
    }
}

impl Snapshot {
    /// What the lock holds.
    pub fn lines(&self) -> Vec<(Key, Reading)> {
        let inputs =
            self.inputs.iter().map(|(path, hash)| (Key::new(INPUTS, path), Reading::text(hash.clone())));
        let claims = self
            .claims
            .iter()
            .filter(|claim| claim.holds)
            .map(|claim| (Key::new(CLAIMS, &claim.key), Reading::text("holds".to_owned())));
        inputs
            .chain(claims)
            .chain(self.entries.iter().map(|(key, entry)| (key.clone(), entry.reading.clone())))
            .collect()
    }
}
