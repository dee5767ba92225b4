//! Indexed and joint models, and what is done with a fit afterwards.

use crate::harness::*;

/// Row means 3 and 6, column effects −2.5, −0.5 and 3, and residuals of ±0.5 in four cells.
const TWO_WAY: &str = "g,t,y\na,1,1\na,2,2\na,3,6\nb,1,3\nb,2,6\nb,3,9\n";
const ADDITIVE: &str = "models:
  rows: {equation: 'y ~ a[g]', parameters: [a]}
  both:
    like: rows
    equation: y ~ a[g] + d[t]
    parameters: {d: {sum_to_zero: true}}
    nests: rows";
/// Both variances are 5/3 and the correlation is 0.8.
const PAIRS: &str = "i,u,y\n1,0,0\n2,1,2\n3,2,1\n4,3,3\n";
const ONE_TO_NINE: &str = "i,y\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6\n7,7\n8,8\n9,9\n";

/// A constant fitted to `data`, and then `name` on that fit as `y`.
fn after_a_mean(parameter: &str, data: &str, name: &str, options: &str) -> Project {
    let models = format!("models: {{m: {{equation: y ~ m, parameters: {{m: {parameter}}}}}}}");
    let project = Project::of("fit-table", &models, data);
    project.append("chapters/a.md", &directive(name, &format!("id: y\nfit: x\n{options}")));
    project
}

#[test]
fn indexed_parameters_give_the_two_way_analysis_of_variance() {
    let expected = [
        ("x/both/estimate/a/a", 3.0),
        ("x/both/estimate/a/b", 6.0),
        ("x/both/estimate/d/1", -2.5),
        ("x/both/estimate/d/3", 3.0),
        ("x/both/se/d/3", (1.0_f64 / 6.0).sqrt()),
        ("x/both/rss", 1.0),
        ("x/both/df", 2.0),
        ("x/both/versus/rows/f", 31.0),
        ("x/both/versus/rows/p", 1.0 / 32.0),
    ];
    agree(&Project::of("fit-table", ADDITIVE, TWO_WAY).results(), 1e-9, &expected);
}

#[test]
fn each_convention_for_aic_is_as_it_is_defined() {
    // 6·ln(2π/6) + 6 = 6.276706 and 6·ln(1/6) = −10.750557.
    for (name, aic) in
        [("r", 16.276_706), ("likelihood", 14.276_706), ("mean-square", -2.750_557), ("sum-of-squares", 8.0)]
    {
        let results = Project::of("fit-table", &format!("aic: {name}\n{ADDITIVE}"), TWO_WAY).results();
        within(&results, "x/both/aic", aic, 1e-6);
    }
}

#[test]
fn a_centred_term_leaves_each_group_its_mean() {
    let models = "models: {m: {equation: 'y ~ a[g] + centre(b * t, g)', parameters: [a, b]}}";
    let results = Project::of("fit-table", models, TWO_WAY).results();
    agree(&results, 1e-9, &[("x/m/estimate/a/a", 3.0), ("x/m/estimate/a/b", 6.0), ("x/m/estimate/b", 2.75)]);
}

#[test]
fn latent_values_give_the_orthogonal_regression() {
    let models = "models:
  m:
    equations: {response: 'y ~ a + b * actual[i]', measured: 'u ~ actual[i]'}
    parameters: {a: 0.5, b: 0.5, actual: {start: u}}";
    let results = Project::of("fit-table", models, PAIRS).results();
    agree(&results, 1e-7, &[("x/m/estimate/b", 1.0), ("x/m/rss", 1.0)]);
}

#[test]
fn a_prior_and_a_penalty_pull_an_estimate_alike() {
    // 2·ln((m − 1)² + (m − 3)²) + m² is least at 1.
    let models = "models:
  prior: {equation: y ~ m, parameters: {m: {start: 4, prior: {mean: 0, sd: 1}}}}
  penalty: {equation: y ~ m, parameters: {m: 4}, penalties: m}";
    let results = Project::of("fit-table", models, "y\n1\n3\n").results();
    agree(&results, 1e-6, &[("x/prior/estimate/m", 1.0), ("x/penalty/estimate/m", 1.0)]);
}

#[test]
fn a_quantity_survives_its_parameter_becoming_a_term() {
    let models = "models:
  free: {equation: y ~ a + b * u, parameters: [a, b], quantities: {total: a + b}}
  held: {like: free, terms: {b: 2}}";
    let results = Project::of("fit-table", models, PAIRS).results();
    agree(&results, 1e-9, &[("x/free/estimate/total", 1.1), ("x/held/estimate/total", 0.5)]);
}

/// Meyer's and Box's problems, with the far starting points and certified values of NIST's StRD.
#[test]
fn hard_problems_converge_to_six_digits_from_poor_starts() {
    let meyer = [
        34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872,
    ];
    let rows: String = (0..).zip(meyer).map(|(at, y)| format!("{},{y}\n", 50 + 5 * at)).collect();
    let models = "models: {m: {equation: y ~ a * exp(b / (t + c)), parameters: {a: 2, b: 400000, c: 25000}}}";
    let results = Project::of("fit-table", models, &format!("t,y\n{rows}")).results();
    let certified = [
        ("x/m/estimate/a", 5.609_636_471e-3),
        ("x/m/estimate/b", 6_181.346_346_3),
        ("x/m/estimate/c", 345.223_634_62),
    ];
    agree(&results, 1e-6, &certified);
    let models = "models: {m: {equation: y ~ a * (1 - exp(-b * t)), parameters: {a: 1, b: 1}}}";
    let results =
        Project::of("fit-table", models, "t,y\n1,109\n2,149\n3,149\n5,191\n7,213\n10,224\n").results();
    agree(&results, 1e-6, &[("x/m/estimate/a", 213.809_408_89), ("x/m/estimate/b", 0.547_237_485_42)]);
}

