//! The repository's own report, against an independent NumPy and SciPy analysis of the same tables.

use std::sync::LazyLock;

use serde_json::Value;

use crate::harness::*;

static RESULTS: LazyLock<Value> = LazyLock::new(|| Project::bundled().results());

/// That each number rounds to the reference, at the reference's own precision.
#[track_caller]
fn rounds_to(prefix: &str, paths: &[&str], references: &str) {
    assert_eq!(paths.len(), references.split(' ').count());
    for (path, reference) in paths.iter().zip(references.split(' ')) {
        let decimals = reference.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        assert_eq!(
            format!("{:.decimals$}", at(&RESULTS, &format!("{prefix}/{path}"))),
            reference,
            "{prefix}/{path}"
        );
    }
}

#[track_caller]
fn mean_over_stocks(id: &str, scenario: &str, percent: f64) {
    let stocks = RESULTS[id].as_object().unwrap();
    let mean = stocks.values().map(|stock| at(stock, &format!("{scenario}/change"))).sum::<f64>()
        / stocks.len() as f64;
    assert!((100.0 * mean - percent).abs() <= 0.05, "{scenario}: {mean}");
}

#[test]
fn density_dependence() {
    let references = [
        ("Marsh", "14 0.162 0.057"),
        ("Johnson", "14 0.371 0.076"),
        ("Imnaha", "11 0.208 0.115"),
        ("Bear Valley", "14 0.141 0.053"),
        ("Poverty Flat", "14 0.905 0.315"),
        ("Sulphur", "13 0.737 0.193"),
        ("Minam", "11 1.699 0.590"),
        ("Fall chinook", "12 0.539 0.200"),
        ("Steelhead", "11 -0.070 0.050"),
    ];
    for (stock, reference) in references {
        rounds_to(&format!("ricker/{stock}/ricker"), &["n", "estimate/a", "r2"], reference);
    }
    rounds_to("steelhead_in_full/ricker", &["n", "estimate/a", "r2"], "12 -0.224 0.023");
    let capacities = [
        ("Marsh", "135.9 75.2 196.6"),
        ("Bear Valley", "278.8 104.8 452.7"),
        ("Steelhead", "18993.1 12885.2 25100.9"),
        ("Minam", "290.0 187.2 392.8"),
    ];
    for (stock, reference) in capacities {
        rounds_to(&format!("inverse/{stock}/line"), &["estimate/K", "lower/K", "upper/K"], reference);
    }
}

#[test]
fn intervals_by_the_calendar_span() {
    let references = [
        ("Johnson", 0.874, 1.356, "0.371 0.0011"),
        ("Poverty Flat", 0.872, 1.391, "0.271 0.0007"),
        ("Fall chinook", 0.836, 1.159, "0.042 0.0010"),
    ];
    for (stock, lower, upper, risks) in references {
        within(&RESULTS, &format!("by_calendar/{stock}/lambda_lower"), lower, 0.001);
        within(&RESULTS, &format!("by_calendar/{stock}/lambda_upper"), upper, 0.001);
        rounds_to(&format!("by_calendar/{stock}"), &["p_upper/10", "p_lower/100"], risks);
    }
    rounds_to("one_brood_fewer", &["p/100", "gain/0.01/100"], "0.308 0.055");
}

#[test]
fn extinction_risk() {
    let paths = ["lambda", "p/10", "p/100", "gain/0.1/100", "gain/0.01/100"];
    rounds_to("risk/Marsh", &paths, "1.225 0.141 0.885 0.265 0.473");
    rounds_to("risk/Sulphur", &paths, "1.494 0.108 0.577 0.202 0.464");
    rounds_to("risk/Minam", &paths, "1.400 0.036 0.411 0.113 0.279");
    rounds_to("risk/Imnaha", &paths, "0.975 0.0002 0.957 0.140 0.197");
    rounds_to("dam_risk/Fall chinook", &paths, "0.984 0.0000 0.647 0.055 0.093");
    rounds_to("dam_risk/Steelhead", &paths, "0.912 0.0000 0.938 0.070 0.097");
}

