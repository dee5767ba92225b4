//! Arithmetic on plain numbers, with derivatives. Both evaluators use these, so they agree.

use crate::stats::ln_gamma_derivative;

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unary {
    Ln,
    Log10,
    Exp,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Atan,
    Floor,
    Ceil,
    Logit,
    InvLogit,
    /// ln(1 + eˣ).
    Softplus,
    /// This derivative of ln Γ, from the 0th.
    LnGamma(u8),
}

impl Unary {
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Ln => libm::log(x),
            Self::Log10 => libm::log10(x),
            Self::Exp => libm::exp(x),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Atan => libm::atan(x),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Logit => libm::log(x / (1.0 - x)),
            Self::InvLogit => 1.0 / (1.0 + libm::exp(-x)),
            Self::Softplus => x.max(0.0) + libm::log1p(libm::exp(-x.abs())),
            Self::LnGamma(order) => ln_gamma_derivative(order, x),
        }
    }

    /// The slope at `x`, where the function's value is `y`.
    pub fn slope(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Ln => 1.0 / x,
            Self::Log10 => std::f64::consts::LOG10_E / x,
            Self::Exp => y,
            Self::Sqrt => 0.5 / y,
            Self::Abs => x.signum(),
            Self::Sin => libm::cos(x),
            Self::Cos => -libm::sin(x),
            Self::Atan => 1.0 / (1.0 + x * x),
            Self::Floor | Self::Ceil => 0.0,
            Self::Logit => 1.0 / (x * (1.0 - x)),
            Self::InvLogit => y * (1.0 - y),
            Self::Softplus => Self::InvLogit.apply(x),
            Self::LnGamma(order) => ln_gamma_derivative(order + 1, x),
        }
    }
}

/// A function of two numbers. Truth is 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Operator {
    pub const NOT: u8 = 3;
    pub const COMPARISON: u8 = 4;
    pub const SUM: u8 = 5;
    pub const PRODUCT: u8 = 6;
    pub const NEGATION: u8 = 7;
    pub const POWER: u8 = 8;
    pub const ATOM: u8 = 9;

    /// The operators that are written between their operands, with how tightly each binds.
    /// Longer symbols come before their prefixes.
    pub const INFIX: [(&str, Self, u8); 13] = [
        ("or", Self::Or, 1),
        ("and", Self::And, 2),
        ("==", Self::Equal, Self::COMPARISON),
        ("!=", Self::NotEqual, Self::COMPARISON),
        ("<=", Self::LessOrEqual, Self::COMPARISON),
        (">=", Self::GreaterOrEqual, Self::COMPARISON),
        ("<", Self::Less, Self::COMPARISON),
        (">", Self::Greater, Self::COMPARISON),
        ("+", Self::Add, Self::SUM),
        ("-", Self::Subtract, Self::SUM),
        ("*", Self::Multiply, Self::PRODUCT),
        ("/", Self::Divide, Self::PRODUCT),
        ("^", Self::Power, Self::POWER),
    ];

    pub fn symbol(self) -> &'static str {
        Self::INFIX.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    pub fn precedence(self) -> u8 {
        Self::INFIX.iter().find(|entry| entry.1 == self).map_or(Self::ATOM, |entry| entry.2)
    }

    /// Whether the result is true or false.
    pub fn is_test(self) -> bool {
        self.precedence() <= Self::COMPARISON
    }

    /// NaN in gives NaN out, comparisons included, so that `ln(-1) > 0` is not quietly false.
    /// The exceptions are `false and x` and `true or x`, which do not depend on `x`.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::And if a == 0.0 || b == 0.0 => 0.0,
            Self::Or if a.abs() > 0.0 || b.abs() > 0.0 => 1.0,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::And => 1.0,
            Self::Or => 0.0,
            Self::Power if b == 2.0 => a * a,
            Self::Power => libm::pow(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterOrEqual => f64::from(a >= b),
        }
    }

    /// The slopes in `a` and in `b`, where the result is `y`.
    pub fn slopes(self, a: f64, b: f64, y: f64) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [1.0 / b, -y / b],
            Self::Power => [b * libm::pow(a, b - 1.0), if a == 0.0 { 0.0 } else { y * libm::log(a) }],
            Self::Min | Self::Max => [f64::from(y == a), f64::from(y != a)],
            _ => [0.0, 0.0],
        }
    }
}

/// `if` on numbers. A condition that is NaN gives NaN.
#[inline(always)]
pub fn choose(condition: f64, yes: f64, no: f64) -> f64 {
    match condition {
        0.0 => no,
        _ if condition.is_nan() => condition,
        _ => yes,
    }
}
