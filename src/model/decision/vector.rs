//! Which vector instructions the processor has, values that stay in their registers, and an exponential that they can compute.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__m256d, __m512d};

const WIDTH: usize = 8;
const VECTORS: usize = 8;
pub const LANES: usize = WIDTH * VECTORS;

/// A value for each replicate of a block.
pub type Lanes = [f64; LANES];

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

/// Runs `body` for each vector. A loop that the compiler chose not to unroll would keep them all in memory.
macro_rules! unrolled {
    ($at:ident => $body:block) => {
        unrolled!($at => $body, 0 1 2 3 4 5 6 7)
    };
    ($at:ident => $body:block, $($position:literal)*) => {
        $({
            let $at: usize = $position;
            $body
        })*
    };
}

/// Eight numbers, as a type that the compiler keeps in vector registers.
pub trait Vector: Copy {
    fn pack(numbers: [f64; WIDTH]) -> Self;
    fn unpack(self) -> [f64; WIDTH];

    #[inline(always)]
    fn with(self, other: Self, function: &impl Fn(f64, f64) -> f64) -> Self {
        let mut own = self.unpack();
        let others = other.unpack();
        unrolled!(lane => {
            own[lane] = function(own[lane], others[lane]);
        });
        Self::pack(own)
    }
}

pub type Portable = [f64; WIDTH];
#[cfg(target_arch = "x86_64")]
pub type Avx2 = [__m256d; 2];
#[cfg(target_arch = "x86_64")]
pub type Avx512 = __m512d;

macro_rules! vector {
    ($name:ty) => {
        // SAFETY: both types are eight floats, and any bits are valid in either.
        #[allow(unsafe_code, clippy::useless_transmute)]
        impl Vector for $name {
            #[inline(always)]
            fn pack(numbers: [f64; WIDTH]) -> Self {
                unsafe { std::mem::transmute::<[f64; WIDTH], Self>(numbers) }
            }

            #[inline(always)]
            fn unpack(self) -> [f64; WIDTH] {
                unsafe { std::mem::transmute::<Self, [f64; WIDTH]>(self) }
            }
        }
    };
}

vector!(Portable);
#[cfg(target_arch = "x86_64")]
vector!(Avx2);
#[cfg(target_arch = "x86_64")]
vector!(Avx512);

/// Has the processor start to read some memory that will soon be wanted.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such processor has the instruction, and it never faults, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// [`Lanes`] in vector registers.
#[derive(Clone, Copy)]
pub struct Held<V>([V; VECTORS]);

impl<V: Vector> Held<V> {
    #[inline(always)]
    pub fn splat(number: f64) -> Self {
        Self([V::pack([number; WIDTH]); VECTORS])
    }

    #[inline(always)]
    pub fn load(lanes: &Lanes) -> Self {
        let mut held = Self::splat(0.0);
        unrolled!(at => {
            held.0[at] = V::pack(lanes.as_chunks().0[at]);
        });
        held
    }

    #[inline(always)]
    pub fn store(self, lanes: &mut Lanes) {
        unrolled!(at => {
            lanes.as_chunks_mut().0[at] = self.0[at].unpack();
        });
    }

    #[inline(always)]
    pub fn with(mut self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        unrolled!(at => {
            self.0[at] = self.0[at].with(other.0[at], &function);
        });
        self
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        self.with(self, |x, _| function(x))
    }

    /// Combines every vector with `total` in turn.
    #[inline(always)]
    pub fn fold(self, mut total: V, function: impl Fn(f64, f64) -> f64) -> V {
        unrolled!(at => {
            total = total.with(self.0[at], &function);
        });
        total
    }

    /// eˣ to about 1e-14, without branches or tables. With x = k·ln 2 + r, a polynomial gives eʳ and k goes
    /// into the exponent's bits. Each stage is done for all the vectors, so that none waits on the stage before.
    #[inline(always)]
    pub fn exp(self) -> Self {
        // Adding this leaves a number's nearest integer in the low bits.
        const SHIFT: f64 = 6_755_399_441_055_744.0;
        const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
        const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
        let bounded = self.map(|x| x.clamp(-708.0, 709.0));
        let shifted = bounded.map(|x| x.mul_add(std::f64::consts::LOG2_E, SHIFT));
        let r = bounded.with(shifted, |x, shifted| {
            let k = shifted - SHIFT;
            k.mul_add(-LN_2_LOW, k.mul_add(-LN_2_HIGH, x))
        });
        let power = self.with(shifted, |x, shifted| {
            if x > 709.0 { f64::INFINITY } else { f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52) }
        });
        let mut sum = Self::splat(1.0 / 39_916_800.0);
        for factorial in [3_628_800.0, 362_880.0, 40_320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
            sum = sum.with(r, |sum, r| sum.mul_add(r, 1.0 / factorial));
        }
        sum.with(power, |sum, power| sum * power)
    }
}
