//! The functions that an expression can call, each with its line of the manual.

use std::sync::Arc;

use super::elementwise::{Computed, Fault, condition, each, numeric, whole_number};
use super::series::{End, Running};
use super::summary::{Reduction, present};
use super::{Operator, Unary, calendar, series, summary};
use crate::data::format::{self, Format, MAX_DIGITS};
use crate::data::{Shown, Value};
use crate::stats::chi_squared_tail;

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
    Unary(Unary),
    If,
    Coalesce,
    Centre,
    /// Its first argument names the unknown of its second.
    Solve,
    /// It has no value; a model takes it apart.
    Distribution,
    /// Reduces one list to a number, or several arguments member by member.
    Reduce(Reduction),
    Count,
    Geomean,
    /// Reduces this many lists, leaving out what is missing.
    Summary(usize, fn(&[Value]) -> Computed),
    Ends(End),
    Running(Running),
    /// Applies to each member of its arguments.
    Each(fn(&[&Value]) -> Computed),
    /// Takes its arguments whole.
    Whole(fn(&[Value]) -> Computed),
}

const fn function(name: &'static str, arguments: &'static str, body: Body, about: &'static str) -> Function {
    Function { name, arguments, about, body }
}

#[rustfmt::skip]
pub static FUNCTIONS: &[Function] = &[
    function("ln", "x", Body::Unary(Unary::Ln), "Natural logarithm"),
    function("log10", "x", Body::Unary(Unary::Log10), "Logarithm to base 10"),
    function("exp", "x", Body::Unary(Unary::Exp), "Exponential"),
    function("sqrt", "x", Body::Unary(Unary::Sqrt), "Square root"),
    function("abs", "x", Body::Unary(Unary::Abs), "Absolute value"),
    function("sin", "x", Body::Unary(Unary::Sin), "Sine, in radians"),
    function("cos", "x", Body::Unary(Unary::Cos), "Cosine, in radians"),
    function("atan", "x", Body::Unary(Unary::Atan), "Arctangent, in radians"),
    function("floor", "x", Body::Unary(Unary::Floor), "The whole number at or below"),
    function("ceil", "x", Body::Unary(Unary::Ceil), "The whole number at or above"),
    function("logit", "p", Body::Unary(Unary::Logit), "ln(p / (1 − p))"),
    function("inv_logit", "x", Body::Unary(Unary::InvLogit), "1 / (1 + exp(−x))"),
    function("if", "condition, a, b", Body::If, "`a` where the condition is true, otherwise `b`"),
    function("solve", "x, expression, low, high", Body::Solve, "The `x` between `low` and `high` at which the expression is zero. It must be finite at both, with opposite signs"),
    function("min", "x, …", Body::Reduce(Reduction::Min), "Smallest"),
    function("max", "x, …", Body::Reduce(Reduction::Max), "Largest"),
    function("sum", "x, …", Body::Reduce(Reduction::Sum), "Total; of conditions, how many are true"),
    function("mean", "x, …", Body::Reduce(Reduction::Mean), "Arithmetic mean"),
    function("median", "x, …", Body::Reduce(Reduction::Median), "Median"),
    function("geomean", "x, zero?", Body::Geomean, "Geometric mean. Zeros are left out and named, or count as `zero` if that is given"),
    function("var", "x", Body::Reduce(Reduction::Variance), "Sample variance, dividing by n − 1"),
    function("sd", "x", Body::Reduce(Reduction::Deviation), "Sample standard deviation"),
    function("centre", "x, group?", Body::Centre, "`x` less its mean, within each group if a column of groups is given"),
    function("quantile", "x, p", Body::Summary(1, summary::quantile), "Quantile, as R computes it by default"),
    function("count", "x", Body::Count, "How many values are not missing"),
    function("first", "x, order…", Body::Ends(End::First), "The first value that is not missing, by `order` or else down the rows"),
    function("last", "x, order…", Body::Ends(End::Last), "The last value that is not missing, likewise"),
    function("tail", "x, n, order…", Body::Ends(End::Tail), "The last `n` values that are not missing, likewise"),
    function("cor", "x, y", Body::Summary(2, series::correlation), "Pearson's correlation, over the rows that have both"),
    function("cumsum", "x, order…", Body::Running(Running::Sum), "The running total, by `order` or else down the rows"),
    function("cumprod", "x, order…", Body::Running(Running::Product), "The running product, likewise"),
    function("lag", "x, steps, time", Body::Whole(series::lag), "`x` in the row whose `time` is `steps` earlier; negative looks ahead"),
    function("running_mean", "x, n, time", Body::Whole(series::running_mean), "The mean of `x` over the `n` times that end with this row's; missing if any is"),
    function("crossing", "x, y", Body::Summary(2, series::crossing), "The least `x` at which `y` reaches zero, by straight lines between the rows; missing if it never does"),
    function("chi2_tail", "x, df", Body::Each(chi2_tail), "The probability that a chi-squared variable exceeds `x`"),
    function("all", "conditions", Body::Whole(|x| summary::join(Operator::And, &x[0])), "Whether every one is true"),
    function("any", "conditions", Body::Whole(|x| summary::join(Operator::Or, &x[0])), "Whether at least one is true"),
    function("which", "conditions", Body::Summary(1, summary::which), "The names of the groups where a condition is true"),
    function("which_min", "x", Body::Summary(1, |x| summary::which_extreme(Reduction::Min, &x[0])), "The name of the group with the smallest value"),
    function("which_max", "x", Body::Summary(1, |x| summary::which_extreme(Reduction::Max, &x[0])), "The name of the group with the largest value"),
    function("is_missing", "x", Body::Each(|x| Ok(x[0].is_missing().into())), "Whether there is no value"),
    function("coalesce", "x, other", Body::Coalesce, "`x`, or `other` where `x` is missing"),
    function("year", "date", Body::Each(calendar::year), "The year of a date"),
    function("month", "date", Body::Each(calendar::month), "Its month, from 1 to 12"),
    function("day", "date", Body::Each(calendar::day), "Its day of the month"),
    function("day_of_year", "date", Body::Each(calendar::day_of_year), "Its day of the year; 1 January is 1"),
    function("hour", "time", Body::Each(calendar::hour), "The hour of a time, from 0 to 23"),
    function("days_between", "from, to", Body::Each(calendar::days_between), "The days from one date or time to another, with their fraction"),
    function("add_days", "date, days", Body::Each(calendar::add_days), "The date that many days later"),
    function("date", "year, month?, day?", Body::Each(calendar::date), "A date from its three parts; or, of one date and time, its date"),
    function("contains", "text, part", Body::Each(contains), "Whether the text has that part in it"),
    function("paste", "x, …", Body::Each(paste), "Values joined into one text, with nothing between"),
    function("round", "x, decimals?", Body::Each(round), "Rounded, halves away from zero, and shown with that many decimals"),
    function("signif", "x, digits?", Body::Each(signif), "Rounded to significant digits, 3 by default"),
    function("percent", "x, decimals?", Body::Each(percent), "A fraction shown as a percentage"),
    function("probability", "x", Body::Each(|x| shown(x[0], Format::Probability, |x| x)), "Shown to three decimals, or as <0.001 or >0.999"),
    function("thousands", "x", Body::Each(|x| shown(x[0], Format::Count, |x| x)), "Shown as a whole number with its thousands grouped"),
    function("normal", "mean, sd", Body::Distribution, "The normal distribution. These stand only after `~`, or as a `prior` or `random`"),
    function("student_t", "centre, scale, df", Body::Distribution, "Student's t"),
    function("cauchy", "centre, scale", Body::Distribution, "The Cauchy distribution"),
    function("lognormal", "median, sd", Body::Distribution, "With the standard deviation of the logarithm"),
    function("gamma", "mean, shape", Body::Distribution, "With variance mean² / shape"),
    function("exponential", "mean", Body::Distribution, "The exponential distribution"),
    function("poisson", "mean", Body::Distribution, "The Poisson distribution"),
    function("negative_binomial", "mean, size", Body::Distribution, "With variance mean + mean² / size"),
    function("binomial", "trials, p", Body::Distribution, "The binomial distribution"),
    function("beta", "mean, precision", Body::Distribution, "With variance mean × (1 − mean) / (1 + precision)"),
];

