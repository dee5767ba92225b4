//! `numbers.lock`: the accepted value of every reported number.
//!
//! ```text
//! redd-lock 1
//!
//! [table risk.summary]
//! North | lambda = 0.984136527301  # 0.984
//!
//! [end]
//! ```
//!
//! Lines are sorted, so moving things about in a report changes nothing here. After `#` is what
//! the reader saw. Keys are compared as they are written, and never unescaped.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use crate::data::format::{Format, exact};
use crate::exhibit::Number;
use crate::source::{Diagnostic, Folder, Outcome, Span};

pub const PATH: &str = "numbers.lock";
/// Raise this when older releases could not read the file, and keep reading the older formats.
const VERSION: u32 = 1;
pub const INPUTS: &str = "inputs";
pub const CLAIMS: &str = "claims";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub section: String,
    pub name: String,
}

impl Key {
    pub fn new(section: &str, name: &str) -> Self {
        let mut name = one_line(&name.replace('\\', "\\\\")).replace(" =", " \\=").replace(" \\==", " ==");
        if name.starts_with(['[', '#', '<', '>', '=', '|', ' ']) || name.is_empty() {
            name.insert(0, '\\');
        }
        Self { section: section.to_owned(), name }
    }
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, "␤")
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stored {
    Number(f64),
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub value: Stored,
    /// How the number was written on the page; `None` for text and for a figure's numbers.
    pub shown: Option<String>,
}

impl Reading {
    pub fn text(text: String) -> Self {
        Self { value: Stored::Text(text), shown: None }
    }

    pub fn shown(number: &Number) -> Self {
        Self { value: Stored::Number(number.value), shown: Some(number.text.clone()) }
    }

    /// As a reader saw it.
    pub fn display(&self) -> String {
        match (&self.shown, &self.value) {
            (Some(text), _) | (None, Stored::Text(text)) => text.clone(),
            (None, Stored::Number(number)) => Format::Auto.apply(*number),
        }
    }
}

pub type Lock = BTreeMap<Key, Reading>;

pub fn write(mut lines: Vec<(Key, Reading)>) -> String {
    let rank = |key: &Key| {
        [INPUTS, CLAIMS, "text", "table"].iter().position(|kind| key.section.starts_with(kind)).unwrap_or(4)
    };
    lines.sort_by(|(a, _), (b, _)| (rank(a), a).cmp(&(rank(b), b)));
    lines.dedup_by(|(a, _), (b, _)| a == b);
    let mut text = format!(
        "redd-lock {VERSION}\n# The accepted value of every number in the \
             report. `redd accept` writes this file.\n"
    );
    for section in lines.chunk_by(|(a, _), (b, _)| a.section == b.section) {
        let _ = writeln!(text, "\n[{}]", section[0].0.section);
        for (key, reading) in section {
            let value = match &reading.value {
                Stored::Number(number) => exact(*number),
                Stored::Text(words) => serde_json::Value::from(words.as_str()).to_string(),
            };
            let shown = reading
                .shown
                .as_ref()
                .filter(|shown| **shown != value)
                .map_or_else(String::new, |shown| format!("  # {shown}"));
            let _ = writeln!(text, "{} = {value}{shown}", key.name);
        }
    }
    text + "\n[end]\n"
}

/// Refuses a lock from a later release, which this one might not understand or keep whole.
pub fn check_version(folder: &Folder) -> Outcome<()> {
    let Some(file) = folder.read_if_present(PATH)?.and_then(|input| input.text().ok()) else { return Ok(()) };
    let version =
        file.text.lines().next().and_then(|line| line.strip_prefix("redd-lock ")?.trim().parse::<u32>().ok());
    match version.filter(|&version| version > VERSION) {
        None => Ok(()),
        Some(version) => Diagnostic::error(
            &Span::line_at(&file, 0),
            format!("{PATH} is in format {version}, and this redd reads up to format {VERSION}"),
        )
        .hint("it was written by a newer redd; update redd")
        .into(),
    }
}

pub fn read(folder: &Folder) -> Outcome<Lock> {
    const REWRITE: &str =
        "restore it from version control, or run `redd accept` to write it afresh from the present results";
    check_version(folder)?;
    let Some(input) = folder.read_if_present(PATH)? else {
        return Diagnostic::general(format!("there is no {PATH} to compare with"))
            .hint("run `redd accept` to record the present numbers")
            .into();
    };
    let file = input.text()?;
    let damaged = |offset: usize, what: &str| {
        Diagnostic::error(&Span::line_at(&file, offset), format!("{PATH} is damaged: {what}"))
            .hint(REWRITE)
            .into()
    };
    let lines = file
        .text
        .split_inclusive('\n')
        .scan(0, |at, line| Some((std::mem::replace(at, *at + line.len()), line.trim_end())));
    if let Some((offset, _)) = lines
        .clone()
        .find(|(_, line)| ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|marker| line.starts_with(marker)))
    {
        return Diagnostic::error(
            &Span::line_at(&file, offset),
            format!("{PATH} has an unresolved merge conflict"),
        )
        .hint(
            "merge the chapters and data, take either side of this file, and run \
                 `redd diff` and then `redd accept`",
        )
        .into();
    }
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    if lines.next().is_none_or(|(_, line)| line != format!("redd-lock {VERSION}")) {
        return damaged(0, "it does not start with its format");
    }
    let (mut lock, mut section) = (Lock::new(), None);
    for (offset, line) in lines {
        if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            section = Some(name);
            continue;
        }
        let Some((key, reading)) =
            section.filter(|&name| name != "end").and_then(|section| parse_line(section, line))
        else {
            return damaged(offset, "this line is not `key = value`");
        };
        if lock.insert(key, reading).is_some() {
            return damaged(offset, "this key is here twice");
        }
    }
    if section == Some("end") {
        Ok(lock)
    } else {
        damaged(file.text.trim_end().len(), "it stops before its `[end]`")
    }
}

fn parse_line(section: &str, line: &str) -> Option<(Key, Reading)> {
    let (name, rest) = line.split_once(" = ")?;
    let reading = if rest.starts_with('"') {
        Reading::text(serde_json::from_str(rest).ok()?)
    } else {
        let (number, shown) = rest.split_once('#').unwrap_or((rest, rest));
        let value = number.trim().parse().ok().filter(|number: &f64| number.is_finite())?;
        Reading {
            value: Stored::Number(value),
            shown: (!section.starts_with("figure")).then(|| shown.trim().to_owned()),
        }
    };
    Some((Key { section: section.to_owned(), name: name.to_owned() }, reading))
}
