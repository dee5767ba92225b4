//! Several runs of a simulation, taken through the years side by side.
//!
//! They share the work of walking the model's arithmetic. Each has its own random streams, so its
//! numbers do not depend on the others.

use std::ops::Range;

use libm::log;
use rand::RngExt;

use super::environment::Weather;
use super::fate::{self, Survivors};
use super::simulation::{Feedback, OutOfRange, Replicate, Simulation, Tapes};
use crate::expr::Tape;
use crate::model::random::{Random, Seed};

pub const RUNS: usize = 16;

/// A number for each run.
type Each = [f64; RUNS];

/// What one run has to itself.
struct Run<'a> {
    weather: Weather<'a>,
    fates: Random,
    /// Each rate's mean in the first year.
    means: Vec<f64>,
    result: Replicate,
    /// The first; nothing is drawn for the run after it.
    fault: Option<OutOfRange>,
}

pub struct Bundle<'a> {
    simulation: &'a Simulation<'a>,
    tapes: &'a Tapes,
    /// The last bundle has fewer than [`RUNS`].
    runs: Vec<Run<'a>>,
    /// The life cycle's unknowns in an average year, and in this one.
    usual: Vec<Each>,
    unknowns: Vec<Each>,
    /// Of every term of the life cycle.
    values: Vec<Each>,
    /// Likewise for the crowding, the removals and the releases.
    feedback_values: [Vec<Each>; 3],
    /// By stage.
    sizes: Vec<Each>,
    /// The structure that the environment alone would give, with a total reproductive value of 1.
    shape: Vec<Each>,
    /// Room to work in.
    next: Vec<Each>,
    room: Vec<Each>,
    factors: Vec<f64>,
}

#[inline(always)]
fn update(numbers: &mut Each, others: &Each, function: impl Fn(f64, f64) -> f64) {
    for run in 0..RUNS {
        numbers[run] = function(numbers[run], others[run]);
    }
}

fn weighted_sum(sizes: &[Each], weights: &[f64]) -> Each {
    let mut total = [-0.0; RUNS];
    for (size, weight) in sizes.iter().zip(weights) {
        update(&mut total, size, |total, size| total + size * weight);
    }
    total
}

/// Multiplies a rate, by way of the two unknowns of its change.
fn scale(unknowns: &mut [Each], rate: usize, run: usize, factor: f64) {
    unknowns[2 * rate][run] *= factor;
    unknowns[2 * rate + 1][run] *= factor;
}

/// Gives `fault` to each run whose number is not from 0 to `most`, unless it has one.
#[inline(always)]
fn check(runs: &mut [Run<'_>], numbers: Each, most: f64, fault: OutOfRange) {
    let is_in_range = |number: f64| (number >= 0.0) & (number <= most);
    if numbers.iter().fold(true, |all, &number| all & is_in_range(number)) {
        return;
    }
    for (run, number) in runs.iter_mut().zip(numbers) {
        if !is_in_range(number) {
            run.fault.get_or_insert(fault);
        }
    }
}

impl Run<'_> {
    /// If individuals are whole, rounds up or down at random, which keeps the mean.
    fn whole(&mut self, simulation: &Simulation<'_>, size: f64) -> f64 {
        if simulation.births.is_some() { (size + self.fates.random::<f64>()).floor() } else { size }
    }
}

