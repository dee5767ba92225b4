//! The replicates that are run together: their random draws, and what is kept of their results.

use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::batch::Supplied;
use super::powers::Powers;
use super::program::Program;
use super::vector::{LANES, Lanes};
use super::{FAN_REPLICATES, Impossible, Study};

/// One replicate's line in a fan.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub fan: usize,
    pub replicate: usize,
    /// By projected year.
    pub spawners: Vec<f64>,
}

/// The results of some blocks.
pub struct Totals {
    /// For each outcome and measure, the sums of the points and of their squares. These are whole
    /// numbers, so the order in which blocks are added up cannot change them.
    pub points: Vec<[f64; 2]>,
    pub lines: Vec<Line>,
    pub fault: Impossible,
}

pub struct Block<'a> {
    study: &'a Study,
    program: &'a Program,
    replicates: Range<usize>,
    /// By source and then year, where in its table the resampled row is, from 0 to 1.
    picks: Vec<Vec<Lanes>>,
    /// By source and then year.
    deviates: Vec<Vec<Lanes>>,
    /// For each outcome, the lines that show it.
    showing: Vec<Vec<usize>>,
    pub powers: Powers,
    pub totals: Totals,
}

impl<'a> Block<'a> {
    pub fn new(study: &'a Study, program: &'a Program) -> Self {
        let years = vec![[0.0; LANES]; study.history.len() + study.years];
        let points = vec![[0.0; 2]; program.outcomes.len() * study.measures.len()];
        Self {
            study,
            program,
            replicates: 0..0,
            picks: vec![years.clone(); study.samples.len()],
            deviates: vec![years; study.noises.len()],
            showing: vec![Vec::new(); program.outcomes.len()],
            powers: Powers::default(),
            totals: Totals { points, lines: Vec::new(), fault: Impossible::NONE },
        }
    }

    /// Moves on to the replicates from `first`.
    pub fn start(&mut self, first: usize) {
        self.replicates = first..self.study.replicates.min(first + LANES);
        self.draw();
        self.start_lines();
    }

    /// Lanes past the last replicate repeat it, and are not counted.
    fn replicate(&self, lane: usize) -> usize {
        (self.replicates.start + lane).min(self.replicates.end - 1)
    }

    /// Draws a year of all the lanes at a time, since their streams do not wait on one another.
    fn draw(&mut self) {
        let replicates: [usize; LANES] = std::array::from_fn(|lane| self.replicate(lane));
        for (seed, picks) in self.study.samples.iter().zip(&mut self.picks) {
            let mut streams = replicates.map(|replicate| seed.stream(replicate));
            for year in picks {
                for (pick, stream) in year.iter_mut().zip(&mut streams) {
                    *pick = stream.random();
                }
            }
        }
        for (&(seed, rho), deviates) in self.study.noises.iter().zip(&mut self.deviates) {
            let mut streams = replicates.map(|replicate| seed.stream(replicate));
            for year in deviates.iter_mut() {
                for (deviate, stream) in year.iter_mut().zip(&mut streams) {
                    *deviate = stream.sample(StandardNormal);
                }
            }
            // A stationary first-order autoregression with unit variance.
            let fresh = (1.0 - rho * rho).sqrt();
            for year in 1..deviates.len() {
                let last = deviates[year - 1];
                for (deviate, last) in deviates[year].iter_mut().zip(last) {
                    *deviate = rho * last + fresh * *deviate;
                }
            }
        }
    }

    fn start_lines(&mut self) {
        let outcomes = &self.program.outcomes;
        for lines in &mut self.showing {
            lines.clear();
        }
        for fan in 0..self.study.fans.len() {
            for replicate in self.replicates.start..self.replicates.end.min(FAN_REPLICATES) {
                let shown = self.study.shown(fan, replicate);
                if outcomes.contains(&shown) {
                    self.showing[shown - outcomes.start].push(self.totals.lines.len());
                    self.totals.lines.push(Line { fan, replicate, spawners: vec![0.0; self.study.years] });
                }
            }
        }
    }

    pub fn constant(&self, at: u32) -> f64 {
        self.program.code.constants[at as usize]
    }

    /// Fills `value` with one of the inputs that do not depend on the population.
    pub fn supply(&self, input: u32, value: &mut Lanes) {
        match self.program.inputs[input as usize] {
            Supplied::Draw { column } => {
                *value = std::array::from_fn(|lane| self.study.drawn(column, self.replicate(lane)));
            }
            Supplied::Sample { source, column, year } => {
                let values = &self.study.columns[column];
                *value =
                    self.picks[source][year].map(|pick| values[(pick * values.len() as f64) as u32 as usize]);
            }
            Supplied::Noise { source, year } => *value = self.deviates[source][year],
            Supplied::Run(_) | Supplied::Scheduled(_) | Supplied::Spawners(_) => value.fill(f64::NAN),
        }
    }

    pub fn check(&mut self, place: u32, wild: &Lanes) {
        if !wild.iter().all(|wild| (0.0..=f64::MAX).contains(wild)) {
            self.totals.fault = self.totals.fault.min(self.program.places[place as usize]);
        }
    }

    /// A replicate whose points are undefined has none.
    pub fn tally(&mut self, score: u32, points: &Lanes) {
        let mut sum = 0;
        let mut squares = 0;
        for &points in &points[..self.replicates.len()] {
            let points = points as u32;
            sum += points;
            squares += points * points;
        }
        self.totals.points[score as usize][0] += f64::from(sum);
        self.totals.points[score as usize][1] += f64::from(squares);
    }

    pub fn keep(&mut self, sighting: u32, wild: &Lanes) {
        let sighting = self.program.sightings[sighting as usize];
        for &line in &self.showing[sighting.outcome as usize] {
            let line = &mut self.totals.lines[line];
            line.spawners[sighting.year as usize] = wild[line.replicate - self.replicates.start];
        }
    }
}
