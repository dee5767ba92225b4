//! What the pages' script needs to show the report under each case, and each value's range over them.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::document::{Changes, Document};
use crate::language::Language;
use crate::render::{Renderer, Showing, Swappable};

type Pieces = HashMap<String, Swappable>;

/// With `own`, it leaves out the tables and figures that are as they are there.
fn pieces(document: &Document, own: Option<&Pieces>) -> Pieces {
    let changes = Changes::default();
    let of_chapter = |chapter: &crate::document::Chapter| {
        let mut renderer = Renderer::new(document, &changes, "").for_cases(own);
        renderer.inlines(&chapter.title.text);
        renderer.blocks(&chapter.body);
        renderer.pieces.unwrap_or_default()
    };
    document.chapters.par_iter().flat_map_iter(of_chapter).map(|piece| (piece.key.clone(), piece)).collect()
}

/// Each script's variable, path and value.
pub fn scripts(document: &Document) -> Vec<(String, String, Value)> {
    if document.cases.is_empty() {
        return Vec::new();
    }
    let own = pieces(document, None);
    let others: Vec<Pieces> =
        document.cases.par_iter().map(|case| pieces(&case.document, Some(&own))).collect();
    let mut scripts = Vec::new();
    for (at, pieces) in others.iter().enumerate() {
        let differs = |piece: &&Swappable| own.get(&piece.key).is_some_and(|own| own.html != piece.html);
        let changed: BTreeMap<&str, &str> =
            pieces.values().filter(differs).map(|piece| (&*piece.key, &*piece.html)).collect();
        scripts.push((format!("reddCase{}", at + 1), format!("assets/case-{}.js", at + 1), json!(changed)));
    }
    let range = |piece: &Swappable| {
        let readings =
            document.cases.iter().zip(&others).map(|(case, pieces)| {
                (case.name.as_str(), pieces.get(&piece.key).map(|piece| &piece.reading))
            });
        Some((piece.key.clone(), across(&piece.reading, readings.collect(), &document.language)?))
    };
    let ranges: BTreeMap<String, String> = own.values().filter_map(range).collect();
    scripts.push(("reddRanges".to_owned(), "assets/ranges.js".to_owned(), json!(ranges)));
    scripts
}

/// A line for the whole, and one for each case that differs.
fn across(own: &Showing, cases: Vec<(&str, Option<&Showing>)>, language: &Language) -> Option<String> {
    let words = |reading: Option<&Showing>| match reading {
        Some(Showing::Value { text, .. }) => text.clone(),
        Some(Showing::Verdict(holds)) => language.say(if *holds { "holds" } else { "FAILS" }),
        Some(Showing::Exhibits(_)) | None => language.say("unknown"),
    };
    let differing = cases.iter().filter(|(_, reading)| words(*reading) != words(Some(own)));
    let mut lines: Vec<String> =
        differing.map(|(name, reading)| format!("{name}: {}", words(*reading))).collect();
    let all = cases.iter().filter_map(|(_, reading)| *reading).chain([own]);
    let numbers = all.filter_map(|reading| {
        if let Showing::Value { text, number: Some(number) } = reading { Some((number, text)) } else { None }
    });
    match own {
        Showing::Exhibits(_) => return None,
        Showing::Verdict(true) if lines.is_empty() => lines.push(language.say("Holds in every case")),
        _ if lines.is_empty() => lines.push(language.say("The same in every case")),
        _ => {
            let least = numbers.clone().min_by(|a, b| a.0.total_cmp(b.0));
            let ends = least
                .zip(numbers.max_by(|a, b| a.0.total_cmp(b.0)))
                .filter(|(least, most)| least.1 != most.1);
            lines.splice(0..0, ends.map(|((_, least), (_, most))| format!("{least} – {most}")));
        }
    }
    Some(lines.join("\n"))
}
