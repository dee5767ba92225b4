//! A small report for every view of every directive, for the tests that must cover them all.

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

fn listed(page: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once('`'));
    rows.filter(|(_, rest)| is_wanted(rest)).map(|(name, _)| name.to_owned()).collect()
}

pub fn inputs() -> Vec<(&'static str, String)> {
    vec![("given.csv", GIVEN.to_owned()), ("d.csv", counts()), ("printed.csv", PRINTED.to_owned())]
}

/// Each directive and view that the manual lists, with the chapters that show it.
pub fn every_view() -> Vec<(String, Vec<String>)> {
    let manual = |arguments: &str| Project::empty().run(arguments).exits(0).out;
    let given = directive("assumptions", "id: given\ndata: given.csv\nshow: none");
    let mut all = Vec::new();
    for name in listed(&manual("directives"), |_| true) {
        let is_view = |rest: &str| rest.starts_with(" | table |") || rest.starts_with(" | figure |");
        let mut views = listed(&manual(&format!("directives {name}")), is_view);
        views.extend(views.is_empty().then(|| "none".to_owned()));
        let is_of_it = |case: &&str| case.rsplit("```{").next().unwrap().starts_with(&format!("{name}}}"));
        for view in views {
            let showing =
                |case: &str| format!("{given}{}show: {view}\n```\n", case.trim_end().trim_end_matches('`'));
            all.push((
                format!("{name} {view}"),
                CASES.split("---\n").filter(is_of_it).map(showing).collect(),
            ));
        }
    }
    all
}

pub fn project_of(chapter: &str) -> Project {
    let project = Project::empty();
    for (path, text) in inputs() {
        project.write(path, text);
    }
    project.write("chapters/a.md", chapter);
    project
}
