//! The tuned path against a plain one.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::vector::{Held, Instructions, LANES, Portable};
use super::*;
use crate::expr::{Operator, Term, Unary};
use crate::stats::{assert_close, mean_and_variance};

fn pick(study: &Study, source: usize, replicate: usize, year: usize) -> f64 {
    study.samples[source].stream(replicate).random_iter().nth(year).unwrap()
}

fn deviate(study: &Study, source: usize, replicate: usize, year: usize) -> f64 {
    let (seed, rho) = study.noises[source];
    let shocks = seed.stream(replicate).sample_iter::<f64, _>(StandardNormal).take(year + 1);
    shocks.reduce(|last, shock| rho * last + (1.0 - rho * rho).sqrt() * shock).unwrap()
}

const HISTORY: usize = 4;
const YEARS: usize = 40;

fn study() -> Study {
    let measure = |summary, threshold, years: Range<usize>| Measure {
        threshold,
        years: HISTORY + years.start..HISTORY + years.end,
        summary,
    };
    Study {
        history: vec![300.0, 150.0, 420.0, 260.0],
        years: YEARS,
        ages: vec![(2, 0.2), (3, 0.5), (4, 0.3)],
        schedules: vec![vec![(0.0, 0.1), (500.0, 0.3), (1500.0, 0.6)], vec![(0.0, 0.2)]],
        columns: vec![(0..50).map(|at| 0.8 + 0.02 * f64::from(at)).collect(), vec![0.5, 0.9, 0.7]],
        samples: vec![Seed::new("rows")],
        noises: vec![(Seed::new("noise"), 0.5)],
        measures: vec![
            measure(Summary::EachYear, 300.0, 0..24),
            measure(Summary::EveryYear, 100.0, 5..15),
            measure(Summary::Mean, 400.0, 30..40),
            measure(Summary::GeometricMean, 350.0, 20..28),
            measure(Summary::GeometricMean, 300.0, 2..39),
        ],
        replicates: 301,
        fans: vec![vec![(0, 1.0), (2, 3.0)]],
    }
}

/// A Ricker stock whose survival rises by `gain` from year `from`.
fn future(batch: &mut Batch, (schedule, from, gain): (usize, usize, f64)) -> Future {
    let mut outcome = Future { schedule, years: Vec::new() };
    for year in 0..HISTORY + YEARS {
        let [a, survival, noise, spawners, harvest] =
            std::array::from_fn(|at| Term::Node((5 * year + at) as u32));
        let graph = &mut batch.graph;
        let crowding = graph.binary(Operator::Multiply, spawners, Term::Constant(-0.001));
        let exponent = graph.reduce(Operator::Add, &[a, noise, crowding]);
        let per_spawner = graph.unary(Unary::Exp, exponent);
        let recruits = graph.reduce(Operator::Multiply, &[spawners, per_spawner, survival]);
        let after = Term::Constant(if year >= from { 0.6 + gain } else { 0.6 });
        outcome.years.push(Year {
            before: Term::Constant(0.9),
            harvest,
            after,
            supplement: Term::Constant(20.0),
            recruits,
        });
    }
    outcome
}

/// One replicate of one outcome, a number at a time, with libm's exponential.
fn plain(study: &Study, batch: &Batch, outcome: &Future, replicate: usize) -> Vec<f64> {
    let mut wild = Vec::new();
    let mut recruits = Vec::<f64>::new();
    for (at, year) in outcome.years.iter().enumerate() {
        let value = |term: Term, run: f64, spawners: f64| {
            let input = |input: &Supplied| match *input {
                Supplied::Draw { column } => study.drawn(column, replicate),
                Supplied::Sample { source, column, year } if year == at => {
                    study.columns[column][(pick(study, source, replicate, year) * 3.0) as usize]
                }
                Supplied::Noise { source, year } if year == at => deviate(study, source, replicate, year),
                Supplied::Scheduled(_) => study.schedules[outcome.schedule]
                    .iter()
                    .rfind(|step| run >= step.0)
                    .map_or(0.0, |step| step.1),
                Supplied::Spawners(_) => spawners,
                _ => 0.0,
            };
            term.value(&batch.graph.values(&batch.inputs.iter().map(input).collect::<Vec<_>>()))
        };
        wild.push(study.history.get(at).copied().unwrap_or_else(|| {
            let run = study.ages.iter().map(|&(age, share)| share * recruits[at - age]).sum::<f64>()
                * year.before.value(&[]);
            run * (1.0 - value(year.harvest, run, 0.0)) * year.after.value(&[])
        }));
        recruits.push(value(year.recruits, 0.0, wild[at] + year.supplement.value(&[])));
    }
    wild
}

