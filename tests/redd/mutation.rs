//! Under every view of every directive, an edit to an input that changes the page fails the check.
//!
//! To try for longer: `REDD_MUTATIONS=500 cargo test --release --test redd mutation`.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg as Random;
use redd::Report;

use crate::views::{every_view, inputs, project_of};

/// One cell emptied, given another row's value or scaled, or one row removed.
fn edited(table: &str, random: &mut Random) -> String {
    let mut rows: Vec<Vec<String>> =
        table.lines().map(|row| row.split(',').map(str::to_owned).collect()).collect();
    let row = random.random_range(1..rows.len());
    let numeric = (0..rows[row].len()).rfind(|&at| rows[row][at].parse::<f64>().is_ok()).unwrap_or(0);
    let column = if random.random_bool(0.4) { numeric } else { random.random_range(0..rows[row].len()) };
    match (random.random_range(0..8), rows[row][column].parse::<f64>()) {
        (0, _) => drop(rows.remove(row)),
        (1, _) => rows[row][column].clear(),
        (3.., Ok(number)) if column == numeric => {
            rows[row][column] = (number * [0.5, 0.9, 1.01, 1.2, 3.0].choose(random).unwrap()).to_string();
        }
        _ => rows[row][column] = rows[random.random_range(1..rows.len())][column].clone(),
    }
    rows.iter().map(|row| row.join(",") + "\n").collect()
}

/// The page and its downloads, without the hashes of the input files.
fn content(report: &Report) -> String {
    let site = report.site().unwrap();
    let mut text = String::new();
    for path in site.paths().filter(|path| *path == "index.html" || path.starts_with("downloads/")) {
        let file = String::from_utf8_lossy(site.file(path).unwrap());
        let mut parts = file.split("<details class=\"source\">");
        text += parts.next().unwrap();
        text.extend(parts.map(|part| part.split_once("</details>").unwrap().1));
    }
    text
}

/// Whether two texts differ by more than the last digits of their numbers.
fn differ(old: &str, new: &str) -> bool {
    let words = |text| str::split(text, [',', '"', '\n', ' ', '<', '>']).collect::<Vec<_>>();
    let is_same = |(old, new): (&&str, &&str)| match (old.parse::<f64>(), new.parse::<f64>()) {
        _ if old == new => true,
        (Ok(old), Ok(new)) => (old - new).abs() <= 1e-5 * old.abs() + 1e-12,
        _ => false,
    };
    let (old, new) = (words(old), words(new));
    old.len() != new.len() || !old.iter().zip(&new).all(is_same)
}

/// How many of the edits changed the page.
fn mutate(chapter: &str, seed: u64) -> usize {
    let rounds = std::env::var("REDD_MUTATIONS").map_or(16, |rounds| rounds.parse().unwrap());
    let project = project_of(chapter);
    let mut inputs = inputs();
    let accepted = Report::load(project.path("")).unwrap_or_else(|problems| panic!("{problems}"));
    accepted.accept().unwrap();
    assert!(accepted.compare().unwrap().passes(), "{}", accepted.failures());
    let before = content(&accepted);
    inputs.retain(|(path, _)| {
        chapter.matches(&path[..path.len() - 3]).count() > usize::from(*path == "given.csv")
    });
    let random = &mut Random::seed_from_u64(seed);
    let mut changed = 0;
    for _ in 0..rounds {
        let (path, text) = inputs.choose(random).unwrap();
        let edit = edited(text, random);
        project.write(path, &edit);
        if let Ok(report) = Report::load(project.path(""))
            && differ(&before, &content(&report))
        {
            assert!(!report.compare().unwrap().passes(), "unnoticed in {path}:\n{edit}\n{chapter}");
            changed += 1;
        }
        project.write(path, text);
    }
    changed
}

#[test]
fn whenever_a_page_changes_the_check_fails() {
    let mut untried = BTreeSet::new();
    let mut seed = 0;
    for (view, chapters) in every_view() {
        let mut changed = 0;
        for chapter in chapters {
            seed += 1;
            changed += mutate(&chapter, seed);
        }
        untried.extend((changed == 0).then_some(view));
    }
    assert!(untried.is_empty(), "no edit changed {untried:?}");
}
