//! `fit-table` with distributions: estimates, what goes wrong, and what builds on a fit.

use crate::harness::*;

/// `n` sums to 46, and to 15 and 31 in the two halves.
const SAMPLE: &str = "y,n,half\n1.3,0,a\n2.9,3,a\n0.7,1,a\n4.4,9,a\n2.1,2,a\n1.8,0,a\n\
                      9.6,14,b\n3.2,5,b\n2.5,1,b\n1.1,4,b\n2.2,0,b\n2.7,7,b\n";
const MEAN_COUNT: &str = "{equation: n ~ poisson(a), parameters: {a: {min: 0}}}";

pub fn fit(model: &str, options: &str, data: &str) -> Project {
    Project::of("fit-table", &format!("models:\n  m: {model}\n{options}"), data)
}

pub fn then(project: &Project, name: &str, options: &str) -> serde_json::Value {
    project.append("chapters/a.md", &directive(name, &format!("id: next\n{options}")));
    project.results()["next"].take()
}

#[test]
fn every_distribution_has_the_estimates_and_likelihood_of_scipy() {
    for (equation, a, b, loglik) in [
        ("y ~ normal(a, b)", 2.875, 2.2435555, -26.7240055),
        ("y ~ student_t(a, b, 4)", 2.3098778, 1.1262997, -23.7458845),
        ("y ~ cauchy(a, b)", 2.2793874, 0.6903232, -23.164388),
        ("y ~ lognormal(a, b)", 2.3009668, 0.6463295, -21.7898648),
        ("y ~ gamma(a, b)", 2.875, 2.3984199, -22.6031942),
        ("n ~ negative_binomial(a, b)", 3.8333333, 0.8459798, -29.5245388),
        ("y / 10 ~ beta(a / 10, b)", 3.39455, 3.0062897, 2.1822841),
    ] {
        let model = format!("{{equation: '{equation}', parameters: {{a: {{min: 0}}, b: {{min: 0}}}}}}");
        let expected = [("m/estimate/a", a), ("m/estimate/b", b), ("m/loglik", loglik)];
        agree(&fit(&model, "", SAMPLE).table(), 1e-5, &expected);
    }
    for (equation, a, loglik) in [
        ("y ~ exponential(exp(a))", libm::log(2.875), -24.6726321),
        ("n ~ poisson(exp(a))", libm::log(46.0 / 12.0), -41.1568639),
        ("n ~ binomial(20, inv_logit(a))", libm::log(46.0 / 194.0), -47.00461),
    ] {
        let results = fit(&format!("{{equation: '{equation}', parameters: [a]}}"), "", SAMPLE).table();
        agree(&results, 1e-6, &[("m/estimate/a", a), ("m/loglik", loglik), ("m/aic", 2.0 - 2.0 * loglik)]);
    }
}

#[test]
fn equations_of_different_distributions_add_their_likelihoods() {
    let model = "{equations: {sizes: 'y ~ gamma(a, b)', counts: n ~ poisson(c)}, \
                 parameters: {a: {min: 0}, b: {min: 0}, c: {min: 0}}}";
    agree(&fit(model, "", SAMPLE).table(), 1e-7, &[("m/loglik", -22.6031942 - 41.1568639)]);
}

#[test]
fn a_rate_with_an_offset_has_its_closed_form_and_its_test() {
    let models = "{equation: 'n ~ poisson(2 * exp(a))', parameters: [a]}\n  \
                  halves: {like: m, equation: 'n ~ poisson(2 * exp(a[half]))', nests: m, \
                  quantities: {ratio: 'exp(a[\"b\"] - a[\"a\"])'}}";
    let deviance = 2.0 * (15.0 * libm::log(15.0 / 23.0) + 31.0 * libm::log(31.0 / 23.0));
    let expected = [
        ("m/estimate/a", libm::log(46.0 / 24.0)),
        ("m/se/a", 1.0 / 46_f64.sqrt()),
        ("halves/estimate/ratio", 31.0 / 15.0),
        ("halves/se/ratio", 31.0 / 15.0 * (1.0 / 15.0 + 1.0 / 31.0_f64).sqrt()),
        ("halves/versus/m/chi2", deviance),
    ];
    agree(&fit(models, "", SAMPLE).table(), 1e-5, &expected);
    agree(&fit(MEAN_COUNT, "by: half", SAMPLE).table(), 1e-6, &[("b/m/estimate/a", 31.0 / 6.0)]);
}

#[test]
fn a_profile_interval_ends_where_the_deviance_is_chi_squared() {
    let results = fit(MEAN_COUNT, "intervals: profile", SAMPLE).table();
    for end in ["lower", "upper"].map(|end| at(&results, &format!("m/{end}/a"))) {
        let deviance = 2.0 * (46.0 * libm::log(46.0 / (12.0 * end)) - 46.0 + 12.0 * end);
        assert!((deviance - 3.841459).abs() < 1e-4, "{deviance}");
    }
}

#[test]
fn least_squares_predicts_as_the_textbook_does() {
    // The line is 0.6 + 0.8x, with s² = 1.2; at x = 6 the leverage is 1/5 + 9/10; t is 3.182446.
    let model = "{equation: y ~ a + b * x, parameters: [a, b], quantities: {variance: sigma^2}}";
    let project = fit(model, "predict: data/new.csv", "x,y\n1,1\n2,3\n3,2\n4,5\n5,4\n");
    project.write("data/new.csv", "x\n6\n");
    let summary = "summarise: {mean: max(upper), one: max(prediction_upper)}";
    let results = then(&project, "table", &format!("data: x.predictions\n{summary}"));
    let reach = |variance: f64| 5.4 + 3.182446 * variance.sqrt();
    agree(&results, 1e-6, &[("mean", reach(1.2 * 1.1)), ("one", reach(1.2 * 2.1))]);
    agree(&project.results(), 1e-9, &[("x/m/estimate/variance", 1.2)]);
}

