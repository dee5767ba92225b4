//! `fit-table`.

use crate::harness::*;

const BROODS: &str = "year,spawners,recruits\n1,120,410\n2,340,690\n3,560,980\n4,80,250\n5,900,870\n6,1250,1130\n7,450,620\n8,700,1210\n9,210,590\n10,1600,940\n";
const PRESETS: &str = "models:\n  ricker: {preset: ricker}\n  bh: beverton-holt\n  flat: density-independent";

#[test]
fn presets_match_scipy() {
    agree(
        &Project::of("fit-table", PRESETS, BROODS).results()["x"],
        1e-7,
        &[
            ("ricker/estimate/a", 1.17165474591),
            ("ricker/estimate/b", 0.00110257814643),
            ("ricker/se/b", 0.000120684818493),
            ("ricker/p/b", 1.65941398542e-05),
            ("ricker/lower/a", 0.953955713561),
            ("ricker/r2", 0.912536518063),
            ("ricker/k", 3.0),
            ("ricker/aic", -1.97857989216),
            ("ricker/aicc", 2.02142010784),
            ("ricker/bic", -1.07082461318),
            ("bh/estimate/a", 4.46736624325),
            ("bh/estimate/b", 0.0034436295304),
            ("bh/se/a", 0.712915875668),
            ("bh/rss", 0.222795649366),
            ("flat/delta_aic", 24.0488425759),
            ("ricker/weight", 0.301164726763),
        ],
    );
}

#[test]
fn units_do_not_matter() {
    let scaled = Project::of(
        "fit-table",
        &format!("derive: {{spawners: 1e7 * spawners, recruits: 1e7 * recruits}}\n{PRESETS}"),
        BROODS,
    )
    .results();
    let plain = Project::of("fit-table", PRESETS, BROODS).results();
    agree(
        &scaled,
        1e-8,
        &[("x/bh/estimate/b", 1e-7 * at(&plain, "x/bh/estimate/b")), ("x/bh/aic", at(&plain, "x/bh/aic"))],
    );
}

#[test]
fn an_equation_is_typeset_as_it_was_fitted() {
    let model = "models:\n  m:\n    equation: ln(recruits) ~ alpha + b1 * ln(spawners)\n    parameters: {alpha: 1, b1: {start: 0.5, min: 0}}\nsymbols: {spawners: S}";
    let project = Project::of("fit-table", model, BROODS);
    agree(
        &project.results()["x"],
        1e-8,
        &[("m/estimate/alpha", 3.81308243968), ("m/estimate/b1", 0.45154013926)],
    );
    has(&words(&project.page()), "ln(recruits)=α+b1ln(S)+ε");
}

#[test]
fn a_bound_holds_and_is_named() {
    let project = Project::of(
        "fit-table",
        "models:\n  m:\n    equation: y ~ a + b * x\n    parameters: {a: 0, b: {start: 1, min: 0}}",
        "x,y\n1,5\n2,4\n3,4\n4,1\n",
    );
    let results = project.results();
    agree(&results, 1e-10, &[("x/m/estimate/a", 3.5), ("x/m/estimate/b", 0.0), ("x/m/rss", 9.0)]);
    assert!(results["x"]["m"]["se"]["b"].is_null());
    has(&project.page(), "is on a bound");
}

#[test]
fn a_curve_with_no_finite_optimum_says_so() {
    let project =
        Project::of("fit-table", PRESETS, "spawners,recruits\n10,105\n20,100\n40,101\n80,90\n160,95\n");
    project.run("build").exits(0).says("bh has no finite optimum");
    assert!(project.results()["x"]["bh"]["estimate"]["a"].is_null());
    project.append("chapters/a.md", "`{= x.bh.estimate.a}`").refuses("has no value");
}

#[test]
fn parameters_that_the_data_cannot_separate_are_named() {
    let project = Project::of(
        "fit-table",
        "models:\n  m:\n    equation: recruits ~ c + a * b * spawners\n    parameters: [a, b, c]",
        BROODS,
    );
    project.run("build").exits(0).says("cannot separate a and b");
    let results = project.results();
    assert!(results["x"]["m"]["estimate"]["a"].is_null() && results["x"]["m"]["se"]["c"].is_number());
}

#[test]
fn only_models_of_the_same_observations_are_compared() {
    let models = "models:\n  ricker: ricker\n  log:\n    equation: ln(recruits) ~ a\n    parameters: [a]\n  raw:\n    equation: recruits ~ a\n    parameters: [a]";
    let project = Project::of("fit-table", models, BROODS);
    let results = project.results();
    assert!((at(&results, "x/ricker/weight") + at(&results, "x/log/weight") - 1.0).abs() < 1e-12);
    assert!(results["x"]["raw"]["weight"].is_null());
    has(&project.page(), "compared apart: Ricker and Log; Raw.");
}

#[test]
fn rows_that_cannot_be_used_are_named() {
    let project = Project::of("fit-table", "models: {r: ricker}", &format!("{BROODS}11,0,40\n12,300,\n"));
    within(&project.results(), "x/r/n", 10.0, 0.0);
    has(&project.page(), "logarithm of zero: 1 row (11)");
    has(&project.page(), "a value is missing: 1 row (12)");
}

#[test]
fn mistakes_in_a_model_are_refused() {
    let refuses = |equation: &str, parameters: &str, message: &str| {
        Project::of(
            "fit-table",
            &format!("models:\n  m:\n    equation: {equation}\n    parameters: {parameters}"),
            BROODS,
        )
        .refuses(message);
    };
    refuses("recruits ~ a * spawner", "[a]", "did you mean `spawners`?");
    refuses("recruits ~ a * spawners", "[a, b]", "uses the parameter `b`");
    refuses("recruits ~ ln(a - spawners)", "[a]", "at its starting values");
    refuses("recruits ~ a", "{a: {start: 5, max: 1}}", "`min` must be below `max`");
    refuses("recruits = a", "[a]", "no `~`");
    refuses("recruits ~ year * spawners", "[year]", "both a parameter and a column");
    Project::of("fit-table", "models: {r: ricker}", "spawners,recruits\n1,2\n3,4\n")
        .refuses("2 usable rows for 2 parameters");
}