#[test]
fn matrices_and_actions() {
    let stocks = ["Marsh", "Johnson", "Imnaha", "Bear Valley", "Poverty Flat", "Sulphur", "Minam"]
        .map(|stock| format!("{stock}/lambda"));
    rounds_to(
        "halved",
        &stocks.each_ref().map(String::as_str),
        "0.8976 1.0162 0.9253 0.9386 1.0327 0.9817 0.8601",
    );
    rounds_to("as_printed", &["Marsh/lambda"], "1.0375");
    mean_over_stocks("past", "No deaths on the way down", 4.05);
    mean_over_stocks("past", "Passage as in 1977–79", -61.6);
    mean_over_stocks("past", "No deaths on the way up", 10.3);
    mean_over_stocks("past", "No deaths either way", 14.8);
    rounds_to("from_d", &["0.8/gain", "0.7/gain", "0.5/gain", "0.2/gain"], "0.18 0.30 0.63 1.60");
    mean_over_stocks("mixed", "All five", 14.2);
    mean_over_stocks("choices", "Breach (legend)", 4.6);
    mean_over_stocks("breach", "Breach/0.8/0.3", 12.6);
    mean_over_stocks("saving", "Estuary and early ocean", 19.7);
    rounds_to("fall", &["lambda"], "0.9801");
    rounds_to(
        "cuts",
        &["Ocean/0.75/change", "Mainstem/0.75/change", "Both/0.5/change"],
        "0.0461 0.0361 0.0560",
    );
    rounds_to("ages", &["3/solved", "4/solved", "5/solved"], "0.082 0.650 0.864");
}

#[test]
fn two_builds_give_the_same_bytes_at_any_thread_count() {
    let (one, other) = (Project::bundled(), Project::bundled());
    lacks(&one.run("build --jobs 1").exits(0).err, "warning");
    other.run("build --jobs 5").exits(0);
    let (one, other) = (one.files("site"), other.files("site"));
    assert!(one.keys().eq(other.keys()));
    for (path, bytes) in &one {
        assert!(other[path] == *bytes, "{path} differs");
        assert!(
            !path.ends_with(".html") || path.ends_with("print.html") || bytes.len() < 500_000,
            "{path} is too large"
        );
        assert!(!path.ends_with(".svg") || !String::from_utf8_lossy(bytes).contains("NaN"), "{path}");
    }
}

#[test]
fn a_new_year_of_counts_is_traced_to_its_sentences_and_claims() {
    let project = Project::bundled();
    project.run("check").exits(0);
    project.append("data/cri/dam-counts.csv", "Steelhead,1998,90000,\n");
    let run = project.run("diff").exits(1).says("data/cri/dam-counts.csv (changed)");
    has(&run.out, "“they are far more numerous but have fallen further” was true and is now false");
    has(&run.out, "7,767 → 24,297");
    project.replace("chapters/cri/counts.md", " but have fallen further]", "]");
    project.replace(
        "chapters/cri/counts.md",
        "dam_totals.Steelhead.first <",
        "dam_totals.Steelhead.first > 0 or 0 <",
    );
    let gaps: Value = serde_json::from_str(&project.run("diff --format json").out).unwrap();
    assert_eq!(gaps["false_claims"], serde_json::json!([]));
    for gap in gaps["gaps"].as_array().unwrap() {
        let (file, line) = (gap["file"].as_str().unwrap(), gap["line"].as_u64().unwrap() as usize);
        let explained = |(at, text): (usize, &str)| {
            format!("{text}{}\n", if at + 1 == line { "We have a later year." } else { "" })
        };
        project.write(file, project.read(file).lines().enumerate().map(explained).collect::<String>());
    }
    project.run("accept").exits(0);
    project.run("check").exits(0);
}

