//! The tables and the figure of `trend`.

use indexmap::IndexSet;

use super::results::{Abundance, Portion};
use super::series::Population;
use super::spans::Years;
use super::{Options, Review, Shared};
use crate::chapter::Label;
use crate::data::format::{Format, exact};
use crate::data::{Group, Record, TableBuilder, record};
use crate::directive::Output;
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::model::trend::Strand;

pub fn show(options: &Options, reviews: &[Review], output: &mut Output) {
    let views = Views { options, reviews };
    let level = exact(100.0 * options.level.0);
    output.show(
        "panels",
        views.panels(),
        format!("The counts, and the smoothed abundance with its {level}% interval."),
    );
    output.show(
        "means",
        views.means(|abundance| &abundance.smoothed),
        "Geometric means of the smoothed abundance, and the change between the last two periods.",
    );
    output.show(
        "counted",
        views.means(|abundance| &abundance.counted),
        "Geometric means of the counts, and the change between the last two periods.",
    );
    output.show(
        "slopes",
        views.slopes(),
        "The yearly trend in the logarithm of smoothed abundance. There is none without two counts in the five years at each end.",
    );
    output.show("fractions", views.fractions(), "The mean fraction in each period.");
    output.show("variances", views.variances(), "The variances and the correlation.");
    let digits = Format::Fixed(3);
    let drifts = TableView::new(&output.tables["drifts"], views.stubs())
        .column("first", "From", Format::Plain)
        .column("last", "To", Format::Plain)
        .column("n", "$n$", None)
        .column("mu", r"Drift $\mu$", digits)
        .interval("mu_", options.level.0, digits);
    output.show("drifts", views.headed(drifts), "The mean yearly change in the logarithm of abundance.");
}

struct Views<'a> {
    options: &'a Options,
    reviews: &'a [Review],
}

