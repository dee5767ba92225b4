//! What `matrix-simulation` can add to a matrix, and LTRE and transients, on models that can be worked by hand.

use libm::{exp, log, pow};
use serde_json::Value;

use crate::harness::*;

/// One stage, which grows by f·g a year.
const ONE_STAGE: &str = "rates: {f: 2, g: 0.5}\nmatrix: [[f * g]]";

fn after(model: &str, name: &str, options: &str) -> Project {
    let model = directive("matrix-elasticity", &format!("id: m\n{model}\nshow: none"));
    Project::new(&(model + &directive(name, &format!("id: x\nmodel: m\n{options}"))))
}

fn simulated(options: &str) -> Value {
    after(ONE_STAGE, "matrix-simulation", &format!("start: 100\nunbounded: g\n{options}")).table()
}

#[test]
fn correlations_between_rates_and_years_change_the_variance_as_theory_says() {
    let each = log(1.09);
    let both =
        "vary: {f: 0.3, g: 0.3}\ncorrelations: {between: [f, g], r: -0.6}\nhorizons: 5\nreplicates: 4000";
    agree(&simulated(both), 0.06, &[("sigma2", 0.8 * each)]);
    // Three years of AR(1) have 3 + 2(2φ + φ²) times one year's variance.
    let lasting = "vary: {f: {cv: 0.3, autocorrelation: 0.5}}\nhorizons: 3\nreplicates: 4000";
    agree(&simulated(lasting), 0.06, &[("sigma2", 5.5 / 3.0 * each)]);
}

#[test]
fn a_beta_keeps_its_distribution_on_shared_draws() {
    // With a mean of 0.5 and a variance of 1/12 it is uniform, so 200·g is 50 or less a quarter of the time.
    let options = "start: 100\nvary: {g: {sd: sqrt(1 / 12)}}\nthreshold: 50\nhorizons: 1\nreplicates: 8000\n\
                   scenarios: {Now: {}, Same: {scale: {f: 1}}, Worse: {scale: {f: 0.5}}}";
    let results = after(ONE_STAGE, "matrix-simulation", options).table();
    agree(
        &results,
        0.05,
        &[
            ("Now/p/1", 0.25),
            ("Worse/p_change/1", 0.25),
            ("Same/p_change/1", 0.0),
            ("Same/p_change_se/1", 0.0),
        ],
    );
}

#[test]
fn trends_catastrophes_and_transfers_do_their_arithmetic() {
    agree(&simulated("trend: {f: -0.1}\nhorizons: 3"), 1e-12, &[("median/3", 100.0 * 0.9 * 0.81)]);
    let moved = "removals: {1: 0.5 * count}\nreleases: {1: 'if(year == 2, 7, 0)'}\nhorizons: 3";
    agree(&simulated(moved), 1e-12, &[("median/3", 16.0)]);
    let rare =
        "catastrophes: {flood: {chance: 0.1, scale: {f: 0.2}}}\nthreshold: 30\nhorizons: 4\nreplicates: 8000";
    agree(&simulated(rare), 0.05, &[("p/4", 1.0 - pow(0.9, 4.0)), ("mu", 0.1 * log(0.2))]);
}

#[test]
fn each_run_takes_its_rates_from_one_row() {
    let options = "start: 100\nuncertainty: data/d.csv\nthreshold: 10\nhorizons: 9\nreplicates: 4000";
    let project = after(ONE_STAGE, "matrix-simulation", options);
    agree(&project.write("data/d.csv", "f,g\n2,0.25\n2,0.5\n3,0.5\n4,0.3\n").table(), 0.08, &[("p/9", 0.25)]);
    project.write("data/d.csv", "f,g\n2,0.25\n2,1.5\n").refuses("takes `g` to 1.5");
}

#[test]
fn a_fecundity_below_one_is_no_probability() {
    let model = "rates: {s: 0.8, f: 0.8}\nmatrix: [[0, s * f], [0.5, s]]\nfecundity: first-row";
    let project = after(
        model,
        "matrix-simulation",
        "start: {2: 10}\nvary: {f: 0.6, s: 0.05}\nhorizons: 1\nreplicates: 4000",
    );
    // The median of a lognormal is its mean over √(1 + cv²).
    agree(&project.table(), 0.01, &[("median/1", 8.0 + 6.4 * exp(-0.5 * log(1.36)))]);
    has(&project.page(), "from a lognormal distribution: f.");
    has(&project.page(), "from a beta distribution: s.");
}

#[test]
fn impossible_correlations_are_refused() {
    let options = "start: 9\nvary: {f: {cv: 0.3, autocorrelation: 0.9}, g: 0.1}\ncorrelations: {between: [f, g], r: 0.9}";
    after(ONE_STAGE, "matrix-simulation", options).refuses("all these correlations together");
}

#[test]
fn contributions_use_the_sensitivities_midway() {
    // λ = √(s·f). Midway, s = 0.4 and f = 2.5, so its slopes are 1.25 and 0.2.
    let model = "cross: {k: [0, 1]}\nby: k\nrates: {s: 0.5 - 0.2 * k, f: 2 + k}\nmatrix: [[0, f], [s, 0]]";
    let results = after(model, "matrix-ltre", "reference: 0").table();
    agree(
        &results,
        1e-10,
        &[("1/contribution/2/1", -0.25), ("1/contribution/1/2", 0.2), ("1/difference", 0.9_f64.sqrt() - 1.0)],
    );
}

#[test]
fn transients_are_relative_to_stable_growth() {
    // λ = 2, with a stable structure of 4 to 1 and reproductive values of 1 and 2.
    let results = after("matrix: [[1, 4], [0.5, 0]]", "matrix-transient", "start: {2: 10}").table();
    let expected = [
        ("total/2", 60.0),
        ("growth/1", 4.0),
        ("reactivity", 2.0),
        ("amplification", 2.0),
        ("inertia", 2.0 / 1.2),
    ];
    agree(&results, 1e-10, &expected);
    assert!(results["attenuation"].is_null());
}

#[test]
fn each_template_passes_a_strict_check() {
    for name in ["counts", "status-review", "escapement-goal", "viability"] {
        let project = Project::empty();
        project.run(&format!("init . --template {name}")).exits(0);
        project.run("check --strict").exits(0).says("claims hold");
    }
}

#[test]
fn the_status_review_has_a_chapter_for_each_population_of_another_file() {
    let project = Project::empty();
    project.run("init . --template status-review").exits(0);
    let rows = (0..12).map(|at| format!("Big,{},{},\n", 1950 + at, 300 + 70 * (at * 7 % 5) - 9 * at));
    project.write(
        "data/spawners.csv",
        format!("population,year,spawners,wild_fraction\nNew,1960,4,\n{}", rows.collect::<String>()),
    );
    project.run("build").exits(0);
    has(&words(&project.read("site/print.html")), "New has averaged an unknown number of");
}
