//! What an author can say about a model, and what the presets stand for.

use crate::chapter::Label;
use crate::expr::{Equation, Formula, Law};
use crate::model::fit::Family;
use crate::source::options::{
    At, Brief, Declared, FromYaml, Keyword, Mentions, Named, keywords, options, scalar,
};
use crate::source::yaml::Node;
use crate::source::{Excerpt, Outcome};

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
        /// With a preset, adds the quantities `s_msy`, `u_msy`, `s_eq` and `s_gen`, and keeps `b` from being negative.
        reference_points: bool = "false",
        /// Whether those are of the mean curve, which is exp(σ²/2) above the median one.
        bias_correction: Option<bool>,
        /// With `ricker`, makes `a` a random walk in `time`, whose steps have the spread `q`.
        drift: bool = "false",
        /// With `ricker`, a column of stocks. Each has its own `b`, and an `a` from `normal(mu, tau)`.
        hierarchy: Option<Excerpt>,
        /// Whether normal errors are AR(1) in `time`, with the correlation `phi`. No row is lost, and gaps are allowed.
        autocorrelation: Option<bool>,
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
        /// Functions of the parameters to report with them: `a / b`, `mean(mu[*])`, `a + sigma^2 / 2`. One that uses `a[stock]` has a value for each stock.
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