fn plain_score(measure: &Measure, wild: &[f64]) -> f64 {
    let mean = |of: &dyn Fn(f64) -> f64| {
        wild[measure.years.clone()].iter().map(|&wild| of(wild)).sum::<f64>() / measure.years.len() as f64
    };
    match measure.summary {
        Summary::EachYear => mean(&|wild| f64::from(wild > measure.threshold)),
        Summary::EveryYear => f64::from(mean(&|wild| f64::from(wild <= measure.threshold)) == 0.0),
        Summary::Mean => f64::from(mean(&|wild| wild) > measure.threshold),
        Summary::GeometricMean => f64::from(libm::exp(mean(&libm::log)) > measure.threshold),
    }
}

/// `count` outcomes from the `first`, out of three that repeat. The first two part in the twelfth year.
fn batch(first: usize, count: usize) -> Batch {
    let mut batch = Batch::new();
    for year in 0..HISTORY + YEARS {
        batch.input(Supplied::Draw { column: 0 });
        batch.input(Supplied::Sample { source: 0, column: 1, year });
        batch.input(Supplied::Noise { source: 0, year });
        batch.input(Supplied::Spawners(year));
        batch.input(Supplied::Scheduled(year));
    }
    for at in first..first + count {
        let future = future(&mut batch, [(0, 12, 0.0), (0, 12, 0.3), (1, 20, 0.3)][at % 3]);
        batch.add(future);
    }
    batch
}

fn project(count: usize, in_batch: usize) -> Projection {
    study().project(count, |first| Ok::<_, ()>(batch(first, in_batch))).unwrap().unwrap()
}

#[test]
fn the_tuned_path_agrees_with_a_plain_one() {
    let study = study();
    let batch = batch(0, 3);
    let tuned = project(3, 3);
    for (at, outcome) in batch.futures.iter().enumerate() {
        let runs: Vec<Vec<f64>> =
            (0..study.replicates).map(|replicate| plain(&study, &batch, outcome, replicate)).collect();
        for (measure, score) in study.measures.iter().zip(&tuned.scores[at]) {
            let (mean, variance) =
                mean_and_variance(&runs.iter().map(|wild| plain_score(measure, wild)).collect::<Vec<_>>());
            assert!(mean > 0.02 && mean < 0.98, "{measure:?} tells nothing at {mean}");
            assert!(
                (score.mean - mean).abs() < 1e-12 && (score.error - (variance / 301.0).sqrt()).abs() < 1e-12,
                "{measure:?}"
            );
        }
        for (replicate, wild) in
            runs.iter().enumerate().filter(|(replicate, _)| study.shown(0, *replicate) == at)
        {
            assert_close(tuned.fans[0][YEARS - 1][replicate], wild[HISTORY + YEARS - 1], 1e-9);
        }
    }
    let share = (0..1000).filter(|&replicate| study.shown(0, replicate) == 2).count();
    assert!((745..=755).contains(&share));
}

#[test]
fn every_instruction_set_and_thread_count_gives_the_same_bits() {
    let study = study();
    let program = Program::new(&study, batch(0, 3), 0);
    let run = |instructions| {
        let parts = machine::run(&study, &program, instructions);
        let scores = [0, 1, 2].map(|outcome| study.scores(&parts, outcome));
        let mut lines: Vec<_> = parts.into_iter().flat_map(|part| part.lines).collect();
        lines.sort_by_key(|line| (line.fan, line.replicate));
        (scores, lines)
    };
    let portable = run(Instructions::Portable);
    for (instructions, threads) in Instructions::available().into_iter().zip([3, 1, 2]) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| run(instructions)), portable, "{instructions:?}");
    }
}

#[test]
fn an_outcome_scores_the_same_in_any_batch() {
    let few = project(3, 1);
    let many = project(20, 10);
    assert!(many.scores.chunks(3).all(|scores| *scores == few.scores[..scores.len()]));
    assert_eq!(many.fans, few.fans);
}

#[test]
fn an_outcome_that_repeats_another_costs_only_its_scores() {
    let study = Study { fans: Vec::new(), ..study() };
    let steps = |count| Program::new(&study, batch(0, count), 0).code.steps.len();
    assert!(steps(4) - steps(3) < 5 * study.measures.len());
}

#[test]
fn registers_do_not_grow_with_the_years() {
    assert!(Program::new(&study(), batch(0, 1), 0).code.registers < 30);
}

#[test]
fn the_exponential_is_accurate_over_its_whole_range() {
    let exp = |x: f64| {
        let mut lanes = [0.0; LANES];
        Held::<Portable>::splat(x).exp().store(&mut lanes);
        lanes[0]
    };
    for x in (-7000..7000).map(|tenths| f64::from(tenths) * 0.1003) {
        assert_close(exp(x), libm::exp(x), 2e-14);
    }
    assert!(exp(f64::NAN).is_nan() && exp(800.0).is_infinite() && exp(f64::NEG_INFINITY) < 1e-300);
}
