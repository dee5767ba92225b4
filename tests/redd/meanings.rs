//! Expressions that cannot mean what they say. Each hint is applied, and must give the right value.

use serde_json::json;

use crate::harness::*;

/// Builds, expects the message, and puts the text that its hint gives in place of `old`.
#[track_caller]
fn mend(project: &Project, message: &str, old: &str, new: &str) {
    project.run("build").says(message).says(new);
    project.replace("chapters/a.md", old, new);
    lacks(&project.run("build").exits(0).err, "warning");
}

#[test]
fn a_bare_date_is_not_a_subtraction() {
    for bare in ["2001-06-01", "2001/6/1"] {
        let options = format!("where: date > {bare}\nsummarise: {{total: sum(n)}}");
        let project = Project::of("table", &options, "date,n\n2001-05-03,1\n2001-07-03,2\n");
        mend(&project, "is arithmetic here, not a date", bare, "\"2001-06-01\"");
        within(&project.results(), "x/total", 2.0, 0.0);
    }
    has(&words(&Project::new("It is `{= 2001 - 6 - 1}` and `{= 12/3/2}`.").page()), "It is 1994 and 2.");
}

#[test]
fn a_number_or_sum_that_is_a_heading_gets_a_warning() {
    let rows = "year,1.2,1.3,2001,2002,a,b,a/b\n1,10,30,5,9,1,2,7\n";
    let cases = [
        ("1.2 + 1.3", "'`1.2` + `1.3`'", 40),
        ("2002 - 2001", "'`2002` - `2001`'", 4),
        ("a/b", "'`a/b`'", 7),
    ];
    for (bare, marked, value) in cases {
        let project = Project::of("table", &format!("derive:\n  t: {bare}"), rows);
        mend(&project, "name", bare, marked);
        assert_eq!(project.results()["x"]["t"], json!([value]));
    }
    let meant = Project::of("table", "derive: {t: 1.2 * year, u: 'round(year, 2)'}", "year,1.2,2\n10,5,6\n");
    mend(&meant, "for the number", "1.2", "1.20");
    assert_eq!(meant.results()["x"]["t"], json!([12]));
}

#[test]
fn a_quoted_heading_gets_a_warning() {
    let options = "where: '\"Run Type\" != \"Fall\"'\nsummarise: {total: sum(n)}";
    let project = Project::of("table", options, "Run Type,n\nSpring,1\nFall,2\n");
    mend(
        &project,
        "`Run Type` is the name of a column",
        "'\"Run Type\" != \"Fall\"'",
        "'`Run Type` != \"Fall\"'",
    );
    within(&project.results(), "x/total", 1.0, 0.0);
    let label =
        Project::of("table", "where: kind == \"Wild fish\"", "kind,Wild fish\nWild fish,1\nOther,2\n");
    lacks(&label.run("build").exits(0).err, "warning");
}

#[test]
fn an_odd_name_is_given_its_backticks() {
    for name in ["age.3", "catch-2019"] {
        let project =
            Project::of("table", &format!("derive:\n  y: 2 * {name}"), &format!("age,{name}\n1,4\n"));
        mend(&project, "goes in backticks", &format!("2 * {name}"), &format!("'2 * `{name}`'"));
        assert_eq!(project.results()["x"]["y"], json!([8]));
    }
    Project::of("table", "where: Run Type == 1", "Run Type\n1\n").refuses("in backticks");
}

#[test]
fn a_constant_condition_gets_a_warning() {
    let cases = [
        ("site != \"A\" or site != \"B\"", "always true"),
        ("year > 2001 or year < 2003", "always true"),
        ("year > 2000 or (count > 90 and count < 60)", "always false"),
        ("'\"site\" != \"A\"'", "uses no column"),
        ("count == count", "both of its sides"),
        ("year > 2000 or count == NA", "is_missing"),
    ];
    for (condition, message) in cases {
        Project::of("table", &format!("where: {condition}"), COUNTS).run("build").exits(0).says(message);
    }
    Project::new("[It fell]`{claim 1 < 2}`").run("build").exits(0).says("whatever the data");
    for condition in
        ["year < 2001 or year > 2003", "year > 2001 and year < 2003", "site == \"A\" or count > 60"]
    {
        lacks(
            &Project::of("table", &format!("where: {condition}"), COUNTS).run("build").exits(0).err,
            "warning",
        );
    }
}

#[test]
fn yaml_does_not_swallow_text_unnoticed() {
    let project = Project::of("table", "where: ! is_missing(a)", "a,b\n1,2\nNA,40\n");
    mend(&project, "YAML takes a `!` here for a tag", "! is_missing", "not is_missing");
    assert_eq!(project.results()["x"]["b"], json!([2]));
}

#[test]
fn a_hash_in_a_caption_gets_a_warning() {
    for caption in ["Counts at weir #2 in June.", "Total # of fish", "By tag #"] {
        let project = Project::of("table", &format!("caption: {caption}"), COUNTS);
        mend(&project, "YAML takes this for a comment", caption, &format!("'{caption}'"));
        has(&project.page(), caption);
    }
    let comments =
        Project::of("table", "by: site # one for each\ntolerance: 0.1 #2019\ncaption: 'A' #b", COUNTS);
    lacks(&comments.run("build").exits(0).err, "warning");
}

#[test]
fn rows_out_of_time_order_get_a_warning() {
    let rows = "site,Brood Year,n\nA,2003,8\nA,2002,4\nA,2001,2\nB,2001,1\nB,2002,3\nB,2003,5\n";
    let cases = [
        ("last(n)", "last(n, `Brood Year`)", 8.0),
        ("first(n)", "first(n, `Brood Year`)", 2.0),
        ("tail(n, 2)", "tail(n, 2, `Brood Year`)", 12.0),
        ("cumsum(n)", "cumsum(n, `Brood Year`)", 22.0),
        ("last(n[n < 8])", "last(n[n < 8], `Brood Year`[n < 8])", 4.0),
    ];
    for (call, ordered, total) in cases {
        let project = Project::of("table", &format!("by: site\nsummarise:\n  v: sum({call})"), rows);
        mend(&project, "`Brood Year` does not ascend", call, ordered);
        within(&project.results(), "x/A/v", total, 0.0);
    }
    let sentence = Project::of("table", "", "date,n\n2001-06-02,7\n2001-06-01,5\n");
    mend(
        sentence.append("chapters/a.md", "It was `{= last(x.n)}`."),
        "`date` does not",
        "last(x.n)",
        "last(x.n, x.date)",
    );
    has(&words(&sentence.page()), "It was 7.");
    lacks(&Project::of("table", "by: site\nsummarise: {v: last(count)}", COUNTS).run("build").err, "warning");
}

#[test]
fn a_summary_that_hides_its_column_gets_a_warning() {
    let project = Project::of("table", "summarise: {count: sum(count), m: mean(count)}", COUNTS);
    project.run("build").exits(0).says("`count` here is the summary above");
}
