//! `extinction-risk` and `brood-table`.

use crate::harness::*;

#[test]
fn counts_with_unequal_gaps() {
    let results = Project::of(
        "extinction-risk",
        "by: site\nthreshold: 20\nhorizons: [10, 50]\ntargets: 0.01\ngains: 0.05",
        COUNTS,
    )
    .results();
    agree(
        &results["x"],
        1e-9,
        &[
            ("B/mu", 0.0694079341496),
            ("B/sigma2", 0.0211477553737),
            ("B/lambda", 1.08326736485),
            ("B/start", 66.0),
            ("B/mu_lower", -0.2434437078),
            ("B/sigma2_upper", 0.835291719838),
            ("B/lambda_upper", 1.25106155438),
            ("B/p/10", 7.48678406109e-05),
            ("B/p/50", 0.000392411906354),
            ("B/p_at_gain/0.05/50", 1.59915057948e-06),
            ("B/gain/0.01/50", -0.0294613753503),
        ],
    );
}

#[test]
fn brood_years_with_a_choice_of_variance_and_start() {
    let data = "year,spawners,recruits\n1,100,150\n2,80,60\n3,0,40\n4,120,90\n5,60,\n";
    let project = Project::of(
        "extinction-risk",
        "return_time: 4\nvariance: maximum-likelihood\nstart: mean(tail(spawners, 2))",
        data,
    );
    agree(
        &project.results()["x"],
        1e-9,
        &[("mu", -0.0141582530663), ("sigma2", 0.0400377511599), ("start", 90.0), ("p/100", 0.0469120696923)],
    );
    let page = project.page();
    has(&page, "zero has no logarithm: 1 row (3)");
    has(&page, "a value is missing: 1 row (5)");
}

#[test]
fn a_zero_count_is_named_and_bridged_and_a_final_zero_is_extinction() {
    let project = Project::of("extinction-risk", "", "year,count\n1,8\n2,0\n3,32\n4,16\n5,0\n");
    agree(
        &project.results()["x"],
        1e-12,
        &[("mu", std::f64::consts::LN_2 / 3.0), ("start", 0.0), ("p/10", 1.0)],
    );
    has(&project.page(), "2 rows (2 and 5)");
    has(&project.page(), "already at or below the threshold");
}

#[test]
fn impossible_series_are_refused_at_their_line() {
    let refuses = |data: &str, message: &str| Project::of("extinction-risk", "", data).refuses(message);
    refuses("year,count\n1,5\n2,6\n1,7\n", "year 1 is repeated").says("data/d.csv:4").says("also on line 2");
    refuses("year,count\n1,5\n2,-99\n3,7\n", "cannot be negative").says("data/d.csv:3").says("missing: -99");
    refuses("year,count\n1,5\n2,6\n", "too few rows");
    refuses("year,count\n1,5\n,6\n3,7\n", "has no `year`");
}

#[test]
fn recruits_are_credited_to_their_brood_year() {
    let data = "year,spawners,wild,a2,a3,a9\n4,200,0.5,0.25,0.75,0\n1,10,1,,,\n2,20,1,0.5,0.5,0\n3,100,1,0.4,0.6,0\n5,50,1,0.2,0.8,0\n";
    let results =
        Project::of("brood-table", "ages: {2: a2, 3: a3, 9: a9}\nreturns: spawners * wild", data).results();
    // Year 1: 40 two-year-olds in year 3, and 75 three-year-olds in year 4. Year 2: 25 and 40.
    assert_eq!(results["x"]["recruits"], serde_json::json!({"1": 115, "2": 65}));
    agree(&results, 1e-12, &[("x/return_time", (65.0 * 2.0 + 115.0 * 3.0) / 180.0)]);
    let rounded =
        Project::of("brood-table", "ages: {2: a2, 3: a3, 9: a9}", &data.replace("0.8,0", "0.8,-0.001"));
    has(&rounded.page(), "just below zero is taken as zero in 1 row (5)");
    Project::of("brood-table", "ages: {2: 100 * a2, 3: 100 * a3}", data).refuses("divide percentages by 100");
}

#[test]
fn a_span_sets_the_time_that_the_intervals_rest_on() {
    let by_default = Project::of("extinction-risk", "by: site", COUNTS).results();
    let project = Project::of("extinction-risk", "by: site\nspan: (max(year) - min(year)) / 4", COUNTS);
    // A quarter of the time doubles the error of μ, and moves no estimate.
    let expected =
        [("x/B/mu_se", 2.0 * at(&by_default, "x/B/mu_se")), ("x/B/p/10", at(&by_default, "x/B/p/10"))];
    agree(&project.results(), 1e-12, &expected);
    project.replace("chapters/a.md", "/ 4", "* 0").refuses("cannot span 0 years");
}

#[test]
fn a_series_with_no_variance_has_a_note() {
    has(&Project::of("extinction-risk", "", "year,count\n1,50\n2,50\n3,50\n4,50\n").page(), "never varies");
}
