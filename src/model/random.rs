//! Random streams that depend only on what they are for, and never on threads or timing.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// Named, because rand's default generator may change between releases.
pub type Random = rand_pcg::Pcg64Mcg;

/// A family of independent streams.
#[derive(Clone, Copy, Debug)]
pub struct Seed(u64);

/// SplitMix64's finaliser.
fn scrambled(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

impl Seed {
    pub fn new(name: &str) -> Self {
        Self(0).within(name)
    }

    /// The family for one named part of the work, such as a group.
    pub fn within(self, name: &str) -> Self {
        Self(
            name.bytes()
                .chain([0xff])
                .fold(self.0, |state, byte| scrambled(state.wrapping_add(u64::from(byte) + 1))),
        )
    }

    pub fn stream(self, replicate: usize) -> Random {
        Random::seed_from_u64(scrambled(self.0 ^ scrambled(replicate as u64 + 1)))
    }
}

/// Standard normal deviates at times in order, whose correlation is `rho` to the power of the time between them.
pub fn autoregressive(times: &[f64], rho: f64, random: &mut Random) -> Vec<f64> {
    let mut deviates = Vec::with_capacity(times.len());
    let mut last = f64::NEG_INFINITY;
    let mut deviate = 0.0;
    for &time in times {
        if time > last {
            let kept = libm::pow(rho, time - last);
            deviate = kept * deviate + (1.0 - kept * kept).sqrt() * random.sample::<f64, _>(StandardNormal);
            last = time;
        }
        deviates.push(deviate);
    }
    deviates
}