impl Function {
    pub fn takes(&self, count: usize) -> bool {
        let required = self.arguments.split(',').filter(|argument| !argument.contains(['?', '…'])).count();
        count >= required && (self.arguments.contains('…') || count <= self.arguments.split(',').count())
    }

    /// Whether the argument at this position says how to work, as opposed to what to work on.
    pub fn takes_setting(&self, position: usize) -> bool {
        let name = self.arguments.split(", ").nth(position).unwrap_or_default().trim_end_matches('?');
        ["n", "p", "steps", "decimals", "digits", "df", "part", "zero"].contains(&name)
    }

    /// Whether a call with this many arguments goes by the order of the rows.
    pub fn follows_rows(&self, count: usize) -> bool {
        matches!(self.body, Body::Ends(_) | Body::Running(_)) && count < self.arguments.split(',').count()
    }

    pub fn usage(&self) -> String {
        format!("`{}({})`", self.name, self.arguments)
    }

    pub fn call(&self, arguments: &[Value]) -> Computed {
        match (self.body, arguments) {
            (Body::Unary(unary), _) => each(arguments, &|x| {
                Ok(numeric(x[0])?.map_or(Value::Missing, |x| Value::Number(unary.apply(x))))
            }),
            (Body::If, _) => each(arguments, &|x| {
                Ok(condition(x[0])?
                    .map_or_else(|| x[0].clone(), |truth| x[if truth { 1 } else { 2 }].clone()))
            }),
            (Body::Coalesce, _) => each(arguments, &|x| Ok(x[usize::from(x[0].is_missing())].clone())),
            (Body::Distribution, _) => Err(Fault::new(
                format!("`{}` is a distribution, and has no value", self.name),
                "it must be all that follows `~`, or a `prior` or `random`",
            )),
            (Body::Solve, _) => Ok(Value::Missing),
            (Body::Centre, _) => summary::centre(arguments),
            (Body::Reduce(reduction), [list]) => reduction.of(&present(list)),
            (Body::Reduce(reduction), _) => each(arguments, &|x| reduction.across(x)),
            (Body::Count, _) => Ok(present(&arguments[0]).len().into()),
            (Body::Geomean, _) => summary::geomean(arguments),
            (Body::Ends(end), _) => end.of(arguments),
            (Body::Running(running), _) => running.along(arguments),
            (Body::Each(apply), _) => each(arguments, &apply),
            (Body::Summary(_, apply) | Body::Whole(apply), _) => apply(arguments),
        }
    }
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
        Some(exact) if exact.is_finite() => Value::Shown(Arc::new(Shown {
            value: rounded(exact),
            exact,
            text: format.apply(exact),
            moment: None,
        })),
        _ => value.clone(),
    })
}
