//! `table`, and the options for data.

use serde_json::json;

use crate::harness::*;

#[test]
fn where_derive_and_by_work_within_groups() {
    let options = "by: site\nwhere: year > min(year)\nderive:\n  share: count / max(count)\n  before: lag(count, 1, year)\n  smooth: running_mean(count, 2, year)";
    let results = Project::of("table", options, COUNTS).results();
    assert_eq!(results["x"]["B"]["before"], json!([null, null, 60]));
    assert_eq!(results["x"]["A"]["smooth"], json!([null, 105, 100, 95]));
    assert_eq!(results["x"]["A"]["share"][1], 0.75);
}

#[test]
fn a_condition_may_use_a_derived_column() {
    let results = Project::of("table", "where: half > 50\nderive: {half: count / 2}", COUNTS).results();
    assert_eq!(results["x"]["year"], json!([2001, 2003]));
}

#[test]
fn summaries_are_sorted_formatted_and_totalled() {
    let options = "by: site\nsummarise: {total: sum(count), share: total / 721}\nsort: total\n\
                   columns: {site: Place, total: {label: $N$, decimals: 1}, share: {format: percent}}\nfooter: {All: {total: sum(total)}}";
    let project = Project::of("table", options, COUNTS);
    has(&words(&project.page()), "Place N Share B 221.0 31% \nA 500.0 69% \nAll 721.0");
    assert_eq!(project.results()["x"]["A"]["total"], 500);
}

#[test]
fn a_table_can_be_made_wider_and_longer() {
    has(&words(&Project::of("table", "wider: site", COUNTS).page()), "2001 120 45 \n2002 90 – \n");
    let results = Project::of(
        "table",
        "longer: {keep: year, names: site, values: count}\nby: site",
        "year,A,B\n1,5,6\n2,7,\n",
    )
    .results();
    assert_eq!(results["x"]["B"], json!({"year": [1, 2], "count": [6, null]}));
}

#[test]
fn a_join_keeps_every_row_and_names_those_without_a_match() {
    let project = Project::of(
        "table",
        "join: {data: data/flow.csv, on: {year: year + 1}}\nwhere: site == \"B\"",
        COUNTS,
    );
    project.write("data/flow.csv", "year,flow\n2004,4\n2001,1\n2002,2\n2003,3\n");
    assert_eq!(project.results()["x"]["flow"], json!([1, 2, 4, null]));
    has(&project.page(), "no match for 1 row (B 2004)");
    project.append("data/flow.csv", "2001,9\n").refuses("more than one row for 2001").says("data/flow.csv:6");
}

#[test]
fn no_row_is_lost_in_silence() {
    let data = "year,n\n1,5\n2,\n3,0\n";
    has(&Project::of("table", "where: n > 1", data).page(), "could not be decided: 1 row (2)");
    has(
        &Project::of("table", "derive: {l: ln(n)}\nshow: none", data).page(),
        "ln(n) is undefined for 1 row (3)",
    );
    Project::of("table", "by: n", data).refuses("is in no group");
    Project::of("table", "by: site", "site,n\nBear Creek,1\nbear  creek,2\n")
        .run("build")
        .exits(0)
        .says("differ only in case or spacing");
}

#[test]
fn the_notes_of_a_hidden_analysis_go_under_the_table_that_shows_it() {
    let risk = directive("extinction-risk", "id: risk\ndata: data/d.csv\nshow: none");
    let page = |more: &str| {
        Project::new(&(risk.clone() + more)).write("data/d.csv", "year,count\n1,5\n2,\n3,4\n4,7\n").page()
    };
    has(&page(""), "<div class=\"notes alone\" role=\"note\"><p>Left out");
    let shown = page(&directive("table", "data: risk\ncolumns: [mu]"));
    has(&shown, "</table></div><div class=\"under\"><div class=\"notes\"><p>Left out");
    lacks(&shown, "notes alone");
}

#[test]
fn a_very_long_table_is_derived_downloaded_and_locked_to_its_last_row() {
    let options =
        "cross: {k: {from: 1, to: 52, step: 1}, j: {from: 1, to: 1000, step: 1}}\nderive: {v: x * k + j}";
    let project = Project::of("table", options, "x\n1\n7\n");
    project.append("chapters/a.md", "`{= sum(x.v)}`");
    // 8 × 1,378 × 1,000, and 104 × 1,000 × 1,001 / 2.
    has(&words(&project.page()), "63,076,000");
    assert_eq!(project.read("site/downloads/tbl-x.csv").lines().last(), Some("7,52,1000,1364"));
    project.replace("chapters/a.md", "`{= sum(x.v)}`", "").run("accept").exits(0);
    project
        .replace("chapters/a.md", "x * k + j", "'x * k + j + if(x == 7 and k == 52 and j == 9, 1, 0)'")
        .run("check")
        .exits(1);
}

#[test]
fn a_comma_that_cuts_an_expression_gets_the_quotes_that_mend_it() {
    let project = Project::of("table", "derive: {v: if(x > 1, max(x, 5), 0), w: 1}", "x\n1\n7\n");
    project.refuses("put it in quotes: 'if(x > 1, max(x, 5), 0)'");
    project.replace("chapters/a.md", "if(x > 1, max(x, 5), 0)", "'if(x > 1, max(x, 5), 0)'");
    assert_eq!(project.table()["v"], serde_json::json!([0, 7]));
}
