//! Everything computed that a reader sees, under the keys that the lock knows it by.
//!
//! This is a walk over the document that names every kind of node, so a new kind does not compile
//! until it is said here what the lock holds of it.

mod case;
mod collector;
mod figure;
mod summary;
mod table;

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Deref;
use std::sync::Arc;

use indexmap::IndexMap;

use super::key::{BETWEEN, Key, Kind, Section};
use super::leeway::{Leeway, USUAL};
use super::lock::{Reading, Readings};
use super::numerals::numerals;
use crate::data::Value;
use crate::data::format::Format;
use crate::document::{
    Analysis, Block, Claim, Document, Inline, Nature, Passage, Quoted, Shown, Spot, Trail, words,
};
use crate::exhibit::{Content, Number, Tolerance};
use crate::source::options::Keyword;
use crate::source::{Diagnostic, Span};
use collector::Collector;
use summary::{abridged, hash, listed};

/// The outline of the unmeasured inputs that are named under a table or figure.
pub const RESTS_ON: &str = "unmeasured inputs";
/// Evidence this small may be rounding error, as when a claim compares two ways to one number.
const NOISE_IN_EVIDENCE: f64 = 1e-7;

/// Something that holds numbers: a sentence, a table or a figure.
#[derive(Debug)]
pub struct Holder {
    pub span: Span,
    /// The sentence, or "Table 2.1".
    pub name: String,
}

/// Which formats of the lock have an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Held {
    Always,
    SinceFormat2,
    OnlyInFormat1,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub reading: Reading,
    pub held: Held,
    pub leeway: Leeway,
    pub spot: Option<Spot>,
    /// An inline value may be in several sentences.
    pub holders: Vec<Arc<Holder>>,
    /// Which cell of a table it is, in the reader's terms.
    pub within: Option<String>,
    /// Whether it says how well a sampler ran, and not what it found.
    pub is_diagnostic: bool,
}

impl Entry {
    fn new(reading: Reading, held: Held) -> Self {
        let leeway = Leeway::Usual;
        Self { reading, held, leeway, spot: None, holders: Vec::new(), within: None, is_diagnostic: false }
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    /// By the claim's id, or else its condition.
    pub key: Key,
    pub words: String,
    pub condition: String,
    pub spot: Spot,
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
    /// So that a number that has gone can still be placed.
    pub exhibits: HashMap<Section, Arc<Holder>>,
    /// The inline values whose members are held singly, by the key of the whole.
    pub lists: HashMap<Key, Spot>,
    /// Every directive's id, and where it is.
    pub ids: IndexMap<String, Span>,
    pub failures: Vec<Diagnostic>,
    /// What each unmeasured input is. Two tables may each have one of the same name.
    statuses: BTreeMap<String, BTreeSet<Nature>>,
    /// What each table and figure has in it.
    contents: HashMap<Section, Arc<Content>>,
}

impl Snapshot {
    pub fn new(document: &Document) -> Self {
        let mut snapshot = Self::without(document, HashMap::new());
        snapshot.add_cases(&document.cases);
        snapshot
    }

    /// Leaves out the entries of any table or figure that is in memory one of `contents`.
    fn without(document: &Document, contents: HashMap<Section, Arc<Content>>) -> Self {
        let mut snapshot = Self {
            contents,
            inputs: document.inputs.clone(),
            ids: document.provenance.iter().map(|one| (one.id.name.clone(), one.span.clone())).collect(),
            failures: document.failures.clone(),
            ..Self::default()
        };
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
        for (subject, natures) in std::mem::take(&mut snapshot.statuses) {
            let reading = Reading::text(listed(natures.iter().map(|nature| nature.word())));
            let key = Section::new(Kind::Status, "").key(&subject);
            snapshot.entries.insert(key, Entry::new(reading, Held::SinceFormat2));
        }
        snapshot
    }

    /// What a lock written now would hold.
    pub fn readings(&self) -> Readings {
        let mut readings = Readings::new();
        for (path, hash) in &self.inputs {
            readings.insert(Section::new(Kind::Inputs, "").key(path), Reading::text(hash));
        }
        for (key, entry) in self.entries.iter().filter(|(_, entry)| entry.held != Held::OnlyInFormat1) {
            readings.insert(key.clone(), entry.reading.clone());
        }
        readings
    }

    /// How many numbers and words of results there are, among the entries that are not `absent`.
    pub fn count(&self, absent: Held) -> usize {
        let is_result = |key: &Key| matches!(key.section.kind, Kind::Text | Kind::Table | Kind::Figure);
        let counts =
            |(key, entry): &(&Key, &Entry)| entry.held != absent && is_result(key) && key.outline().is_none();
        self.entries.iter().filter(counts).count()
    }