/// A draw for each run that has no fault.
fn draw_each(runs: &mut [Run<'_>], draw: impl Fn(usize, &mut Random) -> f64) -> Each {
    let mut drawn = [0.0; RUNS];
    for (at, run) in runs.iter_mut().enumerate().filter(|(_, run)| run.fault.is_none()) {
        drawn[at] = draw(at, &mut run.fates);
    }
    drawn
}

/// All are made ready before any is drawn, since that work has no branches to wait on.
fn draw_survivors(runs: &mut [Run<'_>], waiting: &Each, chances: &Each) -> Each {
    let mut ready = [Survivors::Certain(0.0); RUNS];
    for at in 0..runs.len() {
        ready[at] = Survivors::new(waiting[at], chances[at]);
    }
    draw_each(runs, |at, random| ready[at].draw(random))
}

impl<'a> Bundle<'a> {
    pub fn new(
        simulation: &'a Simulation<'a>,
        tapes: &'a Tapes,
        seed: Seed,
        replicates: Range<usize>,
    ) -> Self {
        let Simulation { cycle, start, .. } = simulation;
        let seeds = ["environment", "catastrophes", "fates", "rates"].map(|name| seed.within(name));
        let mut usual = vec![[0.0; RUNS]; 2 * cycle.rates.len()];
        let mut runs = Vec::new();
        for (at, replicate) in replicates.enumerate() {
            let [ordinary, rare, fates, mut pick] = seeds.map(|seed| seed.stream(replicate));
            let changes = &simulation.changes[pick.random_range(0..simulation.changes.len() as u32) as usize];
            for (rate, change) in changes.iter().enumerate() {
                usual[2 * rate][at] = change.scale;
                usual[2 * rate + 1][at] = change.shift;
            }
            let weather = Weather::new(&simulation.environment, cycle.rates.len(), ordinary, rare);
            let result = Replicate { counts: Vec::with_capacity(simulation.years + 1), log_growth: 0.0 };
            runs.push(Run { weather, fates, means: Vec::new(), result, fault: None });
        }
        let sizes: Vec<Each> = start.iter().map(|&size| [size; RUNS]).collect();
        let worth = weighted_sum(&sizes, &simulation.values)[0];
        Self {
            simulation,
            tapes,
            runs,
            unknowns: usual.clone(),
            usual,
            values: Vec::new(),
            feedback_values: Default::default(),
            shape: start.iter().map(|size| [size / worth; RUNS]).collect(),
            next: sizes.clone(),
            sizes,
            room: Vec::new(),
            factors: vec![1.0; cycle.rates.len()],
        }
    }

    pub fn run(mut self) -> Vec<Result<Replicate, OutOfRange>> {
        self.start();
        self.record();
        for year in 1..=self.simulation.years {
            self.draw_rates();
            self.grow_shape();
            self.crowd(year);
            self.breed_and_die();
            self.transfer(year);
            self.record();
        }
        self.runs.into_iter().map(|run| run.fault.map_or(Ok(run.result), Err)).collect()
    }

    fn start(&mut self) {
        self.tapes.cycle.evaluate_each(&self.usual, &mut self.values);
        let rates = &self.simulation.cycle.rates;
        for (at, run) in self.runs.iter_mut().enumerate() {
            run.means = rates.iter().map(|rate| rate.term.each_value(&self.values)[at]).collect();
            for size in &mut self.sizes {
                size[at] = run.whole(self.simulation, size[at]);
            }
        }
    }

    fn record(&mut self) {
        let counts = weighted_sum(&self.sizes, &self.simulation.weights);
        for (run, count) in self.runs.iter_mut().zip(counts) {
            run.result.counts.push(count);
        }
    }

    fn draw_rates(&mut self) {
        for &rate in &self.tapes.moving_rates {
            self.unknowns[2 * rate] = self.usual[2 * rate];
            self.unknowns[2 * rate + 1] = self.usual[2 * rate + 1];
        }
        for (at, run) in self.runs.iter_mut().enumerate() {
            run.weather.next_year(&run.means, &mut self.factors);
            for &rate in &self.tapes.moving_rates {
                scale(&mut self.unknowns, rate, at, self.factors[rate]);
            }
        }
        self.set_rates();
    }

    fn set_rates(&mut self) {
        let Simulation { cycle, bounded, .. } = self.simulation;
        self.tapes.moving.evaluate_each(&self.unknowns, &mut self.values);
        for &rate in bounded {
            let values = cycle.rates[rate].term.each_value(&self.values);
            check(&mut self.runs, values, 1.0 + 1e-12, OutOfRange::Rate(rate));
        }
        for (entry, (.., term)) in cycle.entries.iter().enumerate() {
            check(&mut self.runs, term.each_value(&self.values), f64::MAX, OutOfRange::Entry(entry));
        }
    }

    /// Fills `next` with what this year's matrix makes of `sizes`.
    fn expected(simulation: &Simulation<'_>, values: &[Each], sizes: &[Each], next: &mut [Each]) {
        next.fill([0.0; RUNS]);
        for &(to, from, term) in &simulation.cycle.entries {
            let mut arrivals = term.each_value(values);
            update(&mut arrivals, &sizes[from], |rate, size| rate * size);
            update(&mut next[to], &arrivals, |total, more| total + more);
        }
    }

    /// Records the year's growth from its rates alone.
    fn grow_shape(&mut self) {
        Self::expected(self.simulation, &self.values, &self.shape, &mut self.next);
        let growth = weighted_sum(&self.next, &self.simulation.values);
        for (share, size) in self.shape.iter_mut().zip(&self.next) {
            *share = *size;
            update(share, &growth, |size, growth| if growth > 0.0 { size / growth } else { 0.0 });
        }
        for (run, growth) in self.runs.iter_mut().zip(growth) {
            run.result.log_growth += log(growth);
        }
    }

    /// Works out a feedback at the present sizes, into `feedback_values[which]`.
    fn feed(&mut self, feedback: &Feedback, tape: &Tape, which: usize, year: usize) {
        if feedback.terms.is_empty() {
            return;
        }
        self.room.clone_from(&self.sizes);
        self.room.push(weighted_sum(&self.sizes, &self.simulation.weights));
        self.room.push([year as f64; RUNS]);
        tape.evaluate_each(&self.room, &mut self.feedback_values[which]);
    }

    fn crowd(&mut self, year: usize) {
        let crowding = &self.simulation.crowding;
        if crowding.terms.is_empty() {
            return;
        }
        self.feed(crowding, &self.tapes.crowding, 0, year);
        for &(rate, term) in &crowding.terms {
            for (run, factor) in term.each_value(&self.feedback_values[0]).into_iter().enumerate() {
                scale(&mut self.unknowns, rate, run, factor);
            }
        }
        self.set_rates();
    }

    fn breed_and_die(&mut self) {
        match &self.simulation.births {
            Some(births) => self.draw_fates(births),
            None => Self::expected(self.simulation, &self.values, &self.sizes, &mut self.next),
        }
        for (size, new) in self.sizes.iter_mut().zip(&self.next) {
            update(size, new, |_, new| if new < 1e200 { new } else { 1e200 });
        }
    }

    /// Births are Poisson. The survivors of a stage are multinomial, drawn as a chain of binomials.
    fn draw_fates(&mut self, births: &[bool]) {
        self.next.fill([0.0; RUNS]);
        // For each stage: the individuals with no fate yet, and the probability not yet used.
        self.room.clone_from(&self.sizes);
        self.room.resize(2 * self.sizes.len(), [1.0; RUNS]);
        let (waiting, unused) = self.room.split_at_mut(self.sizes.len());
        for (&(to, from, term), &is_birth) in self.simulation.cycle.entries.iter().zip(births) {
            let rates = term.each_value(&self.values);
            let drawn = if is_birth {
                draw_each(&mut self.runs, |at, random| fate::births(rates[at] * self.sizes[from][at], random))
            } else {
                let waiting = &mut waiting[from];
                let unused = &mut unused[from];
                let mut is_over = rates;
                update(&mut is_over, unused, |rate, unused| f64::from(rate > unused + 1e-9));
                check(&mut self.runs, is_over, 0.0, OutOfRange::Survival(from));
                let mut chances = rates;
                update(&mut chances, unused, |rate, unused| (rate / unused).min(1.0));
                let survivors = draw_survivors(&mut self.runs, waiting, &chances);
                update(waiting, &survivors, |waiting, survivors| waiting - survivors);
                update(unused, &rates, |unused, rate| unused - rate);
                survivors
            };
            update(&mut self.next[to], &drawn, |total, more| total + more);
        }
    }

    fn transfer(&mut self, year: usize) {
        let simulation = self.simulation;
        let removals = (&simulation.removals, &self.tapes.removals, -1.0);
        let releases = (&simulation.releases, &self.tapes.releases, 1.0);
        for (which, (feedback, tape, sign)) in [(1, removals), (2, releases)] {
            self.feed(feedback, tape, which, year);
            for &(stage, term) in &feedback.terms {
                let numbers = term.each_value(&self.feedback_values[which]);
                check(&mut self.runs, numbers, f64::MAX, OutOfRange::Transfer(stage));
                for ((run, size), number) in self.runs.iter_mut().zip(&mut self.sizes[stage]).zip(numbers) {
                    *size = (*size + sign * run.whole(simulation, number)).max(0.0);
                }
            }
        }
    }
}
