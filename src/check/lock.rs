//! `numbers.lock`: everything computed that a reader sees, as it was accepted.
//!
//! ```text
//! redd-lock 2
//!
//! [table risk.summary]
//! North | lambda = 0.984136527301  # 0.984
//! North | status = "Secure"
//!
//! [end]
//! ```
//!
//! Lines are sorted, so moving things about in a report changes nothing here. After `#` is what
//! the reader saw.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::sync::Arc;

use super::key::{Key, Kind, Section};
use crate::data::format::{Format, exact};
use crate::data::{Shown, Value};
use crate::exhibit::Number;
use crate::source::{Diagnostic, Folder, Outcome, Span, TextFile, sha256};

pub const PATH: &str = "numbers.lock";
/// Raise this when the same report would give another lock, as it would if a note were reworded,
/// and keep comparing with the older formats.
pub const VERSION: u32 = 2;
/// Of the hashes that stand for long texts and lists.
pub const HASH_DIGITS: usize = 12;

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
    pub fn text(text: impl Into<String>) -> Self {
        Self { value: Stored::Text(text.into()), shown: None }
    }

    /// A number that is drawn, or that stands for others.
    pub fn unshown(number: f64) -> Self {
        Self { value: Stored::Number(number), shown: None }
    }

    pub fn shown(number: &Number) -> Self {
        Self { value: Stored::Number(number.value), shown: Some(number.text.clone()) }
    }

    /// Whether an outline that reads so is a fingerprint or a hash, which would tell a person nothing.
    pub fn is_summary(&self) -> bool {
        match &self.value {
            Stored::Number(_) => true,
            Stored::Text(text) => {
                let last = text.rsplit(' ').next().unwrap_or_default();
                last.len() == HASH_DIGITS && last.bytes().all(|byte| byte.is_ascii_hexdigit())
            }
        }
    }

    pub fn as_value(&self) -> Value {
        match self.value {
            Stored::Number(exact) => {
                Value::Shown(Shown { value: exact, exact, text: self.display(), moment: None }.into())
            }
            _ => self.display().into(),
        }
    }

    /// As a reader saw it.
    pub fn display(&self) -> String {
        match (&self.shown, &self.value) {
            (Some(text), _) | (None, Stored::Text(text)) => text.clone(),
            (None, Stored::Number(number)) => Format::Auto.apply(*number),
        }
    }
}

pub type Readings = BTreeMap<Key, Reading>;

pub struct Lock {
    pub version: u32,
    pub readings: Readings,
}

pub fn write(readings: &Readings) -> String {
    let about = "The accepted value of everything computed in the report. `redd accept` writes this file.";
    format!("redd-lock {VERSION}\n# {about}\n{}\n[end]\n", lines(readings.iter()))
}

/// A hash of the results, whatever files they came from.
pub fn stamp(readings: &Readings) -> String {
    sha256(lines(readings.iter().filter(|(key, _)| key.section.kind != Kind::Inputs)).as_bytes())
}

fn lines<'a>(readings: impl Iterator<Item = (&'a Key, &'a Reading)>) -> String {
    let mut text = String::new();
    let mut section = None;
    for (key, reading) in readings {
        if section.replace(&key.section) != Some(&key.section) {
            let _ = writeln!(text, "\n[{}]", key.section);
        }
        let value = match &reading.value {
            Stored::Number(number) => exact(*number),
            Stored::Text(words) => serde_json::Value::from(words.as_str()).to_string(),
        };
        let _ = match reading.shown.as_ref().filter(|shown| **shown != value) {
            Some(shown) => writeln!(text, "{} = {value}  # {shown}", key.name),
            None => writeln!(text, "{} = {value}", key.name),
        };
    }
    text
}

fn version_in(line: &str) -> Option<u32> {
    line.strip_prefix("redd-lock ")?.trim().parse().ok().filter(|&version| version > 0)
}

/// Refuses a lock from a later release, which this one might not understand or keep whole.
pub fn check_version(folder: &Folder) -> Outcome<()> {
    let Some(file) = folder.read_if_present(PATH)?.and_then(|input| input.text().ok()) else { return Ok(()) };
    match file.text.lines().next().and_then(version_in).filter(|&version| version > VERSION) {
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
    check_version(folder)?;
    let Some(input) = folder.read_if_present(PATH)? else {
        return Diagnostic::general(format!("there is no {PATH} to compare with"))
            .hint("run `redd accept` to record the present numbers")
            .into();
    };
    let file = input.text()?;
    check_merged(&file)?;
    parse(&file)
}

/// Each line, after the offset at which it starts.
fn located_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |next, line| {
        let offset = *next;
        *next += line.len();
        Some((offset, line.trim_end()))
    })
}

fn check_merged(file: &Arc<TextFile>) -> Outcome<()> {
    for (offset, line) in located_lines(&file.text) {
        if ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|marker| line.starts_with(marker)) {
            let message = format!("{PATH} has an unresolved merge conflict");
            let hint = "merge the chapters and data, take either side of this file, and run \
                        `redd diff` and then `redd accept`";
            return Diagnostic::error(&Span::line_at(file, offset), message).hint(hint).into();
        }
    }
    Ok(())
}

fn parse(file: &Arc<TextFile>) -> Outcome<Lock> {
    const REWRITE: &str =
        "restore it from version control, or run `redd accept` to write it afresh from the present results";
    let damaged = |offset: usize, what: &str| {
        Diagnostic::error(&Span::line_at(file, offset), format!("{PATH} is damaged: {what}"))
            .hint(REWRITE)
            .into()
    };
    let mut lines = located_lines(&file.text).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let first = lines.next().and_then(|(_, line)| version_in(line));
    let Some(version) = first.filter(|&version| version <= VERSION) else {
        return damaged(0, "it does not start with its format");
    };
    let mut readings = Readings::new();
    let mut section = None;
    let mut has_ended = false;
    for (offset, line) in lines {
        if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            has_ended = name == "end";
            section = Section::parse(name);
            if section.is_none() && !has_ended {
                return damaged(offset, "a lock has no such section");
            }
            continue;
        }
        let Some((key, reading)) = section.as_ref().and_then(|section| parse_line(section, line)) else {
            return damaged(offset, "this line is not `key = value`");
        };
        if readings.insert(key, reading).is_some() {
            return damaged(offset, "this key is here twice");
        }
    }
    if !has_ended {
        return damaged(file.text.trim_end().len(), "it stops before its `[end]`");
    }
    Ok(Lock { version, readings })
}

fn parse_line(section: &Section, line: &str) -> Option<(Key, Reading)> {
    let (name, rest) = line.split_once(" = ")?;
    let key = Key { section: section.clone(), name: name.to_owned() };
    if rest.starts_with('"') {
        return Some((key, Reading::text(serde_json::from_str::<String>(rest).ok()?)));
    }
    let (number, shown) = rest.split_once('#').unwrap_or((rest, rest));
    let value = number.trim().parse().ok().filter(|number: &f64| number.is_finite())?;
    let shown = (section.kind != Kind::Figure && key.outline().is_none()).then(|| shown.trim().to_owned());
    Some((key, Reading { value: Stored::Number(value), shown }))
}
