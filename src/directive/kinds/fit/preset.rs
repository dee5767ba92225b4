//! What the stock-recruit presets and their variants stand for.

use super::declare::{ModelOptions, Parameters, Preset};
use crate::expr::{Equation, Formula};
use crate::source::options::{FromYaml, Mentions, Named};
use crate::source::{Diagnostic, Excerpt, Outcome, Span, gather, yaml};

/// How productivity differs among the rows.
#[derive(Clone, Debug)]
pub enum Productivity {
    Constant,
    /// Along this column of times.
    Drifting(Excerpt),
    /// By this column of stocks.
    Pooled(Excerpt),
}

#[derive(Clone, Debug)]
pub struct StockRecruit {
    pub preset: Preset,
    pub spawners: Excerpt,
    pub recruits: Excerpt,
    pub productivity: Productivity,
    pub has_reference_points: bool,
    pub corrects_bias: bool,
}

pub fn parameters(text: &str, span: &Span) -> Outcome<Parameters> {
    Parameters::from_yaml(&yaml::parse(&Excerpt::new(text, span.clone()))?, &mut Mentions::new())
}

impl StockRecruit {
    pub fn new(preset: Preset, spawners: Excerpt, recruits: Excerpt) -> Outcome<Self> {
        if let Some(clash) =
            [&spawners, &recruits].into_iter().find(|column| ["a", "b"].contains(&column.text.as_str()))
        {
            let error =
                Diagnostic::error(&clash.span, format!("`{}` is one of the preset's parameters", clash.text));
            return error.hint("copy the column under another name with `derive`").into();
        }
        let productivity = Productivity::Constant;
        Ok(Self {
            preset,
            spawners,
            recruits,
            productivity,
            has_reference_points: false,
            corrects_bias: false,
        })
    }

    pub fn first_parameters(&self, span: &Span) -> Outcome<Parameters> {
        let text = match self.preset {
            Preset::Ricker => "{a: 0, b: 0}",
            Preset::BevertonHolt => "{a: {start: 1, min: 0}, b: {start: 0, min: 0}}",
            Preset::DensityIndependent => "{a: 0}",
        };
        parameters(text, span)
    }

    /// Takes on a model's options, and gives the parameters that they add or change.
    pub fn vary(&mut self, model: &ModelOptions, time: &Excerpt, span: &Span) -> Outcome<Parameters> {
        let refuse = |message: &str, hint: &str| Diagnostic::error(span, message).hint(hint).into();
        let mut declared = Vec::new();
        match (model.drift, &model.hierarchy) {
            (false, None) => {}
            _ if self.preset != Preset::Ricker => {
                return refuse("only `ricker` has `drift` and `hierarchy`", "write the equation out");
            }
            (true, None) if matches!(self.productivity, Productivity::Constant) => {
                let law = format!("normal(a[{} - 1], q)", Formula::name(time)).replace('\'', "''");
                declared.push(format!("a: {{random: '{law}'}}, q: {{start: 0.2, min: 0}}"));
                self.productivity = Productivity::Drifting(time.clone());
            }
            (false, Some(stock)) if matches!(self.productivity, Productivity::Constant) => {
                declared.push("a: {random: 'normal(mu, tau)'}, mu: 1, tau: {min: 0}".to_owned());
                self.productivity = Productivity::Pooled(stock.clone());
            }
            _ => return refuse("a model can have one `drift` or one `hierarchy`", "write the equation out"),
        }
        if model.reference_points && self.preset == Preset::DensityIndependent {
            return refuse(
                "this curve has no reference points",
                "with no density dependence, yield has no peak",
            );
        } else if model.reference_points && !self.has_reference_points && self.preset == Preset::Ricker {
            let start = format!("1 / max({})", Formula::name(&self.spawners)).replace('\'', "''");
            declared.push(format!("b: {{start: '{start}', min: 0}}"));
        }
        self.has_reference_points |= model.reference_points;
        self.corrects_bias = model.bias_correction.unwrap_or(self.corrects_bias);
        if self.corrects_bias && !self.has_reference_points {
            return refuse(
                "`bias_correction` changes only the reference points",
                "add `reference_points: true`",
            );
        }
        parameters(&format!("{{{}}}", declared.join(", ")), span)
    }

    /// `a` and `b`, with their indexes.
    fn spelled(&self) -> [String; 2] {
        match &self.productivity {
            Productivity::Constant => ["a".to_owned(), "b".to_owned()],
            Productivity::Drifting(time) => [format!("a[{}]", Formula::name(time)), "b".to_owned()],
            Productivity::Pooled(stock) => ["a", "b"].map(|name| format!("{name}[{}]", Formula::name(stock))),
        }
    }

    /// All three have the same response, so that their R² can be compared.
    pub fn equation(&self, span: &Span) -> Outcome<Equation> {
        let [s, r] = [&self.spawners, &self.recruits].map(Formula::name);
        let [a, b] = self.spelled();
        let prediction = match self.preset {
            Preset::Ricker => format!("{a} - {b} * {s}"),
            Preset::BevertonHolt => format!("ln(a / (1 + b * {s}))"),
            Preset::DensityIndependent => a,
        };
        Equation::parse(&Excerpt::new(format!("ln({r} / {s}) ~ {prediction}"), span.clone()))
    }

    /// The range of the reference point with this name, if it is one.
    pub fn bounds_of(&self, name: &str) -> Option<[f64; 2]> {
        match name {
            _ if !self.has_reference_points => None,
            "u_msy" => Some([0.0, 1.0]),
            "s_msy" | "s_eq" | "s_gen" => Some([0.0, f64::INFINITY]),
            _ => None,
        }
    }

    /// A stock that cannot replace itself has zero for each.
    pub fn reference_points(&self, span: &Span) -> Outcome<Named<Formula>> {
        let [a, b] = self.spelled();
        let lift = if self.corrects_bias { "sigma^2 / 2" } else { "0" };
        let formulas = if self.preset == Preset::Ricker {
            let growth = format!("max({a} + {lift}, 0)");
            [
                format!("solve(u, (1 - u) * exp({growth} - u) - 1, 0, 1)"),
                format!("u_msy / {b}"),
                format!("{growth} / {b}"),
                format!("solve(s, s * exp({growth} - {b} * s) - s_msy, 0, s_msy)"),
            ]
        } else {
            let ratio = format!("max(a * exp({lift}), 1)");
            [
                format!("1 - 1 / sqrt({ratio})"),
                format!("(sqrt({ratio}) - 1) / b"),
                format!("({ratio} - 1) / b"),
                format!("s_msy / ({ratio} - b * s_msy)"),
            ]
        };
        let excerpt = |text: &str| Excerpt::new(text, span.clone());
        let named = ["u_msy", "s_msy", "s_eq", "s_gen"]
            .into_iter()
            .zip(formulas)
            .filter(|_| self.has_reference_points);
        gather(named.map(|(name, formula)| Ok((excerpt(name), Formula::parse(excerpt(&formula))?))))
            .map(Named)
    }
}
