//! `matrix-elasticity`, `matrix-scenarios` and `matrix-simulation`.

use crate::harness::*;

const MATRIX: &str = "stage,young,old,seed\nyoung,0.1,1.5,0.2\nold,0.4,0.7,0\nseed,0,3,0.3\n";

fn from_file(matrix: &str, options: &str) -> Project {
    let project =
        Project::new(&directive("matrix-elasticity", &format!("id: m\nmatrix: data/m.csv\n{options}")));
    project.write("data/m.csv", matrix);
    project
}

/// A life cycle in which λ = √(s·f), and then `more`.
fn two_stages(more: &str) -> Project {
    let model = "id: m\ndata: data/rates.csv\nby: site\nmatrix:\n  1 -> 2: s\n  2 -> 1: f\nfecundity: first-row\nshow: none";
    let project = Project::new(&(directive("matrix-elasticity", model) + more));
    project.write("data/rates.csv", "site,s,f\nA,0.5,2\nB,0.2,3.2\n");
    project
}

fn scenarios(options: &str) -> Project {
    two_stages(&directive("matrix-scenarios", &format!("id: x\nmodel: m\n{options}")))
}

fn simulation(model: &str, options: &str) -> Project {
    Project::new(
        &(directive("matrix-elasticity", &format!("id: m\nshow: none\n{model}"))
            + &directive("matrix-simulation", &format!("id: x\nmodel: m\n{options}"))),
    )
}

#[test]
fn a_matrix_from_a_file_matches_numpy() {
    let project = from_file(
        MATRIX,
        "fecundity: [old -> young, old -> seed]\nshow: [summary, stages, matrix, rates, heatmap, bars, graph]",
    );
    agree(
        &project.results()["m"],
        1e-10,
        &[
            ("lambda", 1.35756766541),
            ("damping", 5.55775910273),
            ("stable/seed", 0.517587322422),
            ("reproductive/old", 3.14391916354),
            ("sensitivity/old/seed", 1.675028976),
            ("elasticity/seed/old", 0.0784909279578),
            ("r0", 3.49206349206),
            ("generation_time", 4.09066025253),
        ],
    );
    assert_eq!(project.page().matches("<figure class=\"drawing\"").count(), 3);
}

#[test]
fn labels_are_optional() {
    let lambda = at(&from_file(MATRIX, "").results(), "m/lambda");
    for matrix in [
        "0.1,1.5,0.2\n0.4,0.7,0\n0,3,0.3",
        "a,b,c\n0.1,1.5,0.2\n0.4,0.7,0\n0,3,0.3",
        "a,0.1,1.5,0.2\nb,0.4,0.7,0\nc,0,3,0.3",
        ",1,2,3\n1,0.1,1.5,0.2\n2,0.4,0.7,0\n3,0,3,0.3",
    ] {
        within(&from_file(matrix, "").results(), "m/lambda", lambda, 0.0);
    }
}

#[test]
fn impossible_matrices_are_refused() {
    from_file("a,b,c\n1,2,3\n4,5,6\n", "").refuses("2 rows and 3 columns");
    from_file("0,2\n-0.5,0\n", "").refuses("negative").says("data/m.csv:2:1");
    from_file("s,a,b\nb,0,2\na,0.5,0\n", "").refuses("same order");
    from_file("0,0\n0.5,0\n", "").refuses("no stage leads back to itself");
}

#[test]
fn periodic_and_reducible_matrices_are_named() {
    let page = from_file("0,4,0\n0.25,0,0\n0,0.5,0\n", "").page();
    has(&page, "reducible: stage 3 is outside");
    has(&page, "repeats every 2 steps");
}

#[test]
fn elasticities_reach_the_rates_behind_the_entries() {
    let model = "id: m\nrates: {h: 0.2, egg: 0.01, f: 250 * egg * (1 - h)}\nmatrix: [[0, f], [0.5, 0]]";
    let results = Project::new(&directive("matrix-elasticity", model)).results();
    agree(
        &results["m"],
        1e-12,
        &[
            ("lambda", 1.0),
            ("rate_elasticity/f", 0.5),
            ("rate_elasticity/egg", 0.5),
            ("rate_elasticity/h", -0.125),
            ("rate_sensitivity/egg", 50.0),
        ],
    );
}

#[test]
fn rates_are_set_scaled_saved_and_combined() {
    let options = "scenarios:\n  up: {scale: {f: 1.21}}\n  saved: {save: {s: 0.1}}\n  fixed: {set: {f: f + 2.5}}\n  all: {combine: [up, fixed, saved]}";
    let results = scenarios(options).results();
    agree(
        &results["x"],
        1e-12,
        &[
            ("A/up/change", 0.1),
            ("B/up/lambda", 0.88),
            ("A/saved/lambda", 1.1_f64.sqrt()),
            ("A/fixed/lambda", 1.5),
            ("A/all/lambda", (0.55_f64 * 4.5 * 1.21).sqrt()),
            ("B/baseline/change", 0.0),
        ],
    );
    has(&words(&scenarios(options).page()), "up 0.990 10.0% 10.0% 10.0%");
}

#[test]
fn a_survival_cannot_be_pushed_above_one() {
    scenarios("scenarios: {big: {scale: {s: 2.5}}}").refuses("`big` takes `s` to 1.250 for A");
    scenarios("sweep: {k: [1, 3]}\nscenarios: {big: {scale: {s: k}}}").refuses("at k = 3");
    scenarios("scenarios: {big: {scale: {s: 2.5}}}\nunbounded: s").refuses("survival of stage 1");
    scenarios("scenarios: {eggs: {save: {f: 0.1}}}").refuses("use `scale` for a fecundity");
}

