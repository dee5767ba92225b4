//! What an author can say about a model, and what the presets stand for.

use crate::chapter::Label;
use crate::expr::{Equation, Formula, Law};
use crate::model::fit::Family;
use crate::source::options::{
    At, Brief, Declared, FromYaml, Keyword, Mentions, Named, keywords, options, scalar,
};
use crate::source::yaml::{self, Node};
use crate::source::{Diagnostic, Excerpt, Outcome, Span};

keywords! {
    pub enum Preset {
        Ricker = "ricker",
        BevertonHolt = "beverton-holt",
        DensityIndependent = "density-independent",
    }
}

options! {
    pub struct ModelOptions {
        /// A stock-recruit curve, in place of an equation.
        preset: Option<At<Preset>>,
        /// What is observed and what the model predicts for it, or its distribution. A parameter with an index, such as
        /// `a[stock]` or `delta[year, region]`, has a value for each level that occurs.
        equation: Option<Equation>,
        /// Several equations by name, fitted jointly; those with no distribution share one variance. A later one may use
        /// `residual.NAME` of the same row, or `residual.NAME[year]` of the row with the same year.
        equations: Named<Brief<EquationOptions>>,
        /// The unknowns.
        parameters: Option<Parameters>,
        /// Names for parts of an equation.
        terms: Named<Formula>,
        /// Functions of the parameters to report with them: `a / b`, `mean(mu[*])`, `a + sigma^2 / 2`.
        quantities: Named<Formula>,
        /// Expressions whose squares are added to n·ln(RSS), as a normal prior's z-score is.
        penalties: Vec<Formula>,
        /// An earlier model that this one is the same as, except for what it gives itself.
        like: Option<Excerpt>,
        /// The one equation whose rows and parameters R², AIC and BIC count. By default, all.
        score: Option<Excerpt>,
        /// Models that are special cases of this one, to test it against.
        nests: Vec<Excerpt>,
        /// Whether to estimate spreads by restricted maximum likelihood.
        reml: Option<bool>,
        /// What tables call the model.
        label: Option<Label>,
    }
}

options! {
    pub struct EquationOptions {
        /// As above.
        equation: Equation,
        /// The rows that it applies to.
        where_: Option<Formula>,
        /// The weight of each squared residual, or of each row's log-likelihood.
        weight: Option<Formula>,
    }
}

options! {
    pub struct ParameterOptions {
        /// Where the search starts; 1 by default. For an indexed parameter, this and the options
        /// below are worked out on the first row of each level.
        start: Option<Formula>,
        /// The lower bound.
        min: Option<Formula>,
        /// The upper bound.
        max: Option<Formula>,
        /// A value to hold it at. Where this is `NA`, it is estimated.
        fixed: Option<Formula>,
        /// Its prior, which may use other parameters. An indexed parameter whose prior does is random.
        prior: Option<Prior>,
        /// The distribution of its levels, which are then integrated out. It may use other parameters,
        /// and earlier levels of its own: `normal(x[year - 1] + mu, q)`.
        random: Option<Law>,
        /// `true` to make all its levels sum to zero, or the index to sum over within the others.
        sum_to_zero: Option<At<SumToZero>>,
    }
}

options! {
    struct NormalPrior {
        /// Its mean.
        mean: Formula,
        /// Its standard deviation.
        sd: Formula,
    }
}

#[derive(Clone, Debug)]
pub struct Prior(pub Law);

impl FromYaml for Prior {
    fn expected() -> String {
        "a distribution, or the `mean` and `sd` of a normal one".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        if !matches!(node, Node::Map(..)) {
            return Law::from_yaml(node, mentions).map(Self);
        }
        let NormalPrior { mean, sd } = NormalPrior::from_yaml(node, mentions)?;
        let whole = Formula::parse(Excerpt::new(format!("normal({mean}, {sd})"), node.span().clone()))?;
        Ok(Self(Law { name: "normal", arguments: vec![mean, sd], whole }))
    }
}

pub fn family_of(law: &Law) -> Family {
    Family::ALL.iter().find(|(name, _)| *name == law.name).map_or(Family::Normal, |(_, family)| *family)
}

pub type Parameters = Declared<ParameterOptions>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SumToZero {
    No,
    Overall,
    /// Over this index, within each value of the others.
    Over(String),
}

impl FromYaml for SumToZero {
    fn expected() -> String {
        "`true`, or an index".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        Ok(match bool::from_yaml(node, mentions) {
            Ok(true) => Self::Overall,
            Ok(false) => Self::No,
            Err(_) => Self::Over(scalar::<Self>(node)?.text.clone()),
        })
    }
}

impl Preset {
    /// All three have the same response, so that their R² can be compared.
    pub fn expand(self, [spawners, recruits]: &[Excerpt; 2], span: &Span) -> Outcome<(Equation, Parameters)> {
        let [s, r] = [spawners, recruits].map(Formula::name);
        let (prediction, parameters) = match self {
            Self::Ricker => (format!("a - b * {s}"), "{a: 0, b: 0}"),
            Self::BevertonHolt => {
                (format!("ln(a / (1 + b * {s}))"), "{a: {start: 1, min: 0}, b: {start: 0, min: 0}}")
            }
            Self::DensityIndependent => ("a".to_owned(), "{a: 0}"),
        };
        if let Some(clash) =
            [spawners, recruits].into_iter().find(|column| ["a", "b"].contains(&column.text.as_str()))
        {
            let error =
                Diagnostic::error(&clash.span, format!("`{}` is one of the preset's parameters", clash.text));
            return error.hint("copy the column under another name with `derive`").into();
        }
        let equation = Equation::parse(&Excerpt::new(format!("ln({r} / {s}) ~ {prediction}"), span.clone()))?;
        Ok((
            equation,
            Parameters::from_yaml(
                &yaml::parse(&Excerpt::new(parameters, span.clone()))?,
                &mut Mentions::new(),
            )?,
        ))
    }
}
