//! Missing and undefined values, and groups with too few rows.

use serde_json::json;

use crate::harness::*;

/// A has a zero, B stops early, and C has one count.
const SURVEYS: &str = "pop,year,n\nA,2010,100\nA,2011,0\nA,2012,400\nA,2013,200\nA,2014,50\n\
                       B,2010,10\nB,2011,20\nB,2012,50\nB,2013,\nB,2014,\nC,2013,\nC,2014,7\n";

fn table(options: &str) -> Project {
    Project::of("table", options, SURVEYS)
}

#[test]
fn a_sum_of_nothing_is_missing_and_a_claim_on_it_fails() {
    let project = table("where: pop == \"B\"\nby: year\nsummarise: {total: sum(n)}");
    assert_eq!(project.results()["x"]["2014"]["total"], json!(null));
    project.append("chapters/a.md", "[No fish returned]`{claim x[2014].total == 0}`");
    project.run("check").exits(2).says("`x[2014].total` has no value");
    table("")
        .append("chapters/a.md", "[So]`{claim sum(x.n[x.year > 2020]) == 0}`")
        .refuses("nothing to summarise");
}

#[test]
fn a_summary_names_the_rows_that_it_skipped() {
    let project = table("by: year\nsummarise: {total: sum(n)}");
    within(&project.results(), "x/2013/total", 200.0, 0.0);
    has(
        &project.page(),
        "Left out of sum(n), because a value is missing: 3 rows (B 2013 to 2014 and C 2013).",
    );
    has(&table("by: pop\nsummarise: {m: 'mean(n[year == 2013])'}").page(), "2 rows (B 2013 and C 2013)");
    has(&table("footer: {All: {n: max(n)}}").page(), "Left out of max(n)");
    has(
        &table("by: pop\nsummarise: {l: last(n)}").page(),
        "last(n), because a value is missing: 2 rows (B 2013 to 2014).",
    );
    lacks(&table("by: pop\nsummarise:\n  c: count(n)\n  s: sum(n[not is_missing(n)])").page(), "Left out");
}

#[test]
fn a_summary_in_a_sentence_says_what_it_skipped() {
    let project = table("by: pop");
    project.append("chapters/a.md", "B had `{= sum(x.B.n)}`, and A `{= sum(x.A.n)}`.");
    has(&words(&project.page()), "B had 80 (leaving out 2 missing values), and A 750.");
}

#[test]
fn a_zero_under_a_logarithm_is_treated_alike_everywhere() {
    // The fourth root of 100 × 400 × 200 × 50.
    let expected = 4e8_f64.sqrt().sqrt();
    for options in [
        "summarise: {g: exp(mean(ln(n)))}",
        "derive: {l: ln(n)}\nsummarise: {g: exp(mean(l))}",
        "summarise: {g: geomean(n)}",
    ] {
        let project = table(&format!("where: pop == \"A\"\n{options}"));
        agree(&project.results(), 1e-12, &[("x/g", expected)]);
        has(&project.page(), "1 row (2011)");
    }
    agree(
        &table("where: pop == \"A\"\nsummarise: {g: 'geomean(n, 8)'}").results(),
        1e-12,
        &[("x/g", 79.621_434_110_699_5)],
    );
    table("by: pop")
        .append("chapters/a.md", "`{= exp(mean(ln(x.A.n)))}`")
        .refuses("`ln(x.A.n)` is not a finite number");
    has(
        &table("by: pop\nsummarise: {l: ln(min(n))}").page(),
        "ln(min(n)) is undefined for A, so l has no value.",
    );
}

#[test]
fn one_value_for_a_group_is_recycled() {
    let project = table("by: pop\nderive: {r: 'n / n[year == 2010]', a: 'n[pop == \"A\" and year == 2012]'}");
    let results = project.results();
    assert_eq!(results["x"]["A"]["r"], json!([1, 0, 4, 2, 0.5]));
    assert_eq!(results["x"]["B"]["r"], json!([1, 2, 5, null, null]));
    assert_eq!(
        results["x"]["C"],
        json!({"year": [2013, 2014], "n": [null, 7], "r": [null, null], "a": [400, 400]})
    );
    has(&project.page(), "because no row meets the condition: 2 rows (C 2013 to 2014)");
}

#[test]
fn the_group_that_has_no_value_is_named() {
    let project = table("by: pop\nsummarise: {g: 'mean(n[year >= 2013])'}");
    project.append("chapters/a.md", "[So]`{claim all(x[*].g > 5)}`").refuses("`x[*].g` has no value for B");
}

#[test]
fn rows_are_named_by_the_fewest_columns() {
    let rows = "esu,area,pop,run,stream,year,n\nE,Coast,Elk,Fall,,2001,5\nE,Coast,Elk,Fall,,2002,\n\
                E,Gorge,Fox,Fall,,2001,6\nE,Gorge,Fox,Fall,,2002,\n";
    has(&Project::of("plot", "x: year\ny: n", rows).page(), "2 rows (Elk 2002 and Fox 2002)");
}

#[test]
fn a_thin_group_gets_an_empty_row_and_a_note() {
    let model =
        "models: {m: {equation: n ~ a + b * (year - 2010), parameters: [a, b], quantities: {c: a + b}}}";
    // B's counts are 10, 20 and 50.
    let cases = [
        ("fit-table", model, "m/estimate/b", 20.0),
        ("extinction-risk", "count: n\ntargets: 0.1", "mu", 0.804_718_956_217_050_1),
        ("correlation", "y: n\nx: year", "year/r", 0.960_768_922_830_522_8),
        ("table", "summarise: {m: 'mean(tail(n, 2))'}", "m", 35.0),
    ];
    for (name, options, path, expected) in cases {
        let project = Project::of(name, &format!("by: pop\n{options}"), SURVEYS);
        let results = project.results();
        agree(&results, 1e-8, &[(&format!("x/B/{path}"), expected)]);
        assert_eq!(results.pointer(&format!("/x/C/{path}")), Some(&json!(null)), "{name}");
        let page = project.page();
        has(&page, "There are too few rows");
        has(&page, " for C.</p>");
        has(&page, "<th scope=\"row\">C</th>");
    }
    let alone = Project::of("fit-table", &format!("where: pop == \"B\" and year > 2012\n{model}"), SURVEYS);
    alone.refuses("has 0 usable rows for 2 parameters");
}

#[test]
fn what_builds_on_a_thin_fit_leaves_it_empty_too() {
    for name in ["bootstrap", "influence", "posterior"] {
        let project =
            Project::of("fit-table", "by: pop\nmodels: {m: {equation: n ~ a, parameters: a}}", SURVEYS);
        project.append("chapters/a.md", &directive(name, "id: y\nfit: x"));
        let results = project.results();
        assert_eq!(results["y"].as_object().unwrap().keys().collect::<Vec<_>>(), ["A", "B", "C"]);
        has(&project.page(), "There are too few rows for the fit for C.");
    }
}
