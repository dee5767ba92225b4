//! `yield-profile`: the chances of near-optimal yield and of overfishing, at each escapement.

use crate::data::format::{Format, exact};
use crate::data::{Group, Record, Table, TableBuilder, Value, record};
use crate::directive::input::{Data, DataOptions, Share, counts, for_group};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Marks, Panel, Series, TableView};
use crate::expr::{Bindings, Formula, Graph, Term};
use crate::model::yields::{Chances, Peak, chances, range_above};
use crate::source::options::options;
use crate::source::{Diagnostic, Excerpt, Outcome, gather};
use crate::stats::quantiles;

const STEPS: u32 = 200;
/// The profile runs to this multiple of the median escapement of greatest yield.
const REACH: f64 = 3.0;

pub static DEFINITION: Definition = Definition {
    name: "yield-profile",
    about: "From draws of a stock-recruit curve, finds for each escapement the chance that its sustained yield is near \
            the greatest, and the chance that it falls short for want of spawners. `data` is usually a `posterior` of a \
            preset with `reference_points`.",
    views: &[
        View::figure("optimal", "The chance of at least each share of the greatest yield"),
        View::figure("overfishing", "The chance of less than that, from too few spawners"),
        View::table("ranges", "The escapements at which the first chance is `chance` or more"),
    ],
    results: &[
        ("lower[SHARE], upper[SHARE]", "The ends of that range, if there is one"),
        ("best[SHARE], p[SHARE]", "The escapement with the greatest chance, and that chance"),
    ],
    tables: &[
        ("profile", "`share`, `spawners`, `optimal`, `overfishing`"),
        ("ranges", "`share` and the results above"),
    ],
    example: "```{table}
id: broods
data: data/counts.csv
where: site == \"North\"
derive: {spawners: adults, recruits: 'lag(adults, -1, year) * 3 / (1 + adults / 200)'}
show: none
```

```{fit-table}
id: curve
data: broods
models: {ricker: {preset: ricker, reference_points: true}}
show: none
```

```{posterior}
id: belief
fit: curve
show: none
```

```{yield-profile}
id: goal
data: belief
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The recruits from `spawners` in each draw. By default Ricker's curve.
        recruits: Formula = "spawners * exp(b * (s_eq - spawners))",
        /// The column of escapements that give the greatest yield.
        s_msy: Excerpt = "s_msy",
        /// The shares of the greatest yield to aim for.
        shares: Vec<Share> = "[0.7, 0.8, 0.9]",
        /// The chance that the ranges ask for.
        chance: Share = "0.8",
    }
    ..input: DataOptions
}

/// For each share, the chances at each number of spawners.
type Profile = Vec<Vec<(f64, Chances)>>;

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let data = self.input.load(context, output)?;
        let profiles = gather(
            data.groups
                .iter()
                .map(|group| self.profile(&data.table.part(&group.rows), group, context, output)),
        )?;
        let ranges = self.record_ranges(&data.groups, &profiles, output);
        self.show_ranges(&ranges, &data, output);
        let chart = |pick: fn(&Chances) -> f64| self.chart(&data.groups, &profiles, pick);
        output.show(
            "optimal",
            chart(|chances| chances.optimal),
            "The chance that sustained yield is at least each share of the greatest.",
        );
        output.show(
            "overfishing",
            chart(|chances| chances.overfished),
            "The chance that too few spawners keep yield below each share of the greatest.",
        );
        output.tables.extend([("profile", self.tabulate(&data.groups, &profiles)), ("ranges", ranges)]);
        Ok(())
    }
}

impl Options {
    /// The recruits in each draw, from its own number of `spawners` or from one for all.
    fn recruits_at(&self, spawners: &[f64], draws: &Table, context: &Context<'_>) -> Outcome<Vec<f64>> {
        let bindings = Bindings::from([(
            "spawners".to_owned(),
            spawners.iter().map(|&size| Term::Constant(size)).collect(),
        )]);
        let terms =
            self.recruits.lower(&mut Graph::default(), &bindings, context.scope().with_table(draws))?;
        Ok(terms.into_iter().map(|term| term.value(&[])).collect())
    }

    fn peaks(&self, draws: &Table, context: &Context<'_>) -> Outcome<Vec<Peak>> {
        let sizes = counts(draws, &self.s_msy)?;
        let surpluses = |factor: f64| {
            let sizes: Vec<f64> = sizes.iter().map(|size| factor * size).collect();
            let recruits = self.recruits_at(&sizes, draws, context)?;
            Outcome::Ok(
                recruits.into_iter().zip(sizes).map(|(recruits, size)| recruits - size).collect::<Vec<_>>(),
            )
        };
        let [below, at, above] = [surpluses(0.99)?, surpluses(1.0)?, surpluses(1.01)?];
        if (0..at.len()).any(|draw| below[draw].max(above[draw]) > at[draw] + 1e-9 * sizes[draw]) {
            let error = Diagnostic::error(
                &self.s_msy.span,
                format!("the yield from `recruits` does not peak at `{}`", self.s_msy.text),
            );
            return error.hint("give the curve that was fitted; Beverton and Holt's is `spawners * (1 + b * s_eq) / (1 + b * spawners)`").into();
        }
        Ok(sizes.iter().zip(at).map(|(&spawners, surplus)| Peak { spawners, surplus }).collect())
    }