    fn blocks(&mut self, blocks: &[Block]) {
        for block in blocks {
            self.block(block);
        }
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Paragraph(inlines) | Block::Plain(inlines) => self.passage(inlines),
            Block::Heading(heading) => self.passage(&heading.text),
            Block::Quote(_, inner) => self.blocks(inner),
            Block::List(_, items) => {
                for item in items {
                    self.blocks(item);
                }
            }
            Block::Division(division) => {
                self.passage(&division.title);
                self.blocks(&division.body);
            }
            Block::Definitions(terms) => {
                for (term, meaning) in terms {
                    self.passage(term);
                    self.blocks(meaning);
                }
            }
            Block::PageBreak | Block::Code { .. } | Block::Html(_) | Block::Rule => {}
            Block::Picture(picture) => self.passage(&picture.image.description),
            Block::Table(table) => {
                self.passage(&table.caption);
                for row in &table.rows {
                    let passage = LazyCell::new(|| Passage::of_row(row));
                    for cell in row {
                        self.inlines(cell, &passage);
                    }
                }
            }
            Block::Footnotes(notes) => {
                for (_, note) in notes {
                    self.blocks(note);
                }
            }
            Block::Analysis(analysis) => self.analysis(analysis),
        }
    }

    fn passage(&mut self, inlines: &[Inline]) {
        self.inlines(inlines, &LazyCell::new(|| Passage::new(inlines)));
    }