#[test]
fn the_bootstrap_finds_the_error_of_a_mean_and_the_median_bias_of_skewed_data() {
    let results = after_a_mean("0", ONE_TO_NINE, "bootstrap", "replicates: 4000").results();
    agree(&results, 0.04, &[("y/se/m", (7.5_f64 / 9.0).sqrt())]);
    // The mean of four draws from 0, 0, 0 and 8 is 0, 2, 4 … with the chances 0.32, 0.42, 0.21 …
    // Inflating the residuals does not move that median from the estimate.
    within(&after_a_mean("0", "y\n0\n0\n0\n8\n", "bootstrap", "").results(), "y/bias/m", 0.0, 1e-9);
    // On its bound, half of the replicates cannot move, so the lower limit is the bound.
    let results = after_a_mean("{start: 6, min: 5}", ONE_TO_NINE, "bootstrap", "").results();
    within(&results, "y/lower/m", 5.0, 1e-9);
    within(&results, "y/corrected/m", at(&results, "y/estimate/m") - at(&results, "y/bias/m"), 1e-12);
}

#[test]
fn influence_names_the_row_that_matters() {
    let results = after_a_mean("0", "i,y\n1,1\n2,2\n3,3\n4,10\n", "influence", "leave_out: i").results();
    agree(
        &results,
        1e-9,
        &[("y/most/m", 4.0), ("y/without/4/estimate/m", 2.0), ("y/without/1/change/m", 1.0)],
    );
}

#[test]
fn a_correlation_of_four_pairs_has_the_p_value_one_less_r() {
    agree(
        &Project::of("correlation", "y: y\nx: u", PAIRS).results(),
        1e-9,
        &[("x/u/r", 0.8), ("x/u/p", 0.2)],
    );
}

#[test]
fn the_posterior_of_a_mean_is_students_t() {
    // t on 8 degrees of freedom has the quantiles 0.7064 (75%) and 2.306 (97.5%); χ² has the median 7.344.
    let scale = (7.5_f64 / 9.0).sqrt();
    let results = after_a_mean("0", ONE_TO_NINE, "posterior", "draws: 20000").results();
    within(&results, "y/median/m", 5.0, 0.02);
    within(&results, "y/upper/m", 5.0 + 2.306 * scale, 0.06);
    within(&results, "y/median/sigma", (60.0_f64 / 7.344).sqrt(), 0.02);
    within(&results, "y/rhat/m", 1.0, 0.002);
    for (bound, side) in
        [("{start: 6, min: 5}", 1.0), ("{start: 4, max: 5}", -1.0), ("{start: 6, min: 5, max: 50}", 1.0)]
    {
        let results = after_a_mean(bound, ONE_TO_NINE, "posterior", "draws: 20000").results();
        within(&results, "y/median/m", 5.0 + side * 0.7064 * scale, 0.02);
    }
}

#[test]
fn short_chains_get_a_warning() {
    after_a_mean("0", ONE_TO_NINE, "posterior", "draws: 30")
        .run("build")
        .exits(0)
        .says("have not mixed well for");
}

#[test]
fn simulated_data_have_the_stated_moments_and_are_labelled_downstream() {
    let simulate = "id: s\ncross: {t: {from: 1, to: 900, step: 1}, g: [a, b]}\nshow: none
columns: {e: {value: 3, sd: 2, per: [g, t], autocorrelation: 0.5, along: t}}";
    let summary = "id: x\ndata: s\nwhere: g == \"a\"
summarise: {m: mean(e), spread: sd(e), memory: 'cor(e, lag(e, 1, t))'}";
    let project =
        Project::new(&(directive("simulate", simulate) + &directive("table", summary) + "It is `{= x.m}`."));
    let results = project.results();
    // Each margin is about three standard errors.
    within(&results, "x/m", 3.0, 0.35);
    within(&results, "x/spread", 2.0, 0.2);
    within(&results, "x/memory", 0.5, 0.09);
    has(&project.page(), "<span class=\"badge\">Simulated</span>");
    has(&project.page(), "title=\"From simulated data\"");
    has(&project.read("site/downloads/tbl-x.csv"), "simulated");
}

#[test]
fn real_rows_replace_a_stand_in_and_its_label() {
    let simulate =
        directive("simulate", "id: s\ncross: {t: [1, 2]}\ncolumns: {y: 10 * t, other: 0}\nshow: none");
    let table = directive("table", "id: x\ndata: {file: data/d.csv, otherwise: s}");
    let project = Project::new(&(simulate + &table));
    project.write("data/d.csv", "t,y\n");
    assert_eq!(project.results()["x"], serde_json::json!({"t": [1, 2], "y": [10, 20]}));
    has(&project.page(), "Simulated");
    project.append("data/d.csv", "1,7\n");
    within(&project.results(), "x/y/0", 7.0, 0.0);
    lacks(&project.page(), "Simulated");
}