#[test]
fn the_fall_chinook_models() {
    rounds_to("fall_fits/m25", &["aic"], "73.64");
    rounds_to("fall_fits/m26", &["estimate/E", "aic"], "0.127 51.32");
    rounds_to("fall_fits/m27", &["estimate/E", "estimate/STEP", "aic"], "0.140 0.479 53.29");
    rounds_to("fall_fits/m28", &["estimate/E", "estimate/STEP", "aic"], "0.240 0.580 49.52");
    let with_passage = [
        (1, "0.844 0.028 0.000 52.57"),
        (2, "0.694 0.000 0.000 60.00"),
        (3, "0.105 0.140 0.000 63.61"),
        (4, "0.000 0.370 0.023 70.72"),
        (8, "0.627 0.022 0.000 58.61"),
        (9, "0.120 0.370 0.257 59.24"),
        (10, "0.000 0.146 0.000 56.78"),
        (11, "0.700 0.035 0.000 50.68"),
        (12, "1.000 0.021 0.000 50.62"),
    ];
    for (model, references) in with_passage {
        rounds_to(
            &format!("fall_fits/m{model}"),
            &["estimate/E", "estimate/D", "estimate/STEP", "aic"],
            references,
        );
    }
    rounds_to("shared", &["Deschutes/r"], "0.753");
    rounds_to("snake_brood", &["without/Snake, 1991/estimate/D"], "0.157");
}

#[test]
fn the_fall_chinook_posteriors() {
    let medians = [
        ("belief_d/median/a", 4.0, 0.03),
        ("belief_d/median/E", 0.56, 0.03),
        ("belief_d/median/D", 0.073, 0.007),
        ("belief_d/median/g", 0.75, 0.03),
        ("belief_s/high/median/STEP", 0.78, 0.03),
        ("belief_s/low/median/STEP", 0.21, 0.02),
    ];
    medians.into_iter().for_each(|(path, median, margin)| within(&RESULTS, path, median, margin));
    agree(
        &RESULTS,
        0.15,
        &[("belief_d/upper/D", 0.27), ("belief_s/high/upper/STEP", 1.39), ("belief_s/low/upper/STEP", 0.71)],
    );
}

#[test]
fn the_delta_model() {
    rounds_to("fall_delta/full", &["n", "df", "rss", "estimate/mean_mu"], "71 16 3.53869 0.597");
    rounds_to("spring_delta/full", &["n", "df", "rss", "estimate/delta/1990"], "91 64 19.36355 -2.416");
    rounds_to("study", &["m1/n", "m1/k", "m2/n", "m2/k", "m22/n", "m22/k"], "406 86 812 492 438 118");
    rounds_to("top", &["models", "mean_mu", "mean_a", "net"], "12 1.09 2.15 1.06");
}

/// The reference made slightly different assumptions about harvest and the passage models.
#[test]
fn the_decision_analysis() {
    rounds_to("futures/outcomes", &["Transport", "Drawdown"], "16 128");
    for (hypothesis, transport, drawdown) in [
        ("Improving (D1)", 0.95, 1.0),
        ("Harmless (D2)", 0.95, 0.99),
        ("Very harmful (D3)", 0.31, 1.0),
        ("Harmful (D4)", 0.65, 1.0),
    ] {
        within(
            &RESULTS,
            &format!("futures/actions/Transport/recovery/given/transport/{hypothesis}"),
            transport,
            0.04,
        );
        within(
            &RESULTS,
            &format!("futures/actions/Drawdown/recovery/given/transport/{hypothesis}"),
            drawdown,
            0.01,
        );
    }
}

#[test]
fn the_diagnoses_and_the_break_even() {
    let references = [
        ("Residuals kept", [0.87, 0.67, 0.19, 0.23, 0.81]),
        ("Passage of 1990 and 1991", [0.98, 0.99, 0.25, 0.79, 0.63]),
    ];
    for (projection, values) in references {
        for (column, value) in ["D1", "D2", "D3", "D4", "cut"].into_iter().zip(values) {
            within(&RESULTS, &format!("diagnoses/{projection}/{column}"), value, 0.06);
        }
    }
    within(&RESULTS, "level/improving/similar", 3.2, 0.3);
}
