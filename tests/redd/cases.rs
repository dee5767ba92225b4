//! `alternatives` and `redd stress`.

use serde_json::Value;

use crate::harness::*;

const GIVEN: &str =
    "name,value,low,high,status,reason\nlimit,90,60,120,assumed,A guess.\nother,1,,,observed,\n";
/// A's mean is 100, and 95 without 2001. B has four rows.
const REPORT: &str = "```{assumptions}\nid: given\ndata: data/given.csv\n```\n\n\
    ```{table}\nid: t\ndata: data/counts.csv\nby: site\nsummarise: {usual: mean(count)}\n```\n\n\
    ```{fit-table}\nid: f\ndata: data/counts.csv\nwhere: site == \"B\"\n\
    models: {m: {equation: count ~ a + b * (year - given.limit), parameters: [a, b]}}\n```\n\n\
    ```{bootstrap}\nid: b\nfit: f\n```\n\n\
    A averages `{= t.A.usual}`, which [is well above the limit]`{claim t.A.usual > given.limit + 7}`. \
    [B is smaller]`{claim t.B.usual < t.A.usual}` and [rising]`{claim f.m.estimate.b > 0}`.\n\n";

fn report(cases: &str) -> Project {
    let alternatives = if cases.is_empty() {
        String::new()
    } else {
        directive("alternatives", &format!("id: d\ncases:\n{cases}"))
    };
    let project = Project::new(&(REPORT.to_owned() + &alternatives));
    project.write("data/given.csv", GIVEN);
    project
}

const CASES: &str = "  No 2001: {omit: {data: data/counts.csv, where: year == 2001}}\n  \
                     Lower: {set: {given.limit: 50}}\n  Both: {with: [No 2001, Lower]}";

#[test]
fn a_case_gives_exactly_what_an_edited_copy_does() {
    let results = report(CASES).results();
    for (name, omits, sets) in [("No 2001", true, false), ("Lower", false, true), ("Both", true, true)] {
        let copy = report("");
        if omits {
            copy.replace("data/counts.csv", "A,2001,120\n", "").replace("data/counts.csv", "B,2001,45\n", "");
        }
        if sets {
            copy.replace("data/given.csv", "limit,90", "limit,50");
        }
        for (id, expected) in copy.results().as_object().unwrap() {
            assert_eq!(results["d"][name].get(id).unwrap_or(&results[id]), expected, "{name}: {id}");
        }
    }
    assert!(results["d"]["Lower"].get("t").is_none());
    agree(
        &results,
        0.0,
        &[("d/No 2001/t/A/usual", 95.0), ("d/No 2001/failing", 1.0), ("d/Both/failing", 0.0)],
    );
}

#[test]
fn a_claim_that_fails_only_in_a_case_passes_the_check_and_the_cases_are_locked() {
    let project = report(CASES);
    project.append(
        "chapters/a.md",
        "[Always smaller]`{claim all(d[*].t.B.usual < d[*].t.A.usual)}`: `{= d.Lower.t.A.usual}`.",
    );
    project.run("accept").exits(0);
    project.run("check --strict").exits(0);
    has(&words(&project.page()), "A averages 100, which [is well above the limit]. FAILS holds holds");
    has(&project.read("site/assets/ranges.js"), "95 – 100");
    has(&project.read("site/assets/case-1.js"), "Not true in this case");
    lacks(&project.read("site/assets/case-2.js"), "tbl-t\\\"");
    // No table or sentence of the report itself shows this change.
    project.replace("chapters/a.md", "given.limit: 50", "given.limit: 49").run("check").exits(1);
}

#[test]
fn what_cannot_be_computed_is_named_and_the_build_goes_on() {
    let project = report("  Thin: {omit: {data: data/counts.csv, where: year > 2001}}");
    has(&words(&project.page()), "In the case “Thin”, f cannot be computed");
    has(&words(&project.page()), "B is smaller and [rising]. unknown");
    assert_eq!(project.results()["d"]["Thin"]["computed"], false);
    has(&project.read("site/assets/case-1.js"), "This cannot be computed in this case.");
}

