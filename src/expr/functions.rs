//! The functions that an expression can call, each with its line of the manual.

use std::collections::HashMap;
use std::sync::Arc;

use super::elementwise::{Computed, Fault, binary, condition, each, member, numeric, whole_number};
use super::{Math, Operator, series};
use crate::data::format::{self, Format, MAX_DIGITS};
use crate::data::{Shown, Value};
use crate::stats::{chi_squared_tail, mean_and_variance, quantiles};

#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    /// Comma-separated; `?` marks an optional argument and `…` any number more.
    arguments: &'static str,
    pub about: &'static str,
    pub body: Body,
}

#[derive(Clone, Copy, Debug)]
pub enum Body {
    Math(Math),
    If,
    Coalesce,
    Centre,
    /// Reduces one list to a number, or several arguments member by member.
    Reduce(Reduction),
    /// Applies to each member of its arguments.
    Each(fn(&[&Value]) -> Computed),
    /// Takes its arguments whole.
    Whole(fn(&[Value]) -> Computed),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    Min,
    Max,
    Sum,
    Mean,
    Median,
    Variance,
    Deviation,
}

const fn function(name: &'static str, arguments: &'static str, body: Body, about: &'static str) -> Function {
    Function { name, arguments, about, body }
}

#[rustfmt::skip]
pub static FUNCTIONS: &[Function] = &[
    function("ln", "x", Body::Math(Math::Ln), "Natural logarithm"),
    function("log10", "x", Body::Math(Math::Log10), "Logarithm to base 10"),
    function("exp", "x", Body::Math(Math::Exp), "Exponential"),
    function("sqrt", "x", Body::Math(Math::Sqrt), "Square root"),
    function("abs", "x", Body::Math(Math::Abs), "Absolute value"),
    function("sin", "x", Body::Math(Math::Sin), "Sine, in radians"),
    function("cos", "x", Body::Math(Math::Cos), "Cosine, in radians"),
    function("atan", "x", Body::Math(Math::Atan), "Arctangent, in radians"),
    function("floor", "x", Body::Math(Math::Floor), "The whole number at or below"),
    function("ceil", "x", Body::Math(Math::Ceil), "The whole number at or above"),
    function("if", "condition, a, b", Body::If, "`a` where the condition is true, otherwise `b`"),
    function("min", "x, …", Body::Reduce(Reduction::Min), "Smallest"),
    function("max", "x, …", Body::Reduce(Reduction::Max), "Largest"),
    function("sum", "x, …", Body::Reduce(Reduction::Sum), "Total; of conditions, how many are true"),
    function("mean", "x, …", Body::Reduce(Reduction::Mean), "Arithmetic mean"),
    function("median", "x, …", Body::Reduce(Reduction::Median), "Median"),
    function("var", "x", Body::Reduce(Reduction::Variance), "Sample variance, dividing by n − 1"),
    function("sd", "x", Body::Reduce(Reduction::Deviation), "Sample standard deviation"),
    function("centre", "x, group?", Body::Centre, "`x` less its mean, within each group if a column of groups is given"),
    function("quantile", "x, p", Body::Whole(quantile), "Quantile, as R computes it by default"),
    function("count", "x", Body::Whole(|x| Ok(present(&x[0]).len().into())), "How many values are not missing"),
    function("first", "x", Body::Whole(|x| Ok(present(&x[0]).first().copied().cloned().into())), "The first value that is not missing"),
    function("last", "x", Body::Whole(|x| Ok(present(&x[0]).last().copied().cloned().into())), "The last value that is not missing"),
    function("tail", "x, n", Body::Whole(tail), "The last `n` values that are not missing"),
    function("cor", "x, y", Body::Whole(series::correlation), "Pearson's correlation, over the rows that have both"),
    function("cumsum", "x", Body::Whole(|x| series::accumulate(&x[0], 0.0, |a, b| a + b)), "The running total down the rows"),
    function("cumprod", "x", Body::Whole(|x| series::accumulate(&x[0], 1.0, |a, b| a * b)), "The running product down the rows"),
    function("lag", "x, steps, time", Body::Whole(series::lag), "`x` in the row whose `time` is `steps` earlier; negative looks ahead"),
    function("running_mean", "x, n, time", Body::Whole(series::running_mean), "The mean of `x` over the `n` times that end with this row's; missing if any is"),
    function("crossing", "x, y", Body::Whole(series::crossing), "The least `x` at which `y` reaches zero, by straight lines between the rows; missing if it never does"),
    function("chi2_tail", "x, df", Body::Each(chi2_tail), "The probability that a chi-squared variable exceeds `x`"),
    function("all", "conditions", Body::Whole(|x| join(Operator::And, &x[0])), "Whether every one is true"),
    function("any", "conditions", Body::Whole(|x| join(Operator::Or, &x[0])), "Whether at least one is true"),
    function("which", "conditions", Body::Whole(which), "The names of the groups where a condition is true"),
    function("which_min", "x", Body::Whole(|x| which_extreme(Reduction::Min, &x[0])), "The name of the group with the smallest value"),
    function("which_max", "x", Body::Whole(|x| which_extreme(Reduction::Max, &x[0])), "The name of the group with the largest value"),
    function("is_missing", "x", Body::Each(|x| Ok(x[0].is_missing().into())), "Whether there is no value"),
    function("coalesce", "x, other", Body::Coalesce, "`x`, or `other` where `x` is missing"),
    function("contains", "text, part", Body::Each(contains), "Whether the text has that part in it"),
    function("paste", "x, …", Body::Each(paste), "Values joined into one text, with nothing between"),
    function("round", "x, decimals?", Body::Each(round), "Rounded, halves away from zero, and shown with that many decimals"),
    function("signif", "x, digits?", Body::Each(signif), "Rounded to significant digits, 3 by default"),
    function("percent", "x, decimals?", Body::Each(percent), "A fraction shown as a percentage"),
    function("probability", "x", Body::Each(|x| shown(x[0], Format::Probability, |x| x)), "Shown to three decimals, or as <0.001 or >0.999"),
    function("thousands", "x", Body::Each(|x| shown(x[0], Format::Count, |x| x)), "Shown as a whole number with its thousands grouped"),
];