impl Views<'_> {
    fn stubs(&self) -> impl Iterator<Item = &str> {
        self.reviews[0].key.keys().map(String::as_str).chain(["series", "of"])
    }

    fn headed(&self, mut view: TableView) -> TableView {
        for column in &mut view.columns[..view.stubs] {
            match column.name.as_str() {
                "series" => column.label = "Population".into(),
                "of" => column.label = "Abundance".into(),
                _ => {}
            }
        }
        view.relabel("of", |of| Some(if of == "part" { self.part() } else { "Total".into() }))
    }

    fn part(&self) -> Label {
        self.options.fraction_label.clone().unwrap_or_else(|| "Part".into())
    }

    /// Those of every group, each once.
    fn all(&self, pick: fn(&Review) -> &[Years]) -> Vec<Years> {
        let ends: IndexSet<_> =
            self.reviews.iter().flat_map(pick).map(|span| (span.first, span.last)).collect();
        ends.into_iter().map(|(first, last)| Years { first, last }).collect()
    }

    /// A row for each population, and for its part.
    fn by_abundance(&self, row: impl Fn(&Review, &Abundance) -> Record) -> TableView {
        let mut table = TableBuilder::default();
        for review in self.reviews {
            for (population, walk) in review.each() {
                for abundance in review.abundances(population, walk, self.options) {
                    let mut key = review.key_of(population);
                    if self.options.fraction.is_some() {
                        key.extend(record! {"of" => if abundance.portion == Portion::Part { "part" } else { "total" }});
                    }
                    table.push(&key, row(review, &abundance));
                }
            }
        }
        self.headed(TableView::new(&table.finish(), self.stubs()))
    }

    fn with_periods(&self, mut view: TableView, format: Format) -> TableView {
        let mut periods = self.all(|review| &review.periods);
        periods.sort_by_key(|period| period.first);
        for period in periods {
            view = view.always(&period.to_string(), period.label().into(), format);
        }
        view
    }

    fn means(&self, pick: fn(&Abundance) -> &[f64]) -> TableView {
        let view = self.by_abundance(|review, abundance| {
            let mean =
                |&period: &Years| (period.to_string(), abundance.geomean(pick(abundance), period).into());
            let change = record! {"change" => abundance.change(pick(abundance), &review.periods)};
            review.periods.iter().map(mean).chain(change).collect()
        });
        let mut counts =
            self.reviews.iter().flat_map(|review| &review.populations).flat_map(|one| &one.counts);
        let format = if counts.any(|&count| count >= 100.0) { Format::Count } else { Format::Significant(3) };
        self.with_periods(view, format).column("change", "Change", Format::Percent(Some(0)))
    }

    fn slopes(&self) -> TableView {
        let level = self.options.level.0;
        let mut view = self.by_abundance(|review, abundance| {
            let named = |&span: &Years| {
                abundance
                    .slope(span, level)
                    .into_iter()
                    .map(move |(name, value)| (format!("{span} {name}"), value))
            };
            review.spans.iter().flat_map(named).collect()
        });
        for span in self.all(|review| &review.spans) {
            let digits = Format::Fixed(2);
            view = view.grouped(span.label().into(), |view| {
                view.always(&format!("{span} slope"), "Trend".into(), digits).interval(
                    &format!("{span} "),
                    level,
                    digits,
                )
            });
        }
        view
    }

    fn fractions(&self) -> TableView {
        let mut table = TableBuilder::default();
        for review in self.reviews {
            for population in &review.populations {
                let mean =
                    |&period: &Years| (period.to_string(), review.mean_fraction(population, period).into());
                table.push(&review.key_of(population), review.periods.iter().map(mean).collect());
            }
        }
        self.with_periods(self.headed(TableView::new(&table.finish(), self.stubs())), Format::Fixed(2))
    }

    fn variances(&self) -> TableView {
        let mut table = TableBuilder::default();
        for review in self.reviews {
            for (what, series, [estimate, error]) in review.spreads(self.options) {
                let name = match what {
                    Shared::ProcessVariance => "Process variance",
                    Shared::ProcessCorrelation => "Process correlation",
                    Shared::ObservationVariance => "Observation variance",
                };
                let row = record! {"parameter" => name, "series" => series.unwrap_or("All"), "estimate" => estimate, "se" => error};
                table.push(&review.key, row);
            }
        }
        let by = self.reviews[0].key.keys().map(String::as_str);
        let series = (!self.options.separate.is_empty()).then_some("series");
        self.headed(TableView::new(&table.finish(), by.chain(["parameter"]).chain(series)))
            .column("estimate", "Estimate", Format::Significant(3))
            .column("se", "Std. error", Format::Significant(2))
    }

    fn panels(&self) -> Chart {
        let mut panels = Vec::new();
        for review in self.reviews {
            panels.extend(review.each().map(|(population, walk)| self.panel(review, population, walk)));
        }
        let up = Axis { min: Some(0.0), ..Axis::from(Label::for_name(&self.options.count.text)).free() };
        Chart {
            columns: (panels.len() > 9).then_some(3),
            ..Chart::new(Label::for_name(&self.options.time.text), up, panels)
        }
    }

    /// From the population's first count on.
    fn panel(&self, review: &Review, population: &Population, walk: &Strand) -> Panel {
        let counted = review.years.points(review.years, &population.counts);
        let shown = Years { first: counted[0][0] as i32, ..review.years };
        let bands = review.years.years().zip(review.band(walk, self.options.level.0));
        let bands = bands.filter(|(year, (_, band))| *year >= shown.first && band.upper.is_finite());
        let band =
            Marks::Band(bands.map(|(year, (_, band))| [f64::from(year), band.lower, band.upper]).collect());
        let total = self.options.fraction.is_some().then(|| "Total".to_owned());
        let mut series = vec![Series::new("interval", band).in_group(total.clone())];
        for abundance in review.abundances(population, walk, self.options) {
            let group =
                if abundance.portion == Portion::Part { Some(self.part().plain()) } else { total.clone() };
            let logs = shown.points(review.years, &abundance.smoothed);
            let line: Vec<[f64; 2]> = logs.into_iter().map(|[year, log]| [year, libm::exp(log)]).collect();
            series.extend(
                (!line.is_empty()).then(|| Series::new("smoothed", Marks::Line(line)).in_group(group)),
            );
        }
        series.push(Series::new("counts", Marks::Points(counted)).in_group(total));
        let is_alone = self.options.series.is_empty();
        Panel {
            title: Group::name_of(&if is_alone { review.key.clone() } else { review.key_of(population) }),
            series,
        }
    }
}