#[test]
fn mistakes_in_a_case_are_the_authors_to_mend() {
    report("  X: {set: {given.limt: 1}}").refuses("did you mean `limit`");
    report("  X: {set: {t.A: 1}}").refuses("no `assumptions` has the id `t`");
    report("  X: {with: X}").refuses("no earlier case");
    report("  X: {omit: {data: data/counts.csv, where: yr == 1}}").refuses("yr");
    report("  X: {omit: {data: data/counts.csv, where: year == 1}}")
        .run("build")
        .exits(0)
        .says("leaves out no row");
}

#[test]
fn a_value_under_a_case_keeps_the_marks_of_its_inputs() {
    let project = report(CASES);
    project
        .write("data/counts.yml", "status: simulated\n")
        .append("chapters/a.md", "Then `{= d.Lower.t.A.usual + 1}` and `{= d.Lower.given.other}`.");
    has(&words(&project.page()), "Then 101‡ and 1.");
}

#[test]
fn a_case_follows_the_very_results_that_are_used_and_restates_their_caveats() {
    let first = "id: u\ndata: data/counts.csv\nby: site\nsummarise: {top: max(count), gap: max(count) - given.limit + given.a + given.b}";
    let using = |id: &str, result: &str| {
        let options =
            format!("id: {id}\ndata: data/counts.csv\nby: site\nsummarise: {{x: 'mean(u[site].{result})'}}");
        directive("table", &options)
    };
    let project = report("  Lower: {set: {given.limit: 50}}");
    // With three inputs, only the list of sources names their values.
    project.append("data/given.csv", "a,0,,,assumed,A guess.\nb,0,,,assumed,A guess.\n");
    project.append(
        "chapters/a.md",
        &(directive("table", first) + &using("same", "top") + &using("moved", "gap")),
    );
    let results = project.results();
    assert!(results["d"]["Lower"].get("same").is_none());
    agree(&results, 0.0, &[("moved/A/x", 30.0), ("d/Lower/moved/A/x", 70.0)]);
    let script = project.read("site/assets/case-1.js");
    has(&script, "tbl-same");
    lacks(&script, "limit = 90");
}

fn stressed(project: &Project, options: &str) -> Value {
    serde_json::from_str(&project.run(format!("stress --format json {options}").trim()).exits(0).out).unwrap()
}

#[test]
fn stress_finds_the_year_and_the_tipping_value_and_writes_nothing() {
    let project = report("");
    let before = project.files("");
    let found = stressed(&project, "");
    assert_eq!(found["trials"], 7);
    let flips = found["claims"][0]["flips"].as_array().unwrap();
    assert_eq!(flips[0]["trial"], "without year 2001 of data/counts.csv");
    assert_eq!((flips.len(), &flips[1]["within_monte_carlo_error"]), (2, &false.into()));
    within(&flips[1], "tipping_value", 93.0, 30.0 / 256.0);
    agree(&found, 0.0, &[("values/0/to", 95.0)]);
    assert_eq!(stressed(&project, "--input limit")["trials"], 2);
    assert_eq!(stressed(&project, "--file counts --rows")["trials"], 9);
    assert_eq!(stressed(&project, "--claim smaller")["trials"], 5);
    project.run("stress").exits(0).says("1 of 3 claims flipped").says("when given.limit rises from 90 to 93");
    project.run("stress --format markdown").exits(0).says("### Claims that flip");
    project.run("stress --file nope").exits(2);
    assert_eq!(project.files(""), before);
}

#[test]
fn a_flip_that_other_draws_undo_is_marked() {
    // Of 60 means of 25 normal draws, each is as likely as not to be above its expectation.
    let project = report("");
    let draws = "id: s\ncross: {g: {from: 1, to: 60, step: 1}, k: {from: 1, to: 25, step: 1}}\n\
                 columns: {v: {value: given.limit / 9000, distribution: normal, sd: 1}}\nshow: none";
    let means = directive("table", "id: means\ndata: s\nby: g\nsummarise: {v: mean(v)}\nshow: none");
    project.append("chapters/a.md", &(directive("simulate", draws) + &means));
    let first = at(&project.results(), "means/1/v");
    project.append("chapters/a.md", &format!("[On the edge]`{{claim abs(means[1].v - ({first})) < 0.001}}`"));
    let found = stressed(&project, "--claim edge");
    assert_eq!(found["claims"][0]["flips"][0]["within_monte_carlo_error"], true);
}