impl Function {
    pub fn takes(&self, count: usize) -> bool {
        let required = self.arguments.split(',').filter(|argument| !argument.contains(['?', '…'])).count();
        count >= required && (self.arguments.contains('…') || count <= self.arguments.split(',').count())
    }

    pub fn usage(&self) -> String {
        format!("`{}({})`", self.name, self.arguments)
    }

    pub fn call(&self, arguments: &[Value]) -> Computed {
        match (self.body, arguments) {
            (Body::Math(math), _) => each(arguments, &|x| {
                Ok(numeric(x[0])?.map_or(Value::Missing, |x| Value::Number(math.apply(x))))
            }),
            (Body::If, _) => each(arguments, &|x| {
                Ok(condition(x[0])?
                    .map_or_else(|| x[0].clone(), |truth| x[if truth { 1 } else { 2 }].clone()))
            }),
            (Body::Coalesce, _) => each(arguments, &|x| Ok(x[usize::from(x[0].is_missing())].clone())),
            (Body::Centre, _) => centre(arguments),
            (Body::Reduce(reduction), [list]) => Ok(reduction.of(numbers(list)?)),
            (Body::Reduce(reduction), _) => each(arguments, &|x| {
                let numbers: Option<Vec<f64>> = x.iter().map(|x| numeric(x)).collect::<Result<_, _>>()?;
                Ok(numbers.map_or(Value::Missing, |numbers| reduction.of(numbers)))
            }),
            (Body::Each(apply), _) => each(arguments, &apply),
            (Body::Whole(apply), _) => apply(arguments),
        }
    }
}

impl Reduction {
    fn of(self, mut numbers: Vec<f64>) -> Value {
        let (count, total) = (numbers.len() as f64, numbers.iter().sum::<f64>());
        Value::Number(match self {
            _ if numbers.iter().any(|x| x.is_nan()) => f64::NAN,
            Self::Sum => total + 0.0,
            _ if numbers.is_empty() => return Value::Missing,
            Self::Min => numbers.into_iter().fold(f64::INFINITY, f64::min),
            Self::Max => numbers.into_iter().fold(f64::NEG_INFINITY, f64::max),
            Self::Mean => total / count,
            Self::Median => quantiles(&mut numbers, [0.5])[0],
            _ if numbers.len() < 2 => return Value::Missing,
            Self::Variance | Self::Deviation => {
                let variance = mean_and_variance(&numbers).1;
                if self == Self::Variance { variance } else { variance.sqrt() }
            }
        })
    }
}

/// The single values inside `value`, at any depth.
fn leaves(value: &Value) -> Vec<&Value> {
    match value.items() {
        Some(items) if items.iter().any(|item| member(item, 0).is_some()) => {
            items.into_iter().flat_map(leaves).collect()
        }
        Some(items) => items,
        None => vec![value],
    }
}

fn present(value: &Value) -> Vec<&Value> {
    leaves(value).into_iter().filter(|leaf| !leaf.is_missing()).collect()
}

fn numbers(value: &Value) -> Result<Vec<f64>, Fault> {
    leaves(value).into_iter().filter_map(|leaf| numeric(leaf).transpose()).collect()
}