#[test]
fn the_change_needed_for_a_target_is_solved() {
    let results = scenarios("target: {lambda: 1.5, rates: [s, f]}").results();
    agree(&results["x"], 1e-9, &[("A/baseline/needed/f", 1.25), ("B/baseline/needed/s", 2.25 / 0.64 - 1.0)]);
    assert!(results["x"]["A"]["baseline"]["needed"]["s"].is_null(), "it would take a survival of 1.125");
    let sweep = scenarios("sweep: {u: {from: 0, to: 1}, v: [0, 0.1]}\nscenarios: {both: {scale: {f: 1 + u, s: 1 + v}}}\ntarget: {change: 0.1}").results();
    agree(
        &sweep["x"],
        1e-9,
        &[("A/both/needed/0", 0.21), ("A/both/needed/0.1", 0.1), ("B/both/0.1/0.1/change", 0.1)],
    );
}

#[test]
fn scenarios_feed_the_risk_model() {
    let project = scenarios("scenarios: {up: {scale: {f: 1.1025}}}");
    let risk = |id: &str, gains: &str| {
        directive("extinction-risk", &format!("id: {id}\ndata: data/counts.csv\nby: site\ngains: {gains}"))
    };
    let results = project
        .append("chapters/a.md", &(risk("fed", "x[site][*].change") + &risk("direct", "0.05")))
        .results();
    agree(
        &results,
        1e-9,
        &[
            ("fed/A/p_at_gain/up/100", at(&results, "direct/A/p_at_gain/0.05/100")),
            ("fed/A/p_at_gain/baseline/100", at(&results, "direct/A/p/100")),
        ],
    );
}

/// One stage with a lognormal rate is exactly the random walk, except that it is only seen once a
/// year. Siegmund's correction for that moves the threshold by 0.5826 σ.
#[test]
fn simulation_agrees_with_the_diffusion_formula() {
    let options = "start: 200\nthreshold: 20\nvary: {r: {cv: 0.3}}\nunbounded: r\nhorizons: [20, 80]\nreplicates: 20000";
    let results = simulation("rates: {r: 1.02}\nmatrix: [[r]]", options).results();
    within(&results, "x/p/20", 0.1110, 0.01);
    within(&results, "x/p/80", 0.5958, 0.012);
    within(&results, "x/mu", -0.02329, 0.0008);
    within(&results, "x/sigma2", 0.08618, 0.003);
}

/// Tuljapurkar's small-noise approximation gives the walk that an age-structured model follows.
#[test]
fn an_age_structured_simulation_follows_its_small_noise_walk() {
    let options = "start: 1000\nthreshold: 300\nvary: {s: {sd: 0.08}}\nhorizons: 100\nreplicates: 10000";
    let results = simulation("rates: {s: 0.5}\nmatrix: [[0.3, 1.0], [s, 0.26]]", options).results();
    within(&results, "x/mu", -0.01433, 0.0003);
    within(&results, "x/sigma2", 0.00328, 0.00026);
    within(&results, "x/p/100", 0.711, 0.025);
}

/// A Galton-Watson process with Poisson(1) offspring is extinct by generation n with the
/// probability q, iterated from q = exp(q − 1).
#[test]
fn individual_chance_matches_a_branching_process() {
    let options = "start: 1\nthreshold: 0\ndemographic: true\nhorizons: [1, 5]\nreplicates: 20000";
    let results = simulation("rates: {f: 1}\nmatrix: [[f]]\nfecundity: first-row", options).results();
    within(&results, "x/p/1", 0.3679, 0.012);
    within(&results, "x/p/5", 0.7319, 0.012);
    let survivors = simulation(
        "matrix: [[0, 1e-9], [0.5, 0.8]]\nfecundity: first-row",
        &format!("count: {{1: 1, 2: 1}}\n{options}"),
    )
    .results();
    within(&survivors, "x/p/5", 1.0 - 0.327_68, 0.012);
}

#[test]
fn crowding_leads_to_the_equilibrium_worked_by_hand() {
    let results = simulation(
        "rates: {r: 2}\nmatrix: [[r]]",
        "start: 10\ndensity:\n  r: 1 / (1 + n[1] / 500)\nreplicates: 2",
    )
    .results();
    agree(&results["x"], 1e-9, &[("median/100", 500.0), ("lambda_s", 2.0)]);
}

#[test]
fn a_simulated_survival_above_one_is_refused() {
    let model = "rates: {s: 0.9}\nmatrix: [[0, 2], [s, 0]]";
    simulation(model, "start: 10\nvary: {s: {cv: 0.3, distribution: lognormal}}")
        .refuses("`s` left the range");
    simulation(model, "start: 10\nvary: {s: {sd: 0.5}}").refuses("cannot vary like this");
}

/// λ² = λ + 2 gives λ = 2, and the three entries' elasticities are each a third.
#[test]
fn a_matrix_of_plain_numbers_has_its_entries_as_rates() {
    let page =
        Project::new(&directive("matrix-elasticity", "matrix: [[1, 4], [0.5, 0]]\nshow: [rates, bars]"))
            .page();
    has(&words(&page), "2 → 1 4 0.167 0.333");
    has(&page, "<title>2 → 1: 0.333</title>");
}

#[test]
fn a_stage_that_never_dies_has_no_r0_and_everything_else() {
    let project = from_file("0,2\n0.5,1\n", "fecundity: first-row");
    let results = project.results();
    agree(&results, 1e-12, &[("m/lambda", 0.5 + 1.25_f64.sqrt())]);
    assert!(results["m"]["r0"].is_null());
    has(&project.page(), "no decline in stage 2");
}