    fn profile(
        &self,
        all: &Table,
        group: &Group,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<Profile> {
        let hint = "fit the curve with `reference_points: true`, and give its `posterior` as `data`";
        let mut peaks = self
            .peaks(all, context)
            .map_err(|problems| problems.hinting(Some(crate::source::Topic::UnknownColumn), hint))?;
        let (kept, undefined): (Vec<usize>, Vec<usize>) =
            (0..peaks.len()).partition(|&draw| peaks[draw].surplus.is_finite());
        if !undefined.is_empty() {
            output.note(format!(
                "Left out of the profile, because a value is missing: {}.",
                all.name_rows(&undefined)
            ));
        }
        peaks.retain(|peak| peak.surplus.is_finite());
        let mut sizes: Vec<f64> = peaks.iter().map(|peak| peak.spawners).filter(|&size| size > 0.0).collect();
        if sizes.is_empty() {
            return context
                .error(format!("no draw{} has any yield", for_group(&group.key)))
                .hint("the stock does not replace itself")
                .into();
        }
        let [median] = quantiles(&mut sizes, [0.5]);
        let draws = all.select(&kept);
        let mut profile = vec![Vec::new(); self.shares.len()];
        for step in 0..=STEPS {
            let spawners = REACH * median * f64::from(step) / f64::from(STEPS);
            let recruits = self.recruits_at(&[spawners], &draws, context)?;
            for (line, share) in profile.iter_mut().zip(&self.shares) {
                line.push((spawners, chances(spawners, &recruits, &peaks, share.0)));
            }
        }
        Ok(profile)
    }

    fn tabulate(&self, groups: &[Group], profiles: &[Profile]) -> Table {
        let mut points = TableBuilder::default();
        for (group, profile) in groups.iter().zip(profiles) {
            for (&Share(share), line) in self.shares.iter().zip(profile) {
                for (spawners, chances) in line {
                    let row = record! {
                        "share" => share,
                        "spawners" => *spawners,
                        "optimal" => chances.optimal,
                        "overfishing" => chances.overfished,
                    };
                    points.push(&group.key, row);
                }
            }
        }
        points.finish()
    }

    /// Stores the range for each group and share, and returns them as a table.
    fn record_ranges(&self, groups: &[Group], profiles: &[Profile], output: &mut Output) -> Table {
        let mut ranges = TableBuilder::default();
        for (group, profile) in groups.iter().zip(profiles) {
            for (&Share(share), line) in self.shares.iter().zip(profile) {
                let numbers = self.range(line);
                for (name, value) in &numbers {
                    let path = group.key.values().map(Value::key).chain([name.clone(), exact(share)]);
                    output.put_at(&path.collect::<Vec<_>>(), value.clone());
                }
                ranges.push(&group.key, record! {"share" => share}.into_iter().chain(numbers).collect());
            }
        }
        ranges.finish()
    }

    /// Where the chance of near-optimal yield is `chance` or more, and where it is greatest.
    fn range(&self, line: &[(f64, Chances)]) -> Record {
        let optimal: Vec<[f64; 2]> =
            line.iter().map(|(spawners, chances)| [*spawners, chances.optimal]).collect();
        let [lower, upper] = range_above(&optimal, self.chance.0).unwrap_or([f64::NAN; 2]);
        let p = optimal.iter().map(|[_, p]| *p).fold(0.0, f64::max);
        let best = range_above(&optimal, p).map(|[first, last]| first.midpoint(last));
        record! {"lower" => lower, "upper" => upper, "best" => best, "p" => p}
    }

    fn show_ranges(&self, ranges: &Table, data: &Data, output: &mut Output) {
        let digits = Format::Significant(3);
        let mut view = TableView::new(ranges, data.by().chain(["share"]))
            .relabel("share", |share| Some(Format::Percent(None).apply(share.parse().ok()?).into()));
        view.columns[view.stubs - 1].label = "Share of the greatest yield".into();
        let view = view
            .always("lower", "From".into(), digits)
            .always("upper", "To".into(), digits)
            .column("best", "Best escapement", digits)
            .column("p", "Its chance", Format::Fixed(2));
        let chance = exact(100.0 * self.chance.0);
        let caption = format!(
            "The escapements with at least a chance of {chance}% of each share of the greatest yield."
        );
        output.show("ranges", view, caption);
    }

    fn chart(&self, groups: &[Group], profiles: &[Profile], pick: fn(&Chances) -> f64) -> Chart {
        let panel = |(group, profile): (&Group, &Profile)| {
            let series = self.shares.iter().zip(profile).map(|(share, line)| {
                let points = line.iter().map(|(spawners, chances)| [*spawners, pick(chances)]).collect();
                Series::new("chance", Marks::Line(points))
                    .in_group(Some(Format::Percent(None).apply(share.0)))
            });
            Panel { title: group.name(), series: series.collect() }
        };
        let probability = Axis { min: Some(0.0), max: Some(1.0), ..Axis::from("Probability") };
        let chart = Chart::new(
            Axis::from("Escapement").free(),
            probability,
            groups.iter().zip(profiles).map(panel).collect(),
        );
        Chart { legend_title: Some("Share of the greatest yield".to_owned()), ..chart }
    }
}
