//! `trend`: the state-space model of a group of populations, and the tables of a status review.

mod results;
mod series;
mod spans;
mod views;

use rayon::prelude::*;

use crate::chapter::Label;
use crate::data::Record;
use crate::directive::input::{DataOptions, Share, for_group, in_group, unless_thin};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::expr::Formula;
use crate::model::trend::{Observed, Sharing, Strand, Structure, Walks};
use crate::source::options::{At, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome, Topic, gather};
use crate::text::some_in_prose;
use series::{Population, Populations};
use spans::Years;

pub static DEFINITION: Definition = Definition {
    name: "trend",
    about: "Smooths the yearly counts of a group of populations. The logarithm of each is a random walk with \
            its own drift, and is counted with error. They share a process variance, a correlation and an \
            observation variance, so each helps to fill the others' gaps. Zeros are left out and named.",
    views: &[
        View::figure("panels", "Each population's counts, and its smoothed abundance with a band"),
        View::table("means", "Geometric means of the smoothed abundance by period, and the last change"),
        View::table("slopes", "The trend of the smoothed logarithm over each of `spans`"),
        View::table("counted", "As `means`, from the counts themselves").on_request(),
        View::table("fractions", "The mean of `fraction` by period"),
        View::table("drifts", "Each population's drift, with its interval").on_request(),
        View::table("variances", "The two variances and the correlation, with their errors").on_request(),
    ],
    results: &[
        (
            "mu[SERIES], mu_se, mu_lower, mu_upper",
            "The drift. A series is named by its columns, with spaces between",
        ),
        ("smoothed[SERIES][YEAR]", "In counts"),
        ("process_variance, process_correlation, observation_variance", "By series, for those in `separate`"),
        (
            "geomean[SERIES][PERIOD], recent[SERIES], change",
            "Each period's, the last one's, and its change on the one before",
        ),
        (
            "slopes[SERIES][SPAN], slope[SERIES], slope_lower, slope_upper",
            "Each span's, and the last one's with its interval",
        ),
        ("part.smoothed, part.geomean, …", "The last three rows, for the part that `fraction` gives"),
        ("from, to, n, loglik, aic, converged", "The years, the counts used and the fit"),
    ],
    tables: &[
        (
            "years",
            "`series`, `year`, `count`, `smoothed`, `lower`, `upper`, and the smoothed `fraction` and `part`",
        ),
        ("periods", "`series`, `of` (total or part), `period`, `smoothed`, `counted`, `fraction`"),
        ("slopes", "`series`, `of`, `span`, `slope`, `lower`, `upper`"),
        ("drifts", "`series`, `first`, `last`, `n`, `mu`, `mu_se`, `mu_lower`, `mu_upper`"),
    ],
    example: "```{trend}
id: status
data: data/counts.csv
series: site
count: adults
periods: 3
```

The South colony has lately averaged `{= thousands(status.recent.South)}` adults (@fig-status).",
    options: OptionsOf::new::<Options>(),
};

keywords! {
    enum Shared {
        ProcessVariance = "process_variance",
        ProcessCorrelation = "process_correlation",
        ObservationVariance = "observation_variance",
    }
}

options! {
    struct Options {
        /// The column of years.
        time: Excerpt = "year",
        /// The column of counts.
        count: Excerpt = "count",
        /// The columns that name a population. Each `by` group of populations is fitted apart.
        series: Vec<Excerpt>,
        /// What each population has for itself.
        separate: Vec<Shared>,
        /// Whether the populations have good and bad years together.
        correlated: bool = "true",
        /// A column with the share of each count that is of some kind, such as wild. It is smoothed too.
        fraction: Option<Excerpt>,
        /// What tables call that part.
        fraction_label: Option<Label>,
        /// The yearly variance of the fraction, as a multiple of that of its errors.
        fraction_variance: At<f64> = "1",
        /// The years in a period.
        period: At<usize> = "5",
        /// How many periods there are, at most.
        periods: At<usize> = "5",
        /// The year in which the last period ends; by default the last with a count.
        until: Option<Formula>,
        /// The first and last year of each trend: `[[1990, 2005], [1999, 2014]]`. By default, the last 15 years.
        spans: Vec<At<Vec<Formula>>>,
        /// The confidence level.
        level: Share = "0.95",
    }
    ..input: DataOptions
}

/// One group of populations, fitted.
struct Review {
    key: Record,
    /// Every year from the first count to the last.
    years: Years,
    populations: Vec<Population>,
    thin: Vec<(String, Vec<[f64; 2]>)>,
    walks: Walks,
    periods: Vec<Years>,
    spans: Vec<Years>,
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        self.check(context)?;
        let data = self.input.load(context, output)?;
        let groups =
            gather(data.groups.iter().map(|group| series::read(self, &data.table, group, context, output)))?;
        let review = |group: Populations| {
            let key = group.key.clone();
            self.review(group, context).map_err(|problems| in_group(problems, &key))
        };
        let outcomes = groups.into_par_iter().map(review).collect();
        let reviews = unless_thin(&data.groups, outcomes, "to fit the model", output)?;
        let reviews: Vec<Review> = reviews.into_iter().flatten().collect();
        for review in &reviews {
            remark(review, context, output);
        }
        results::report(self, &reviews, output);
        output.put_every_group(data.keys());
        views::show(self, &reviews, output);
        Ok(())
    }

    fn suits(&self, view: &str) -> bool {
        view != "fractions" || self.fraction.is_some()
    }
}

impl Options {
    fn check(&self, context: &Context<'_>) -> Outcome<()> {
        if let Some(wrong) =
            [&self.period, &self.periods].into_iter().find(|count| !(1..=100).contains(&count.value))
        {
            return Diagnostic::error(&wrong.span, "this must be from 1 to 100").into();
        }
        if !(1e-6..=1e6).contains(&self.fraction_variance.value) {
            return Diagnostic::error(&self.fraction_variance.span, "this must be from 0.000001 to 1000000")
                .into();
        }
        if context.shows("fractions") && self.fraction.is_none() {
            return context
                .error("there are no fractions to show")
                .hint("name their column with `fraction`")
                .into();
        }
        Ok(())
    }

    fn sharing(&self, what: Shared) -> Sharing {
        if self.separate.contains(&what) { Sharing::Separate } else { Sharing::Shared }
    }

    fn review(&self, group: Populations, context: &Context<'_>) -> Outcome<Review> {
        let Populations { key, rows, years, each, thin } = group;
        if each.is_empty() {
            let error = context.error(format!("no population has {} positive counts", series::FEWEST_COUNTS));
            return error
                .hint("a trend and two variances cannot be had from fewer")
                .about(Topic::TooFew)
                .into();
        }
        let scope = context.scope().with_table(&rows).with_locals(&key);
        let periods = self.periods(years, scope)?;
        let spans = self.spans(years, scope)?;
        let structure = Structure {
            process: self.sharing(Shared::ProcessVariance),
            observation: self.sharing(Shared::ObservationVariance),
            correlation: self.correlated.then(|| self.sharing(Shared::ProcessCorrelation)),
            is_restricted: false,
        };
        let observed = Observed {
            times: years.years().map(f64::from).collect(),
            series: each.iter().map(|population| population.logs.clone()).collect(),
        };
        let Some(walks) = observed.fit(structure) else {
            let error = context.error("this model cannot be fitted to these counts");
            return error.hint("separate less, or fit fewer populations together with `by`").into();
        };
        Ok(Review { key, years, populations: each, thin, walks, periods, spans })
    }
}

fn remark(review: &Review, context: &Context<'_>, output: &mut Output) {
    let group = for_group(&review.key);
    if !review.walks.fit.converged {
        output.note(format!(
            "The fit{group} did not converge, so its estimates are only where the search stopped."
        ));
        let warning = context.error(format!("the fit{group} did not converge")).as_warning();
        output
            .warnings
            .push(warning.hint("separate less; a series that never varies has no variance to estimate"));
        return;
    }
    let walks = review.populations.iter().zip(&review.walks.each);
    let with_zero = |pick: fn(&Strand) -> usize| {
        let zeros = walks.clone().filter(|(_, walk)| review.walks.fit.estimates[pick(walk)] == 0.0);
        let names: Vec<&str> = zeros.map(|(population, _)| population.name.as_str()).collect();
        match names.len() {
            0 => None,
            all if all == review.populations.len() => Some(group.clone()),
            _ => Some(format!(" for {}", some_in_prose(names, 12))),
        }
    };
    if let Some(which) = with_zero(|walk| walk.process) {
        output.note(format!(
            "The process variance{which} is estimated as zero, so the trend is a straight line."
        ));
    }
    if let Some(which) = with_zero(|walk| walk.observation) {
        output.note(format!(
            "The observation variance{which} is estimated as zero, so the counts are not smoothed."
        ));
    }
}
