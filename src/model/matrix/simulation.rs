//! A matrix model run year by year, with a changing environment, chance in births and deaths,
//! crowding, and individuals that are taken or added.

use libm::log;
use rand::RngExt;
use rand_distr::{Binomial, Distribution, Poisson};
use rayon::prelude::*;

use super::environment::{Environment, Weather};
use super::{Change, LifeCycle};
use crate::expr::{Graph, Tape, Term};
use crate::model::random::{Random, Seed};

/// Above this many individuals, chance in their separate fates is lost in rounding.
const CROWD: f64 = 1e12;

/// Numbers that are functions of the number in each stage, then of the count, and then of the year.
#[derive(Clone, Debug, Default)]
pub struct Feedback {
    pub graph: Graph,
    /// Each with the rate or the stage that it is for.
    pub terms: Vec<(usize, Term)>,
}

pub struct Simulation<'a> {
    pub cycle: &'a LifeCycle,
    /// For each rate, in an average year. Each run takes one of these lists at random.
    pub changes: Vec<Vec<Change>>,
    pub environment: Environment,
    /// Factors on rates.
    pub crowding: Feedback,
    /// Individuals taken from stages at the end of each year, and then those added.
    pub removals: Feedback,
    pub releases: Feedback,
    /// The rates that are probabilities.
    pub bounded: Vec<usize>,
    /// For each entry, whether it is reproduction. Given only when individuals are whole.
    pub births: Option<Vec<bool>>,
    pub start: Vec<f64>,
    /// What one individual of each stage adds to the count.
    pub weights: Vec<f64>,
    /// Reproductive values. A total weighted by them grows without transients.
    pub values: Vec<f64>,
    pub years: usize,
}

/// A rate or entry left its range in some year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfRange {
    Rate(usize),
    Entry(usize),
    /// The chances of leaving this stage alive add up to more than 1.
    Survival(usize),
    /// The number taken from this stage or added to it is negative or undefined.
    Transfer(usize),
}

pub struct Replicate {
    /// From year 0.
    pub counts: Vec<f64>,
    /// ln(final / first total) in the same environments, without crowding or individual chance.
    pub log_growth: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Multiplies a rate, by way of the two unknowns of its change.
fn scale(unknowns: &mut [f64], rate: usize, factor: f64) {
    unknowns[2 * rate] *= factor;
    unknowns[2 * rate + 1] *= factor;
}

/// One run, between its years.
struct Trajectory<'a> {
    simulation: &'a Simulation<'a>,
    /// Those of what moves in the life cycle, the crowding, the removals and the releases, each with its values.
    tapes: [(&'a Tape, Vec<f64>); 4],
    fates: Random,
    sizes: Vec<f64>,
    /// The structure that the environment alone would give, with a total reproductive value of 1.
    shape: Vec<f64>,
    next: Vec<f64>,
    room: Vec<f64>,
}

impl Trajectory<'_> {
    fn count(&self) -> f64 {
        dot(&self.sizes, &self.simulation.weights)
    }

    /// If individuals are whole, rounds up or down at random, which keeps the mean.
    fn whole(&mut self, size: f64) -> f64 {
        if self.simulation.births.is_some() { (size + self.fates.random::<f64>()).floor() } else { size }
    }

    /// Evaluates one of the feedbacks' tapes.
    fn feed(&mut self, which: usize, year: usize) {
        let count = self.count();
        self.room.clear();
        self.room.extend(self.sizes.iter().chain(&[count, year as f64]));
        let (tape, values) = &mut self.tapes[which];
        tape.evaluate(&self.room, values);
    }

    fn set_rates(&mut self, unknowns: &[f64]) -> Result<(), OutOfRange> {
        let (tape, values) = &mut self.tapes[0];
        self.simulation.evaluate(tape, unknowns, values)
    }

    /// The year's growth from its rates alone.
    fn grow_shape(&mut self) -> f64 {
        self.simulation.expected(&self.tapes[0].1, &self.shape, &mut self.next);
        let growth = dot(&self.next, &self.simulation.values);
        for (share, size) in self.shape.iter_mut().zip(&self.next) {
            *share = if growth > 0.0 { size / growth } else { 0.0 };
        }
        growth
    }

    fn crowd(&mut self, unknowns: &mut [f64], year: usize) -> Result<(), OutOfRange> {
        if self.simulation.crowding.terms.is_empty() {
            return Ok(());
        }
        self.feed(1, year);
        for &(rate, term) in &self.simulation.crowding.terms {
            scale(unknowns, rate, term.value(&self.tapes[1].1));
        }
        self.set_rates(unknowns)
    }

    fn breed_and_die(&mut self) -> Result<(), OutOfRange> {
        let values = &self.tapes[0].1;
        match &self.simulation.births {
            Some(births) => self.simulation.drawn(
                values,
                births,
                &self.sizes,
                &mut self.next,
                &mut self.room,
                &mut self.fates,
            )?,
            None => self.simulation.expected(values, &self.sizes, &mut self.next),
        }
        for (size, new) in self.sizes.iter_mut().zip(&self.next) {
            *size = new.min(1e200);
        }
        Ok(())
    }

    fn transfer(&mut self, year: usize) -> Result<(), OutOfRange> {
        let simulation = self.simulation;
        for (which, feedback, sign) in [(2, &simulation.removals, -1.0), (3, &simulation.releases, 1.0)] {
            if !feedback.terms.is_empty() {
                self.feed(which, year);
            }
            for &(stage, term) in &feedback.terms {
                let number = term.value(&self.tapes[which].1);
                if !(0.0..=f64::MAX).contains(&number) {
                    return Err(OutOfRange::Transfer(stage));
                }
                self.sizes[stage] = (self.sizes[stage] + sign * self.whole(number)).max(0.0);
            }
        }
        Ok(())
    }
}

impl Simulation<'_> {
    pub fn run(&self, replicates: usize, seed: Seed) -> Result<Vec<Replicate>, OutOfRange> {
        let seeds = ["environment", "catastrophes", "fates", "rates"].map(|name| seed.within(name));
        let mut tapes = [&self.cycle.graph, &self.crowding.graph, &self.removals.graph, &self.releases.graph]
            .map(Tape::new);
        let whole = tapes[0].clone();
        tapes[0] = whole.downstream(|unknown| self.moves(unknown / 2));
        let replicate = |at: usize| self.replicate(&whole, &tapes, seeds.map(|seed| seed.stream(at)));
        let all: Vec<_> = (0..replicates).into_par_iter().map(replicate).collect();
        all.into_iter().collect()
    }

