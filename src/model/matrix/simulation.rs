//! A matrix model run year by year, with a changing environment, chance in births and deaths,
//! and crowding.

use libm::{exp, log};
use rand::RngExt;
use rand_distr::{Beta, Binomial, Distribution, Poisson, StandardNormal};
use rayon::prelude::*;

use super::{Change, LifeCycle};
use crate::expr::{Graph, Tape, Term};
use crate::model::random::{Random, Seed};

/// Above this many individuals, chance in their separate fates is lost in rounding.
const CROWD: f64 = 1e12;

/// How one rate differs from year to year. Each gives a factor whose mean is 1.
#[derive(Clone, Copy, Debug)]
pub enum Variation {
    /// With this standard deviation on the log scale.
    Lognormal(f64),
    /// For a probability with this mean.
    Beta(Beta<f64>, f64),
}

impl Variation {
    pub fn lognormal(cv: f64) -> Self {
        Self::Lognormal(libm::log1p(cv * cv).sqrt())
    }

    /// `None` if no probability with this mean can vary so much.
    pub fn beta(mean: f64, cv: f64) -> Option<Self> {
        let size = (1.0 - mean) / (mean * cv * cv) - 1.0;
        Beta::new(mean * size, (1.0 - mean) * size).ok().map(|beta| Self::Beta(beta, mean))
    }

    fn draw(self, random: &mut Random) -> f64 {
        match self {
            Self::Lognormal(sigma) => {
                exp(sigma * random.sample::<f64, _>(StandardNormal) - 0.5 * sigma * sigma)
            }
            Self::Beta(beta, mean) => beta.sample(random) / mean,
        }
    }
}

/// Factors on some rates, as functions of the number in each stage and then of the count.
#[derive(Clone, Debug, Default)]
pub struct Crowding {
    pub graph: Graph,
    pub factors: Vec<(usize, Term)>,
}

pub struct Simulation<'a> {
    pub cycle: &'a LifeCycle,
    /// For each rate, in an average year.
    pub changes: Vec<Change>,
    pub variation: Vec<(usize, Variation)>,
    pub crowding: Crowding,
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
}

pub struct Replicate {
    /// From year 0.
    pub counts: Vec<f64>,
    /// ln(final / first total) in the same environments, without crowding or individual chance.
    pub log_growth: f64,
}

impl Simulation<'_> {
    pub fn run(&self, replicates: usize, seed: Seed) -> Result<Vec<Replicate>, OutOfRange> {
        let (environment, fates) = (seed.within("environment"), seed.within("fates"));
        let tapes = [&self.cycle.graph, &self.crowding.graph].map(Tape::new);
        let replicate = |at: usize| self.replicate(&tapes, environment.stream(at), fates.stream(at));
        let all: Vec<_> = (0..replicates).into_par_iter().map(replicate).collect();
        all.into_iter().collect()
    }

    fn replicate(
        &self,
        [cycle, crowding]: &[Tape; 2],
        mut environment: Random,
        mut fates: Random,
    ) -> Result<Replicate, OutOfRange> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let whole =
            |size: &f64| if self.births.is_some() { (size + fates.random::<f64>()).floor() } else { *size };
        let mut sizes: Vec<f64> = self.start.iter().map(whole).collect();
        let mut shape: Vec<f64> =
            self.start.iter().map(|size| size / dot(&self.start, &self.values)).collect();
        let mut replicate = Replicate { counts: Vec::with_capacity(self.years + 1), log_growth: 0.0 };
        replicate.counts.push(dot(&sizes, &self.weights));
        let usual: Vec<f64> = self.changes.iter().flat_map(|change| [change.scale, change.shift]).collect();
        let (mut unknowns, mut next) = (usual.clone(), sizes.clone());
        let [mut values, mut factors, mut scratch] = [Vec::new(), Vec::new(), Vec::new()];
        let scale = |unknowns: &mut [f64], rate: usize, factor: f64| {
            unknowns[2 * rate..][..2].iter_mut().for_each(|part| *part *= factor)
        };
        for year in 0..self.years {
            unknowns.copy_from_slice(&usual);
            self.variation
                .iter()
                .for_each(|&(rate, variation)| scale(&mut unknowns, rate, variation.draw(&mut environment)));
            self.evaluate(cycle, &unknowns, &mut values)?;
            self.expected(&values, &shape, &mut next);
            let growth = dot(&next, &self.values);
            replicate.log_growth += log(growth);
            shape
                .iter_mut()
                .zip(&next)
                .for_each(|(share, size)| *share = if growth > 0.0 { size / growth } else { 0.0 });
            if !self.crowding.factors.is_empty() {
                sizes.push(replicate.counts[year]);
                crowding.evaluate(&sizes, &mut factors);
                sizes.pop();
                self.crowding
                    .factors
                    .iter()
                    .for_each(|&(rate, term)| scale(&mut unknowns, rate, term.value(&factors)));
                self.evaluate(cycle, &unknowns, &mut values)?;
            }
            match &self.births {
                Some(births) => self.drawn(&values, births, &sizes, &mut next, &mut scratch, &mut fates)?,
                None => self.expected(&values, &sizes, &mut next),
            }
            sizes.iter_mut().zip(&next).for_each(|(size, new)| *size = new.min(1e200));
            replicate.counts.push(dot(&sizes, &self.weights));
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
        self.cycle.entries.iter().for_each(|&(to, from, term)| next[to] += term.value(values) * sizes[from]);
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
            let (waiting, unused) = (left[2 * from], left[2 * from + 1]);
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