#[test]
fn a_prediction_interval_of_counts_is_of_whole_numbers() {
    // Poisson(4) has 0.018 at 0, 0.092 up to 1, 0.949 up to 7 and 0.979 up to 8.
    let project = fit(MEAN_COUNT, "predict: data/new.csv", &format!("n\n{}", "3\n5\n".repeat(500)));
    project.write("data/new.csv", "year\n2030\n");
    let summary = "summarise: {low: max(prediction_lower), high: max(prediction_upper)}";
    agree(
        &then(&project, "table", &format!("data: x.predictions\n{summary}")),
        0.0,
        &[("low", 1.0), ("high", 8.0)],
    );
}

#[test]
fn a_fit_with_no_answer_says_so_and_prints_no_interval() {
    let separated = "x,y\n1,0\n2,0\n3,0\n4,1\n5,1\n6,1\n";
    let zeros = "g,y\np,0\np,0\np,0\nq,4\nq,2\nq,5\n";
    let even = "y\n3\n4\n3\n4\n3\n4\n";
    for (equation, parameters, data, message, path) in [
        ("y ~ binomial(1, inv_logit(a + b * x))", "[a, b]", separated, "no finite optimum", "b"),
        ("y ~ poisson(exp(a[g]))", "[a]", zeros, "no finite optimum", "a/p"),
        ("y ~ negative_binomial(a, b)", "{a: {min: 0}, b: {min: 0}}", even, "no finite optimum", "b"),
        ("y ~ poisson(exp(a + b))", "[a, b]", even, "cannot separate a and b", "a"),
        ("y ~ poisson(a * b)", "{a: {min: 0}, b: {min: 0}}", even, "cannot separate a and b", "b"),
        ("y ~ a + 1 / b * x", "{a: 1, b: {min: 0.1}}", "x,y\n1,5\n2,4\n3,4\n4,2\n", "no finite optimum", "b"),
    ] {
        let project = fit(&format!("{{equation: '{equation}', parameters: {parameters}}}"), "", data);
        project.run("build").exits(0).says(message);
        let results = project.results();
        assert!(results.pointer(&format!("/x/m/upper/{path}")).unwrap().is_null(), "{equation}");
    }
}

#[test]
fn what_a_distribution_cannot_give_is_named() {
    fit("{equation: y ~ poisson(a), parameters: [a]}", "", SAMPLE).refuses("`y` is 1.3").says("whole number");
    fit("{equation: 'n ~ gamma(a, 2)', parameters: [a]}", "", SAMPLE).refuses("above 0");
    fit("{equation: 'n ~ binomial(5, a)', parameters: {a: 0.5}}", "", SAMPLE).refuses("at most the trials");
}

#[test]
fn each_bootstrap_finds_the_spread_that_it_assumes() {
    // The squares of `n` about its mean sum to 205.67, and the halves' means differ by 8/3.
    for (options, error) in [
        ("", (46.0_f64 / 144.0).sqrt()),
        ("method: cases", (205.67_f64 / 144.0).sqrt()),
        ("block: half", 4.0 / 3.0 / 2_f64.sqrt()),
    ] {
        let results =
            then(&fit(MEAN_COUNT, "", SAMPLE), "bootstrap", &format!("fit: x\nreplicates: 1000\n{options}"));
        agree(&results, 0.08, &[("se/a", error)]);
    }
}

#[test]
fn influence_refits_the_likelihood() {
    let results = then(&fit(MEAN_COUNT, "", SAMPLE), "influence", "fit: x\nleave_out: half");
    agree(&results, 1e-6, &[("without/a/estimate/a", 31.0 / 6.0)]);
}

#[test]
fn a_conjugate_posterior_is_its_closed_form() {
    // Shape 2 and rate 2, with 46 events in 12 rows.
    let model = "{equation: n ~ poisson(a), parameters: {a: {prior: 'gamma(1, 2)'}}}";
    let results = then(&fit(model, "", SAMPLE), "posterior", "fit: x");
    agree(&results, 0.01, &[("mean/a", 48.0 / 14.0), ("rhat/a", 1.0), ("divergences", 0.0)]);
    agree(&results, 0.05, &[("sd/a", 48_f64.sqrt() / 14.0)]);
    assert!(at(&results, "ess_tail/a") > 1000.0);
}

#[test]
fn least_squares_may_ask_for_nuts() {
    // Under a flat prior the mean is Student's t, with 11 degrees of freedom and a scale of 0.67646.
    let project = fit("{equation: y ~ a, parameters: [a]}", "", SAMPLE);
    let results = then(&project, "posterior", "fit: x\nsampler: nuts");
    agree(&results, 0.05, &[("mean/a", 2.875), ("sd/a", 0.67646 * (11.0_f64 / 9.0).sqrt())]);
}

#[test]
fn an_improper_posterior_is_refused() {
    // The likelihood levels off as the size grows, so a flat prior has no end.
    let model = "{equation: 'n ~ negative_binomial(a, b)', parameters: {a: {min: 0}, b: {min: 0}}}";
    let project = fit(model, "", "n\n1\n7\n3\n9\n2\n");
    project.append("chapters/a.md", &directive("posterior", "fit: x\ndraws: 300\nwarm_up: 300"));
    project.refuses("no proper posterior");
}