fn centre(arguments: &[Value]) -> Computed {
    let group = |x: &[&Value]| x.get(1).map(|group| group.key());
    let members = std::cell::RefCell::new(HashMap::<Option<String>, Vec<f64>>::new());
    each(arguments, &|x| {
        members.borrow_mut().entry(group(x)).or_default().extend(numeric(x[0])?);
        Ok(Value::Missing)
    })?;
    let means: HashMap<_, _> = members
        .into_inner()
        .into_iter()
        .map(|(group, numbers)| (group, Reduction::Mean.of(numbers)))
        .collect();
    each(arguments, &|x| binary(Operator::Subtract, x[0], &means[&group(x)]))
}

fn quantile(arguments: &[Value]) -> Computed {
    let Some(p) = arguments[1].number().filter(|p| (0.0..=1.0).contains(p)) else {
        return Err(Fault::new(
            "a quantile's probability is one number from 0 to 1".to_owned(),
            "write 0.9 for the 90th percentile",
        ));
    };
    let mut numbers = numbers(&arguments[0])?;
    if numbers.is_empty() || numbers.iter().any(|x| x.is_nan()) {
        return Ok(Reduction::Mean.of(numbers));
    }
    Ok(Value::Number(quantiles(&mut numbers, [p])[0]))
}

fn tail(arguments: &[Value]) -> Computed {
    let (values, wanted) =
        (present(&arguments[0]), whole_number(&arguments[1], 1..=i32::MAX, "values")? as usize);
    match values.len().checked_sub(wanted) {
        Some(start) => Ok(values[start..].iter().copied().cloned().collect::<Vec<_>>().into()),
        None => Err(Fault::new(
            format!("there are only {} values, not {wanted}", values.len()),
            "ask for fewer, or leave the short series out with `where`",
        )),
    }
}

/// Unlike the summaries, does not skip what is missing, and is not true of nothing: a claim
/// must not hold for lack of evidence.
fn join(operator: Operator, conditions: &Value) -> Computed {
    let conditions = leaves(conditions);
    let start = if conditions.is_empty() { Value::Missing } else { (operator == Operator::And).into() };
    conditions.into_iter().try_fold(start, |so_far, next| binary(operator, &so_far, next))
}

fn which(arguments: &[Value]) -> Computed {
    let Value::Record(record) = &arguments[0] else {
        return Err(Fault::new(
            format!("expected named groups, found {}", arguments[0].describe()),
            "take a result from every group with `[*]`: `risk[*].lambda`",
        ));
    };
    let mut names = Vec::new();
    for (name, value) in record.iter() {
        match condition(value)? {
            Some(true) => names.push(name.as_str().into()),
            None if value.is_undefined() => return Ok(value.clone()),
            _ => {}
        }
    }
    Ok(names.into())
}

/// One name, or a list of them when several tie.
fn which_extreme(reduction: Reduction, values: &Value) -> Computed {
    let extreme = reduction.of(numbers(values)?);
    Ok(match which(&[each(&[values.clone(), extreme], &|x| binary(Operator::Equal, x[0], x[1]))?])? {
        Value::List(names) if names.len() < 2 => names.first().cloned().into(),
        several => several,
    })
}

fn chi2_tail(x: &[&Value]) -> Computed {
    Ok(numeric(x[0])?
        .zip(numeric(x[1])?)
        .map_or(Value::Missing, |(x, df)| Value::Number(chi_squared_tail(x, df))))
}

fn contains(x: &[&Value]) -> Computed {
    Ok(if x[0].is_missing() { Value::Missing } else { x[0].key().contains(&x[1].key()).into() })
}

fn paste(parts: &[&Value]) -> Computed {
    Ok(match parts.iter().find(|part| part.is_missing() || part.is_undefined()) {
        Some(&faulty) => faulty.clone(),
        None => parts.iter().map(|part| part.display()).collect::<String>().into(),
    })
}

fn round(x: &[&Value]) -> Computed {
    let decimals =
        x.get(1).map_or(Ok(0), |digits| whole_number(digits, -MAX_DIGITS..=MAX_DIGITS, "digits"))?;
    shown(x[0], Format::Fixed(decimals), |x| format::round(x, decimals))
}

fn signif(x: &[&Value]) -> Computed {
    let digits = x.get(1).map_or(Ok(3), |digits| whole_number(digits, 1..=MAX_DIGITS, "digits"))?;
    shown(x[0], Format::Significant(digits), |x| format::round_significant(x, digits))
}

fn percent(x: &[&Value]) -> Computed {
    let decimals = x.get(1).map(|digits| whole_number(digits, 0..=MAX_DIGITS, "digits")).transpose()?;
    shown(x[0], Format::Percent(decimals), |x| x)
}

fn shown(value: &Value, format: Format, rounded: impl Fn(f64) -> f64) -> Computed {
    Ok(match numeric(value)? {
        Some(exact) if exact.is_finite() => {
            Value::Shown(Arc::new(Shown { value: rounded(exact), exact, text: format.apply(exact) }))
        }
        _ => value.clone(),
    })
}
