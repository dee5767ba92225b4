//! `decision-analysis` and `regression-tree`.

use crate::harness::*;

fn analysis(options: &str) -> Project {
    let project = Project::new(&directive(
        "decision-analysis",
        &format!("id: x\nhistory: {{data: data/past.csv}}\n{options}"),
    ));
    project.write("data/past.csv", "year,spawners\n1999,100\n2000,200\n");
    project
}

/// With 10 hatchery fish the past broods leave 220 and 420 recruits. In 2001 half of each returns,
/// 160 reach the river, a quarter are caught and 60 spawn. Their 140 recruits make the run of 2002
/// 140, too few to fish, so 70 spawn. In 2003 it is (160 + 140) / 8 = 37.5.
#[test]
fn a_deterministic_projection_is_as_worked_by_hand() {
    let brackets = [
        ("1", "each-year", 60.0),
        ("2", "each-year", 70.0),
        ("3", "each-year", 37.5),
        ("[1, 3]", "every-year", 37.5),
        ("[1, 2]", "mean", 65.0),
        ("[1, 2]", "geometric-mean", 64.807),
    ];
    let mut options = "years: 3\nages: {1: 0.5, 2: 0.5}\nrecruits: 2 * spawners\nsupplement: 10\nbefore_harvest: 0.5
schedule: {data: data/plan.csv}\nharvest: scheduled\nafter_harvest: 0.5\nactions: {a: {}}\nshow: none\nmeasures:\n".to_owned();
    for (at, (years, of, value)) in brackets.iter().enumerate() {
        for (side, shift) in [("under", -0.01), ("over", 0.01)] {
            options += &format!("  {side}{at}: {{above: {}, years: {years}, of: {of}}}\n", value + shift);
        }
    }
    let project = analysis(&options);
    let results = project.write("data/plan.csv", "from,rate\n0,0\n150,0.25\n").results();
    for at in 0..brackets.len() {
        within(&results, &format!("x/actions/a/under{at}/mean"), 1.0, 0.0);
        within(&results, &format!("x/actions/a/over{at}/mean"), 0.0, 0.0);
    }
}

const PLAIN: &str =
    "years: 4\nages: {1: 1}\nactions: {a: {}, b: {}}\nmeasures: {up: {above: 119, years: [1, 4]}}\n";

/// The runs are 200, 160, 120 and 120, and so the spawners 160, 120, 120 and 120. Under `b` a fifth goes every year.
#[test]
fn a_harvest_may_be_any_formula_of_the_run_and_the_schedule() {
    let harvest = "recruits: spawners\nschedule: {data: data/plan.csv}\n\
                   harvest: 'if(action == \"b\", 0.2, if(run > 150, scheduled, 0))'";
    let project = analysis(&(PLAIN.to_owned() + harvest));
    let results = project.write("data/plan.csv", "from,rate\n0,0.25\n180,0.2\n").results();
    agree(&results, 0.0, &[("x/actions/a/up/mean", 1.0), ("x/actions/b/up/mean", 0.5)]);
}

#[test]
fn a_year_cannot_rest_on_later_ones_and_the_first_impossible_year_is_named() {
    let with = |recruits: &str| analysis(&format!("{PLAIN}recruits: '{recruits}'"));
    with("spawners * 150 / mean(spawners)").refuses("over all its years");
    with("spawners - if(action == \"b\", 90, 10)")
        .refuses("the spawners of 2003 are negative or undefined under b");
}

const WAGER: &str = "years: 1\nages: {1: 1}\nrecruits: spawners * if(bet == truth, 2, 0.5)
actions: {left: {bet: 1}, right: {bet: 2}}
uncertainties:
  side: {hypotheses: {one: {truth: 1, weight: 3}, two: {truth: 2}}}
  idle: {when: action == \"right\", hypotheses: {p: {}, q: {}, r: {}}}
measures: {up: {above: 200, years: 1}}
variants: {rigged: {set: {truth: 2}}}";

#[test]
fn weights_regret_and_the_value_of_information_are_as_worked_by_hand() {
    let results = analysis(WAGER).results();
    let expected = [
        ("outcomes/left", 2.0),
        ("outcomes/right", 6.0),
        ("actions/left/up/mean", 0.75),
        ("actions/right/up/mean", 0.25),
        ("actions/right/up/given/side/two", 1.0),
        ("actions/left/up/regret", 0.25),
        ("actions/left/up/max_regret", 1.0),
        ("information/up/side", 0.25),
        ("information/up/idle", 0.0),
        ("variants/rigged/actions/right/up/mean", 1.0),
    ];
    expected.into_iter().for_each(|(path, value)| within(&results, &format!("x/{path}"), value, 1e-12));
}

#[test]
fn chance_has_its_stated_distribution_at_any_thread_count() {
    let project = analysis(
        "years: 2\nages: {1: 1}\nreplicates: 40000\nnoise: {z: 0.5}
resample: {flow: {data: data/flows.csv}}\ndraws: {data: data/draws.csv}
recruits: spawners * factor
actions: {noisy: {factor: exp(z)}, resampled: {factor: flow.f}, drawn: {factor: g}}
measures: {up: {above: 200 * exp(1), years: 2}}",
    );
    project.write("data/flows.csv", "f\n1\n2\n").write("data/draws.csv", "g\n1\n2\n");
    let results = project.results();
    // Two deviates that correlate by 0.5 sum to N(0, 3), which exceeds 1 with the probability 0.2819.
    within(&results, "x/actions/noisy/up/mean", 0.2819, 0.007);
    // Doubling twice takes two good years, but only one good draw.
    within(&results, "x/actions/resampled/up/mean", 0.25, 0.007);
    within(&results, "x/actions/drawn/up/mean", 0.5, 0.008);
    agree(&results, 0.01, &[("x/error", (0.25_f64 / 40000.0).sqrt())]);
    let before = project.read("site/results.json");
    project.run("build --jobs 1").exits(0);
    assert_eq!(project.read("site/results.json"), before);
}

#[test]
fn mistakes_in_an_analysis_are_refused() {
    analysis(&WAGER.replace("{1: 1}", "{5: 1}")).refuses("history");
    analysis(&WAGER.replace("bet == truth", "bet == truht")).refuses("truth");
    analysis(&format!("{WAGER}\nreplicates: 900000000000")).run("build").exits(2);
}

#[test]
fn a_tree_splits_first_on_what_matters_most() {
    // About the mean of 6, `g` accounts for 200 of the 208 and `size` for the other 8.
    let rows = "g,size,y\na,1,0\na,2,0\na,3,2\na,4,2\nb,1,10\nb,2,10\nb,3,12\nb,4,12\n";
    let project = Project::of("regression-tree", "response: y\nfactors: [size, g]\nmin_split: 2", rows);
    let expected = [
        ("x/share/g", 200.0 / 208.0),
        ("x/share/size", 8.0 / 208.0),
        ("x/nodes/2/mean", 1.0),
        ("x/nodes/7/mean", 12.0),
    ];
    agree(&project.results(), 1e-12, &expected);
    project.replace("chapters/a.md", "min_split: 2", "min_split: 2\ncp: 0.02");
    agree(&project.results(), 1e-12, &[("x/r2", 200.0 / 208.0)]);
}
