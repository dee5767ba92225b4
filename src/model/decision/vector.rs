//! Which vector instructions the processor has, and an exponential that they can compute.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// Those that this processor has, the best last.
    pub fn available() -> Vec<Self> {
        let all = [
            (Self::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Self::Avx2, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
            #[cfg(target_arch = "x86_64")]
            (Self::Avx512, is_x86_feature_detected!("avx512f")),
        ];
        all.into_iter().filter(|(_, present)| *present).map(|(instructions, _)| instructions).collect()
    }

    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::Portable)
    }
}

/// eˣ to about 1e-14, without branches or tables, so that it vectorises. With x = k·ln 2 + r, a
/// polynomial gives eʳ and k goes into the exponent's bits.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // Adding this leaves a number's nearest integer in the low bits.
    const SHIFT: f64 = 6_755_399_441_055_744.0;
    const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    let bounded = x.clamp(-708.0, 709.0);
    let shifted = bounded.mul_add(std::f64::consts::LOG2_E, SHIFT);
    let k = shifted - SHIFT;
    let r = k.mul_add(-LN_2_LOW, k.mul_add(-LN_2_HIGH, bounded));
    let mut sum: f64 = 1.0 / 39_916_800.0;
    for factorial in [3_628_800.0, 362_880.0, 40_320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        sum = sum.mul_add(r, 1.0 / factorial);
    }
    let result = sum * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    if x > 709.0 { f64::INFINITY } else { result }
}
