//! Random values and series, against closed forms, a Kalman filter and quadrature.

use std::f64::consts::PI;

use libm::{exp, lgamma, log};

use crate::harness::*;
use crate::likelihood::{fit, then};

/// Four groups of three, with means 2, 5, 8 and 9. The mean squares are 30 between them and 1.75 within.
const GROUPS: &str = "g,y\na,1\na,2\na,3\nb,3\nb,5\nb,7\nc,7\nc,8\nc,9\nd,8\nd,9\nd,10\n";
const ONE_WAY: &str = "equation: 'y ~ normal(a + u[g], e)', \
                       parameters: {a: 0, e: {min: 0}, s: {min: 0}, u: {random: 'normal(0, s)'}}";

fn ln_normal(x: f64, mean: f64, variance: f64) -> f64 {
    -0.5 * (log(2.0 * PI * variance) + (x - mean) * (x - mean) / variance)
}

#[test]
fn a_balanced_design_has_the_estimates_of_its_analysis_of_variance() {
    for (restricted, between) in [(false, 22.5_f64), (true, 30.0)] {
        let results = fit(&format!("{{{ONE_WAY}, reml: {restricted}}}"), "", GROUPS).table();
        let expected = [
            ("m/estimate/a", 6.0),
            ("m/se/a", (between / 12.0).sqrt()),
            ("m/estimate/e", 1.75_f64.sqrt()),
            ("m/estimate/s", ((between - 1.75) / 3.0).sqrt()),
            ("m/estimate/u/d", 3.0 * (1.0 - 1.75 / between)),
        ];
        agree(&results, 1e-5, &expected);
    }
}

#[test]
fn groups_that_do_not_differ_have_a_spread_of_zero() {
    let project = fit(&format!("{{{ONE_WAY}}}"), "", "g,y\na,1\na,5\nb,2\nb,4\nc,0\nc,6\n");
    let loglik = -3.0 * (log(2.0 * PI * 28.0 / 6.0) + 1.0);
    agree(&project.table(), 1e-5, &[("m/estimate/s", 0.0), ("m/estimate/u/a", 0.0), ("m/loglik", loglik)]);
    has(&words(&project.page()), "is on a bound");
}

#[test]
fn crossed_effects_have_the_estimates_of_their_mean_squares() {
    // Rows −2, 0, 2; columns −3, 0, 3; and ±1 in four cells. The mean squares are 12, 27 and 1.
    let data = "r,c,y\n1,1,6\n1,2,7\n1,3,11\n2,1,6\n2,2,11\n2,3,13\n3,1,9\n3,2,12\n3,3,15\n";
    let model = "{equation: 'y ~ a + u[r] + v[c]', reml: true, parameters: \
                 {a: 0, p: {min: 0}, q: {min: 0}, u: {random: 'normal(0, p)'}, v: {random: 'normal(0, q)'}}}";
    let expected = [
        ("m/sigma", 1.0),
        ("m/estimate/p", (11.0_f64 / 3.0).sqrt()),
        ("m/estimate/q", (26.0_f64 / 3.0).sqrt()),
    ];
    agree(&fit(model, "", data).table(), 1e-5, &expected);
}

#[rustfmt::skip]
const SERIES: [(u32, f64); 14] = [
    (1, 5.0), (2, 5.9), (3, 5.3), (4, 6.6), (7, 8.4), (8, 7.6), (9, 8.6),
    (10, 7.2), (11, 7.5), (13, 5.6), (14, 6.4), (15, 5.3), (16, 6.2), (17, 5.5),
];

/// The log-likelihood, and the last state with its variance, where x = b·x + μ + noise.
fn kalman([b, mu, q, r, first]: [f64; 5]) -> [f64; 3] {
    let mut state = first;
    let mut variance = 0.0;
    let mut loglik = 0.0;
    for year in 1..=17 {
        if year > 1 {
            state = b * state + mu;
            variance = b * b * variance + q * q;
        }
        if let Some((_, y)) = SERIES.iter().find(|(time, _)| *time == year) {
            loglik += ln_normal(*y, state, variance + r * r);
            let gain = variance / (variance + r * r);
            state += gain * (y - state);
            variance *= 1.0 - gain;
        }
    }
    [loglik, state, variance]
}

#[test]
fn a_series_with_gaps_is_the_best_fit_of_a_kalman_filter() {
    let rows: Vec<String> = SERIES.iter().rev().map(|(year, y)| format!("{year},{y}\n")).collect();
    for (given, moved) in
        [("b: {fixed: 1}, r: {min: 0}", [1, 2, 3, 4]), ("b: 0.5, r: {fixed: 0.3}", [0, 1, 2, 4])]
    {
        let model = format!(
            "{{equation: 'y ~ normal(x[year], r)', parameters: {{{given}, mu: 0, q: {{min: 0}}, \
             x: {{random: 'normal(b * x[year - 1] + mu, q)'}}}}}}"
        );
        let project = fit(&model, "predict: data/new.csv", &format!("year,y\n{}", rows.concat()));
        let results = project.write("data/new.csv", "year\n19\n").table();
        let best = ["b", "mu", "q", "r", "x/1"].map(|name| at(&results, &format!("m/estimate/{name}")));
        let [loglik, last, variance] = kalman(best);
        let forecast = best[0] * (best[0] * last + best[1]) + best[1];
        agree(
            &results,
            1e-6,
            &[("m/loglik", loglik), ("m/estimate/x/17", last), ("m/estimate/x/19", forecast)],
        );
        assert!(at(&results, "m/se/x/17") >= variance.sqrt());
        for (which, step) in moved.into_iter().flat_map(|which| [(which, 1e-3), (which, -1e-3)]) {
            let mut near = best;
            near[which] += step;
            assert!(kalman(near)[0] < loglik, "{which} by {step}");
        }
    }
}

