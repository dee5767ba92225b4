//! Chance in the births and deaths of whole individuals.

use rand_distr::{Binomial, Distribution, Poisson};

use crate::model::random::Random;

/// Above this many individuals, chance in their separate fates is lost in rounding.
const CROWD: f64 = 1e12;

pub fn births(mean: f64, random: &mut Random) -> f64 {
    if mean > CROWD {
        return mean.round();
    }
    Poisson::new(mean).map_or(0.0, |poisson| poisson.sample(random))
}

/// A number of survivors that is yet to be drawn.
#[derive(Clone, Copy)]
pub enum Survivors {
    Certain(f64),
    Chancy(Binomial),
}

impl Survivors {
    #[inline]
    pub fn new(waiting: f64, chance: f64) -> Self {
        if waiting > CROWD {
            return Self::Certain((waiting * chance).round());
        }
        Binomial::new(waiting as u64, chance).map_or(Self::Certain(0.0), Self::Chancy)
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> f64 {
        match self {
            Self::Certain(number) => *number,
            Self::Chancy(binomial) => binomial.sample(random) as i64 as f64,
        }
    }
}