    /// Most passages have no value in them, and are never spelled out.
    fn inlines<'a>(&mut self, inlines: &[Inline], passage: &impl Deref<Target = Passage<'a>>) {
        for inline in inlines.iter().flat_map(Inline::walk) {
            match inline {
                Inline::Value(quoted) => self.value(quoted, passage.sentence_of(quoted)),
                Inline::Claim(claim) => self.claim(claim),
                // The walk reaches what is inside these.
                Inline::Styled(..) | Inline::Struck(_) | Inline::Citation(_) => {}
                Inline::Link { .. } | Inline::Image(_) => {}
                // A directive's own caption, which `shown` holds.
                Inline::Label(_) => {}
                // The author's words, and numbers that only count places in the text.
                Inline::Text(_) | Inline::Code(_) | Inline::Html(_) | Inline::LineBreak => {}
                Inline::Math(_) | Inline::Equation(..) => {}
                Inline::Reference(_) | Inline::NoteMark { .. } => {}
            }
        }
    }

    fn collector(&mut self, section: Section, name: String, analysis: &Analysis) -> Collector<'_> {
        let holder = Arc::new(Holder { span: analysis.source.span.clone(), name });
        self.exhibits.insert(section.clone(), holder.clone());
        Collector {
            entries: &mut self.entries,
            spot: (section.kind == Kind::Figure).then(|| Spot::Figure(section.subject.clone())),
            section,
            holder,
            tolerance: analysis.tolerance,
            is_diagnostic: false,
        }
    }

    fn analysis(&mut self, analysis: &Analysis) {
        // Each of the notes that stand here is among the `own_notes` of some directive.
        let Analysis { id, statement, shown, own_notes, in_labels, notes: _, source: _, tolerance: _ } =
            analysis;
        self.passage(statement);
        for (label, quoted) in in_labels {
            self.value(quoted, label);
        }
        for one in shown {
            self.shown(one, analysis);
        }
        let section = Section::new(Kind::Notes, id.to_string());
        let mut collector = self.collector(section, format!("The notes of `{id}`"), analysis);
        let leeway = collector.leeway_in_sentences();
        for (place, note) in (1..).zip(own_notes) {
            collector.add(&format!("note {place}"), Reading::text(note.plain()), Held::SinceFormat2).leeway =
                leeway;
        }
    }

    fn shown(&mut self, shown: &Shown, analysis: &Analysis) {
        self.passage(&shown.caption);
        let caveats = &analysis.source.caveats;
        let name = shown
            .numbered
            .as_ref()
            .map(|numbered| analysis.id.namespace.naming(&numbered.name.replace('\u{a0}', " ")));
        let section = match &*shown.content {
            Content::Table(_) => Section::new(Kind::Table, shown.name(&analysis.id)),
            Content::Figure(_) => Section::new(Kind::Figure, shown.name(&analysis.id)),
            // They are the author's formulas, typeset.
            Content::Equations(_) => return,
        };
        let earlier = self.contents.insert(section.clone(), shown.content.clone());
        let mut collector = self.collector(section, name.unwrap_or_default(), analysis);
        match &*shown.content {
            _ if earlier.is_some_and(|earlier| Arc::ptr_eq(&earlier, &shown.content)) => {}
            Content::Table(table) => collector.table(table),
            Content::Figure(figure) => collector.figure(figure),
            Content::Equations(_) => {}
        }
        let described = format!("{} {}", shown.described, shown.cut);
        let in_caption: Vec<&str> =
            numerals(&described).into_iter().map(|one| &described[one.range]).collect();
        if !in_caption.is_empty() {
            let leeway = collector.leeway_in_sentences();
            collector.outline("", "numbers in the caption", Reading::text(in_caption.join("; "))).leeway =
                leeway;
        }
        if !caveats.is_empty() {
            let all = hash(caveats.iter().map(|(nature, subject)| format!("{} {subject}", nature.word())));
            collector.outline("", RESTS_ON, Reading::text(all));
        }
        self.note_statuses(caveats);
    }

    fn note_statuses(&mut self, caveats: &[(Nature, String)]) {
        for (nature, subject) in caveats {
            self.statuses.entry(subject.clone()).or_default().insert(*nature);
        }
    }

    fn claim(&mut self, claim: &Claim) {
        let Claim { id, text, holds, evidence, trail } = claim;
        let key =
            Section::within(Kind::Claims, &trail.namespace).key(id.as_ref().unwrap_or(&trail.expression));
        let mut parts = vec![if *holds { "holds" } else { "is false" }.to_owned()];
        parts.extend(id.as_ref().map(|_| trail.expression.clone()));
        parts.extend(evidence.iter().chain(&trail.omission).cloned());
        let noise = Leeway::InFractions(Tolerance { relative: USUAL, absolute: NOISE_IN_EVIDENCE });
        let entry = Entry {
            leeway: if trail.tolerance.is_some() { Leeway::Any } else { noise },
            holders: vec![Arc::new(Holder {
                span: trail.span.clone(),
                name: trail.namespace.naming(&words(text)),
            })],
            ..Entry::new(Reading::text(parts.join("; ")), Held::SinceFormat2)
        };
        self.entries.insert(key.clone(), entry);
        self.note_statuses(&trail.caveats);
        self.claims.push(Statement {
            key,
            words: trail.namespace.naming(&words(text)),
            condition: trail.expression.clone(),
            spot: trail.spot(),
            span: trail.span.clone(),
            holds: *holds,
            evidence: evidence.clone(),
        });
    }

    fn value(&mut self, quoted: &Quoted, sentence: &str) {
        let Quoted { value, trail, text: _ } = quoted;
        let Trail { namespace, expression, span, caveats, tolerance, omission, from: _ } = trail;
        let holder = Arc::new(Holder { span: span.clone(), name: namespace.naming(sentence) });
        let section = Section::within(Kind::Text, namespace);
        if value.items().is_some() {
            self.lists.insert(section.key(expression), trail.spot());
        }
        let mut add = |mut key: Key, reading: Reading, held: Held| {
            // Two chapters may be repeated for groups of one name, and mean different things by `each`.
            while self.entries.get(&key).is_some_and(|known| known.reading != reading) {
                key.name += " (again)";
            }
            let spot = (held == Held::Always).then(|| trail.spot());
            let entry = Entry { leeway: (*tolerance).into(), spot, ..Entry::new(reading, held) };
            self.entries.entry(key).or_insert(entry).holders.push(holder.clone());
        };
        for (name, member) in members(expression, value) {
            let number = Number::new(member, Format::Auto);
            let reading =
                number.map_or_else(|| Reading::text(member.display()), |number| Reading::shown(&number));
            add(section.key(&name), reading, Held::Always);
        }
        if let Value::Record(record) = value {
            add(
                section.outline(expression, "order"),
                Reading::text(listed(record.keys())),
                Held::SinceFormat2,
            );
        }
        let signs = listed(trail.signs().map(|(nature, ..)| nature.word()));
        for (what, words) in [("marked as", Some(&signs)), ("remark", omission.as_ref())] {
            if let Some(words) = words.filter(|words| !words.is_empty()) {
                let key = section.key(&format!("{expression}{BETWEEN}({what})"));
                add(key, Reading::text(abridged(words)), Held::SinceFormat2);
            }
        }
        self.note_statuses(caveats);
    }
}

/// The parts of an inline value that are held singly, each with its name.
fn members<'a>(expression: &str, value: &'a Value) -> Vec<(String, &'a Value)> {
    match value {
        Value::Record(record) => {
            record.iter().map(|(name, member)| (format!("{expression}{BETWEEN}{name}"), member)).collect()
        }
        Value::List(items) if items.iter().any(|item| item.number().is_some()) => (1..)
            .zip(items.iter())
            .map(|(place, item)| (format!("{expression}{BETWEEN}{place}"), item))
            .collect(),
        single => vec![(expression.to_owned(), single)],
    }
}
