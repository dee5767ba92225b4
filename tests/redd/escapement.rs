//! Variants of Ricker's curve, reference points, `solve`, yield profiles and retrospectives.

use libm::{exp, log};

use crate::harness::*;
use crate::likelihood::{fit, then};

const BROODS: &str = "year,spawners,recruits\n1,120,410\n2,340,690\n3,560,980\n4,80,250\n6,900,870\n\
                      7,1250,1130\n8,450,620\n11,700,1210\n12,210,590\n13,1600,940\n";

#[test]
fn solve_finds_a_root_for_each_row_and_none_where_there_is_none() {
    let options =
        "derive: {root: 'solve(x, x^2 - y, 0, 10)'}\nsummarise: {sum: sum(root), found: count(root)}";
    let results = Project::of("table", options, "y\n2\n9\n0\n400\n").results();
    agree(&results, 1e-10, &[("x/sum", 3.0 + 2_f64.sqrt()), ("x/found", 3.0)]);
    Project::new("`{= solve(2, 1, 0, 1)}`").refuses("a name for the unknown");
}

#[test]
fn solve_has_the_derivative_of_its_closed_form() {
    let model = "{equation: 'recruits ~ poisson(solve(m, ln(m) - a, 1, 1e4))', parameters: {a: 5}, \
                 quantities: {root: 'solve(x, x^3 - a, 0, 9)', closed: a^(1 / 3)}}";
    let results = fit(model, "", BROODS).table();
    let expected = [
        ("m/estimate/a", log(769.0)),
        ("m/se/a", 1.0 / 7690_f64.sqrt()),
        ("m/se/root", at(&results, "m/se/closed")),
    ];
    agree(&results, 1e-6, &expected);
}

#[test]
fn reference_points_meet_their_definitions() {
    type Curve = fn(f64, f64, f64) -> f64;
    let curves: [(&str, Curve); 2] =
        [("ricker", |a, b, s| s * exp(a - b * s)), ("beverton-holt", |a, b, s| a * s / (1.0 + b * s))];
    for ((preset, curve), corrected) in curves.into_iter().flat_map(|curve| [(curve, false), (curve, true)]) {
        let results = fit(
            &format!("{{preset: {preset}, reference_points: true, bias_correction: {corrected}}}"),
            "",
            BROODS,
        )
        .table();
        let [a, b, s_msy, u_msy, s_eq, s_gen] = ["a", "b", "s_msy", "u_msy", "s_eq", "s_gen"]
            .map(|name| at(&results, &format!("m/estimate/{name}")));
        let sigma = at(&results, "m/sigma") * f64::from(corrected);
        let recruits = |s: f64| curve(a, b, s) * exp(0.5 * sigma * sigma);
        let slope = (recruits(s_msy + 0.01) - recruits(s_msy - 0.01)) / 0.02;
        for one in [slope, recruits(s_eq) / s_eq, recruits(s_gen) / s_msy, u_msy + s_msy / recruits(s_msy)] {
            assert!((one - 1.0).abs() < 1e-8, "{preset}: {one}");
        }
        // The interval is even on the log scale, so it cannot reach below zero.
        let [lower, upper] = ["lower", "upper"].map(|end| at(&results, &format!("m/{end}/s_msy")));
        assert!(lower < s_msy && (lower * upper / (s_msy * s_msy) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn autocorrelation_with_gaps_is_that_of_gls() {
    // nlme::gls(log(r / s) ~ s, correlation = corARMA(p = 1, form = ~year), method = "ML")
    let project = fit("{preset: ricker, autocorrelation: true}", "", BROODS);
    let expected = [
        ("m/estimate/a", 1.245132374),
        ("m/estimate/b", 0.00121403206),
        ("m/estimate/phi", -0.69932184),
        ("m/sigma", 0.18238011),
        ("m/loglik", 5.376306025),
        ("m/n", 10.0),
    ];
    agree(&project.table(), 1e-4, &expected);
    let shorter = fit("{preset: ricker, autocorrelation: true}", "where: year != 7", BROODS).table();
    let results = then(&project, "influence", "fit: x\nleave_out: year");
    agree(&results, 1e-6, &[("without/7/estimate/a", at(&shorter, "m/estimate/a"))]);
}

#[test]
fn drift_and_hierarchy_are_short_for_their_equations() {
    let derive = "derive: {stock: 'if(year < 7, \"p\", \"q\")', recruits: 'recruits * if(year < 7, 1, 3)'}";
    for (option, long, level) in [
        (
            "drift: true",
            "equation: 'ln(recruits / spawners) ~ a[year] - b * spawners', parameters: {b: 0, q: {min: 0}, a: {random: 'normal(a[year - 1], q)'}}",
            "13",
        ),
        (
            "hierarchy: stock",
            "equation: 'ln(recruits / spawners) ~ a[stock] - b[stock] * spawners', parameters: {b: 0, mu: 0, tau: {min: 0}, a: {random: 'normal(mu, tau)'}}",
            "q",
        ),
    ] {
        let short =
            fit(&format!("{{preset: ricker, {option}, reference_points: true}}"), derive, BROODS).results();
        let long = fit(&format!("{{{long}}}"), derive, BROODS).results();
        let a = at(&long, &format!("x/m/estimate/a/{level}"));
        let u = at(&short, &format!("x/m/estimate/u_msy/{level}"));
        assert!(((1.0 - u) * exp(a - u) - 1.0).abs() < 1e-4, "{option}");
    }
}

#[test]
fn a_retrospective_refits_the_earlier_rows() {
    let project = fit("{equation: y ~ a, parameters: [a]}", "", "year,y\n5,8\n1,1\n2,3\n3,2\n4,6\n");
    let results = then(&project, "retrospective", "fit: x\nyears: 2");
    agree(
        &results,
        1e-7,
        &[
            ("until/3/estimate/a", 2.0),
            ("until/3/upper/a", 2.0 + 4.3026527 / 3_f64.sqrt()),
            ("rho/a", 2.5 / 4.0 - 1.0),
        ],
    );
}

#[test]
fn a_profile_of_one_curve_is_where_its_yield_is_high() {
    // R = 4S / (1 + S) has a greatest yield of 1 at S = 1, and 0.8 where S² − 2.2S + 0.8 = 0.
    let project = Project::of(
        "yield-profile",
        "recruits: 4 * spawners / (1 + b * spawners)\nchance: 0.5",
        "b,s_msy,s_eq\n1,1,3\n",
    );
    let results = project.table();
    within(&results, "lower/0.8", 1.1 - 0.41_f64.sqrt(), 0.008);
    within(&results, "upper/0.8", 1.1 + 0.41_f64.sqrt(), 0.008);
    project.replace("chapters/a.md", "4 * spawners", "9 * spawners").refuses("does not peak");
}