#[test]
fn spreads_need_no_bounds_and_no_starts_in_the_unit_of_the_data() {
    let rows: Vec<String> = SERIES.iter().map(|(year, y)| format!("{year},{}\n", 1000.0 * y)).collect();
    let model = "{equation: 'y ~ normal(x[year], r)', \
        parameters: {mu: 0, q: 1, r: 1, x: {random: 'normal(x[year - 1] + mu, q)'}}}";
    let results = fit(model, "", &format!("year,y\n{}", rows.concat())).table();
    let [mu, q, r, first] =
        ["mu", "q", "r", "x/1"].map(|name| at(&results, &format!("m/estimate/{name}")) / 1000.0);
    let best = [1.0, mu, q, r, first];
    for (which, step) in (1..5).flat_map(|which| [(which, 1e-3), (which, -1e-3)]) {
        let mut near = best;
        near[which] += step;
        assert!(kalman(near)[0] < kalman(best)[0], "{which} by {step}");
    }
    assert!(at(&results, "m/lower/q") > 0.0 && at(&results, "m/lower/r") > 0.0);
}

#[test]
fn the_laplace_approximation_is_near_quadrature_for_counts() {
    let counts = [[12.0, 18.0, 15.0], [41.0, 33.0, 38.0], [22.0, 19.0, 27.0], [9.0, 14.0, 8.0]];
    let mut data = "g,n\n".to_owned();
    for (group, counts) in counts.iter().enumerate() {
        data.extend(counts.iter().map(|count| format!("{group},{count}\n")));
    }
    let model = "{equation: 'n ~ poisson(exp(a + u[g]))', parameters: {a: 0, s: {min: 0}, u: {random: 'normal(0, s)'}}}";
    let results = fit(model, "", &data).table();
    let [a, s] = ["a", "s"].map(|name| at(&results, &format!("m/estimate/{name}")));
    let mut loglik = 0.0;
    for counts in counts {
        let density = |u: f64| {
            let observed: f64 = counts.iter().map(|n| n * (a + u) - exp(a + u) - lgamma(n + 1.0)).sum();
            exp(observed + ln_normal(u, 0.0, s * s))
        };
        loglik += log((-400..400).map(|step| 0.01 * density(0.01 * f64::from(step))).sum());
    }
    within(&results, "m/loglik", loglik, 0.005);
}

#[test]
fn a_funnel_is_sampled_as_quadrature_says() {
    // With each θ and then μ integrated out by hand, the posterior of τ is one integral.
    let observed = [3.0, -1.0, 0.5, 4.0, 1.5, -2.0];
    let density = |tau: f64| {
        let variance = 9.0 + tau * tau;
        let squares: f64 = observed.iter().map(|y| (y - 1.0) * (y - 1.0)).sum();
        exp(-2.5 * log(variance) - 0.5 * squares / variance - 0.5 * tau)
    };
    let grid = (0..4000).map(|step| 0.01 * (f64::from(step) + 0.5));
    let mean = grid.clone().map(|tau| tau * density(tau)).sum::<f64>() / grid.map(density).sum::<f64>();
    let rows: Vec<String> = observed.iter().enumerate().map(|(at, y)| format!("{at},{y}\n")).collect();
    let model = "{equation: 'y ~ normal(theta[g], 3)', \
                 parameters: {theta: {prior: 'normal(mu, tau)'}, mu: 0, tau: {prior: exponential(2)}}}";
    let results = then(&fit(model, "", &format!("g,y\n{}", rows.concat())), "posterior", "fit: x");
    within(&results, "mean/tau", mean, 0.06);
    within(&results, "mean/mu", 1.0, 0.08);
    assert!(at(&results, "divergences") < 5.0);
}

#[test]
fn resampled_groups_count_as_new_ones() {
    // The mean of four groups' means, drawn with replacement, has a variance of 7.5 / 4.
    let project = fit(&format!("{{{ONE_WAY}}}"), "", GROUPS);
    let results = then(&project, "bootstrap", "fit: x\nblock: g\nreplicates: 600");
    agree(&results, 0.1, &[("se/a", 1.875_f64.sqrt())]);
}

#[test]
fn a_series_whose_error_vanishes_is_sent_to_reml() {
    // Its steps are 1, 2, 3, 2, 1, 0, −1, 0: too smooth to hold any error, with a variance of 12/7.
    let model = "{equation: 'y ~ normal(x[t], r)', reml: false, \
                 parameters: {mu: 0, q: {min: 0}, r: {min: 0}, x: {random: 'normal(x[t - 1] + mu, q)'}}}";
    let project = fit(model, "", "t,y\n1,0\n2,1\n3,3\n4,6\n5,8\n6,9\n7,9\n8,8\n9,8\n");
    project.run("build").exits(0).says("no finite optimum").says("add `reml: true`");
    let results = project.replace("chapters/a.md", "reml: false", "reml: true").table();
    agree(&results, 1e-4, &[("m/estimate/r", 0.0), ("m/estimate/q", (12.0_f64 / 7.0).sqrt())]);
}