    /// Whether a rate can differ from one year to the next.
    fn moves(&self, rate: usize) -> bool {
        self.environment.moves(rate) || self.crowding.terms.iter().any(|&(crowded, _)| crowded == rate)
    }

    fn replicate(
        &self,
        cycle: &Tape,
        tapes: &[Tape; 4],
        [ordinary, rare, fates, mut pick]: [Random; 4],
    ) -> Result<Replicate, OutOfRange> {
        let changes = &self.changes[pick.random_range(0..self.changes.len() as u32) as usize];
        let usual: Vec<f64> = changes.iter().flat_map(|change| [change.scale, change.shift]).collect();
        let average = self.cycle.values(changes);
        let means: Vec<f64> = self.cycle.rates.iter().map(|rate| rate.term.value(&average)).collect();
        let mut weather = Weather::new(&self.environment, means.len(), ordinary, rare);
        let mut run = Trajectory {
            simulation: self,
            tapes: tapes.each_ref().map(|tape| (tape, Vec::new())),
            fates,
            sizes: Vec::new(),
            shape: self.start.iter().map(|size| size / dot(&self.start, &self.values)).collect(),
            next: self.start.clone(),
            room: Vec::new(),
        };
        cycle.evaluate(&usual, &mut run.tapes[0].1);
        run.sizes = self.start.iter().map(|&size| run.whole(size)).collect();
        let mut replicate = Replicate { counts: Vec::with_capacity(self.years + 1), log_growth: 0.0 };
        replicate.counts.push(run.count());
        let mut unknowns = usual.clone();
        let mut factors = means.clone();
        for year in 1..=self.years {
            unknowns.copy_from_slice(&usual);
            weather.next_year(&means, &mut factors);
            for (rate, &factor) in factors.iter().enumerate() {
                scale(&mut unknowns, rate, factor);
            }
            run.set_rates(&unknowns)?;
            replicate.log_growth += log(run.grow_shape());
            run.crowd(&mut unknowns, year)?;
            run.breed_and_die()?;
            run.transfer(year)?;
            replicate.counts.push(run.count());
        }
        Ok(replicate)
    }

    fn evaluate(&self, cycle: &Tape, unknowns: &[f64], values: &mut Vec<f64>) -> Result<(), OutOfRange> {
        cycle.evaluate(unknowns, values);
        if let Some(&rate) = self
            .bounded
            .iter()
            .find(|&&rate| !(0.0..=1.0 + 1e-12).contains(&self.cycle.rates[rate].term.value(values)))
        {
            return Err(OutOfRange::Rate(rate));
        }
        let wrong =
            self.cycle.entries.iter().position(|(.., term)| !(0.0..=f64::MAX).contains(&term.value(values)));
        wrong.map_or(Ok(()), |entry| Err(OutOfRange::Entry(entry)))
    }

    fn expected(&self, values: &[f64], sizes: &[f64], next: &mut [f64]) {
        next.fill(0.0);
        for &(to, from, term) in self.cycle.entries.iter() {
            next[to] += term.value(values) * sizes[from];
        }
    }

    /// Births are Poisson. The survivors of a stage are multinomial, drawn as a chain of binomials.
    fn drawn(
        &self,
        values: &[f64],
        births: &[bool],
        sizes: &[f64],
        next: &mut [f64],
        left: &mut Vec<f64>,
        random: &mut Random,
    ) -> Result<(), OutOfRange> {
        next.fill(0.0);
        // For each stage: the individuals with no fate yet, and the probability not yet used.
        left.clear();
        left.extend(sizes.iter().flat_map(|&size| [size, 1.0]));
        for (&(to, from, term), &is_birth) in self.cycle.entries.iter().zip(births) {
            let rate = term.value(values);
            if is_birth {
                let mean = rate * sizes[from];
                next[to] += if mean > CROWD {
                    mean.round()
                } else {
                    Poisson::new(mean).map_or(0.0, |poisson| poisson.sample(random))
                };
                continue;
            }
            let waiting = left[2 * from];
            let unused = left[2 * from + 1];
            if rate > unused + 1e-9 {
                return Err(OutOfRange::Survival(from));
            }
            let chance = (rate / unused).min(1.0);
            let survivors = if waiting > CROWD {
                (waiting * chance).round()
            } else {
                Binomial::new(waiting as u64, chance).map_or(0, |binomial| binomial.sample(random)) as f64
            };
            next[to] += survivors;
            (left[2 * from], left[2 * from + 1]) = (waiting - survivors, unused - rate);
        }
        Ok(())
    }
}
