//! Under every view of every directive, an edit to an input that changes the page fails the check.
//!
//! To try for longer: `REDD_MUTATIONS=500 cargo test --release --test redd mutation`.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg as Random;
use redd::Report;

use crate::harness::*;

/// Chapters between rules. The last directive of each is the one whose views are tried.
const CASES: &str = include_str!("fixtures/views.md");
const GIVEN: &str = "name,meaning,value,status,reason\nsize,a size,100,assumed,Round.\n\
                     rate,a rate,0.3,calibrated,Tuned.\nyoung,a survival,0.6,observed,Seen.\n";
const PRINTED: &str = "source,item,expression,printed,tolerance,note\nA survey,Mean,t.usual,120,,Other years.\n\
                       A survey,Size,given.size,90,,Rounded.\nA book,Rate,,0.7,,Needs nests.\n";

fn counts() -> String {
    let mut text = "site,year,seen,state,adults\n".to_owned();
    for (site, level) in [("North", 150), ("South", 70)] {
        for step in 0..10 {
            let adults = if step == 6 { 4 * level } else { level + step * 37 % 29 - 2 * step };
            let state = ["wet", "dry", "dry"][step % 3];
            text += &format!("{site},{0},{0}-05-1{step},{state},{adults}\n", 2000 + step);
        }
    }
    text
}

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
    let project = Project::empty();
    let chapter = directive("assumptions", "id: given\ndata: given.csv\nshow: none") + chapter;
    let mut inputs =
        [("given.csv", GIVEN.to_owned()), ("d.csv", counts()), ("printed.csv", PRINTED.to_owned())].to_vec();
    for (path, text) in &inputs {
        project.write(path, text);
    }
    project.write("chapters/a.md", &chapter);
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

fn listed(page: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once('`'));
    rows.filter(|(_, rest)| is_wanted(rest)).map(|(name, _)| name.to_owned()).collect()
}

#[test]
fn whenever_a_page_changes_the_check_fails() {
    let manual = |arguments: &str| Project::empty().run(arguments).exits(0).out;
    let mut untried = BTreeSet::new();
    let mut seed = 0;
    for name in listed(&manual("directives"), |_| true) {
        let is_view = |rest: &str| rest.starts_with(" | table |") || rest.starts_with(" | figure |");
        let mut views = listed(&manual(&format!("directives {name}")), is_view);
        views.extend(views.is_empty().then(|| "none".to_owned()));
        let is_of_it = |case: &&str| case.rsplit("```{").next().unwrap().starts_with(&format!("{name}}}"));
        for view in views {
            let mut changed = 0;
            for case in CASES.split("---\n").filter(is_of_it) {
                seed += 1;
                let options = case.trim_end().trim_end_matches('`');
                changed += mutate(&format!("{options}show: {view}\n```\n"), seed);
            }
            untried.extend((changed == 0).then(|| format!("{name} {view}")));
        }
    }
    assert!(untried.is_empty(), "no edit changed {untried:?}");
}
