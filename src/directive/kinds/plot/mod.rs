//! `plot`: any table as points, lines, bars, areas, histograms and the like.

mod channel;
mod colours;
mod layer;
mod omitted;
mod scales;
mod stacks;
mod trends;

use indexmap::IndexMap;

use crate::chapter::Label;
use crate::data::{Moment, Record, Value, record};
use crate::directive::input::{Data, DataOptions};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output, View};
use crate::exhibit::{Axis, Chart, Colour, Marks, Panel, Scale, SecondAxis, Series};
use crate::expr::{Bindings, Formula, Graph, Scope};
use crate::source::options::{At, Brief, Named, keywords, options};
use crate::source::{Diagnostic, Excerpt, Outcome, gather};
use crate::stats::extent;
use layer::Layer;
use scales::Positions;

pub static DEFINITION: Definition = Definition {
    name: "plot",
    about: "Draws a file or another directive's table. The options from `data` to `fit` describe one layer; \
            `layers` adds more, which start from the same data, `x`, `y` and `colour` unless they give \
            their own. `by` makes a panel for each group. A column of text gives an axis of categories.",
    views: &[View::figure("figure", "The plot")],
    results: &[(
        "GROUP.slope, intercept, r2, p, n",
        "With `fit: linear`: each line, by panel and then colour",
    )],
    tables: &[("table", "The rows of the first layer")],
    example: "```{plot}
id: trend
data: data/counts.csv
x: year
y: adults
colour: site
kind: [line, points]
y_axis: {label: Breeding adults, min: 0}
reference: {y: 20, label: Threshold}
caption: Adults counted at each colony.
```",
    options: OptionsOf::new::<Options>(),
};

keywords! {
    enum Kind {
        Points = "points",
        Line = "line",
        Bars = "bars",
        Band = "band",
        ErrorBars = "error-bars",
        Box = "box",
        Path = "path",
        Area = "area",
        Histogram = "histogram",
    }
}

keywords! {
    enum Trend {
        Linear = "linear",
        Smooth = "smooth",
    }
}

keywords! {
    enum Transform {
        Linear = "linear",
        Log = "log",
    }
}

keywords! {
    enum Ticks {
        Number = "number",
        Percent = "percent",
    }
}

options! {
    struct LayerOptions {
        /// The position across.
        x: Option<Formula>,
        /// The position up. Several give a series each.
        y: Vec<Formula>,
        /// The lower end of a band or error bar.
        lower: Option<Formula>,
        /// The upper end of a band or error bar.
        upper: Option<Formula>,
        /// What to draw. By default points, or bars for categories, with error bars if `lower` is given.
        kind: Vec<Kind>,
        /// Gives each value its own colour, symbol and dash.
        colour: Option<Formula>,
        /// The layer's entry in the legend, in place of `colour`.
        name: Option<Label>,
        /// One colour for the whole layer.
        ink: Option<Colour>,
        /// The order in which a `path` joins its points: by default `year` if there is one, or else that of the rows.
        order: Option<Formula>,
        /// Words beside each point. Those that are missing are not written.
        label: Option<Formula>,
        /// Whether bars stand on one another. Areas and histograms always do.
        stack: bool = "false",
        /// About how many bins a `histogram` of `x` has.
        bins: Option<At<usize>>,
        /// Adds a least-squares line or a loess curve with its 95% band, for each panel and colour.
        fit: Option<Trend>,
    }
    ..input: DataOptions
}

options! {
    #[derive(Default)]
    struct AxisOptions {
        /// The axis title, with its units.
        label: Option<Label>,
        /// Whether equal steps are sums or multiples.
        scale: Option<Transform>,
        /// Where the axis starts.
        min: Option<Formula>,
        /// Where it ends.
        max: Option<Formula>,
        /// Whether fractions are labelled as percentages.
        format: Option<Ticks>,
        /// Whether each panel has its own range.
        free: Option<bool>,
    }
}

options! {
    struct SecondAxisOptions {
        /// The axis title.
        label: Label,
        /// Its value in terms of `y`, such as `exp(y)`. It must only rise or only fall.
        value: Formula,
        /// Whether fractions are labelled as percentages.
        format: Ticks = "number",
    }
}

options! {
    struct Reference {
        /// Where a vertical line goes.
        x: Option<Formula>,
        /// Where a horizontal line goes.
        y: Option<Formula>,
        /// Words beside it.
        label: Option<Label>,
    }
}

options! {
    struct Options {
        /// Further layers, drawn in order, each with any of the options above.
        layers: Vec<LayerOptions>,
        /// Another word for `by`.
        facet: Vec<Excerpt>,
        /// Straight lines across each panel.
        reference: Vec<Reference>,
        /// Shaded rectangles behind the marks.
        shade: Vec<colours::Shade>,
        /// Colours for entries of the legend: `{North: green, South: '#7570b3'}`.
        colours: Named<Colour>,
        /// The axis that `x` is on.
        x_axis: Option<Brief<AxisOptions>>,
        /// The axis that `y` is on.
        y_axis: Option<Brief<AxisOptions>>,
        /// An axis on the right that shows `y` in other units.
        second_axis: Option<SecondAxisOptions>,
        /// Whether categories run down the page. By default they do if their names do not fit across.
        horizontal: Option<bool>,
        /// How many panels go in a row.
        panel_columns: Option<usize>,
        /// A title for the legend.
        legend: Option<Label>,
    }
    ..first: LayerOptions
}

impl Options {
    /// The plot's own layer, if it draws anything, and then the further ones.
    fn all_layers(&self, data: &Data, context: &Context<'_>, output: &mut Output) -> Outcome<Vec<Layer<'_>>> {
        let draws_itself = !self.first.y.is_empty()
            || self.first.lower.is_some()
            || self.first.kind.contains(&Kind::Histogram)
            || self.layers.is_empty();
        let mut layers = Vec::new();
        if draws_itself {
            layers.push(Layer::new(&self.first, &self.first, data.clone(), context, output));
        }
        for options in &self.layers {
            let own = options.input.load_or(&data.table, context, output);
            layers.push(own.and_then(|own| Layer::new(options, &self.first, own, context, output)));
        }
        let mut layers = gather(layers)?;
        if layers.iter().all(Layer::lies_on_its_side) {
            for layer in &mut layers {
                layer.swap_axes();
            }
        }
        Ok(layers)
    }

    fn axes(&self, first: &Layer<'_>, context: &Context<'_>) -> Outcome<[Axis; 2]> {
        let [across, up] =
            if first.is_swapped() { [&self.y_axis, &self.x_axis] } else { [&self.x_axis, &self.y_axis] };
        let [x_calendar, y_calendar] = first.calendars();
        Ok([
            Axis { calendar: x_calendar, ..axis(across.as_deref(), first.x_title(), context)? },
            Axis { calendar: y_calendar, ..axis(up.as_deref(), first.y_title(), context)? },
        ])
    }

    fn panels(
        &self,
        data: &Data,
        layers: &[Layer<'_>],
        positions: &Positions,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<Vec<Panel>> {
        let mut drawn: IndexMap<String, (Record, Vec<Series>)> =
            data.groups.iter().map(|group| (group.name(), (group.key.clone(), Vec::new()))).collect();
        for layer in layers {
            layer.draw(positions, &mut drawn, output)?;
        }
        if drawn.values().all(|(_, series)| series.is_empty()) {
            return context
                .error("there is nothing to draw")
                .hint("every row has a missing value, or one that the axes cannot show")
                .into();
        }
        let is_swapped = layers[0].is_swapped();
        let mut panels = gather(drawn.into_iter().map(|(title, (key, series))| {
            let rules =
                gather(self.reference.iter().map(|reference| reference.rule(&key, positions, context)))?;
            let shades = gather(self.shade.iter().map(|shade| shade.series(&key, is_swapped, context)))?;
            Ok(Panel { title, series: shades.into_iter().chain(rules).chain(series).collect() })
        }))?;
        colours::paint(&mut panels, &self.colours)?;
        Ok(panels)
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        let input = DataOptions {
            by: [self.first.input.by.clone(), self.facet.clone()].concat(),
            ..self.first.input.clone()
        };
        let data = input.load(context, output)?;
        let layers = self.all_layers(&data, context, output)?;
        let [mut x, y] = self.axes(&layers[0], context)?;
        let names = layers
            .iter()
            .any(Layer::needs_categories)
            .then(|| layers.iter().flat_map(Layer::x_values).collect());
        let is_swapped = layers[0].is_swapped();
        let positions = Positions::new(names, is_swapped, &mut x, &y, context)?;
        let panels = self.panels(&data, &layers, &positions, context, output)?;
        // An inline value must keep its spelling.
        let along = if x.label.contains('`') { x.label.clone() } else { x.label.to_lowercase() };
        let caption = format!("{} against {along}.", y.label);
        let second =
            self.second_axis.as_ref().map(|options| options.resolve(&panels, context)).transpose()?;
        let chart = Chart {
            horizontal: if second.is_some() {
                Some(false)
            } else {
                self.horizontal.or(is_swapped.then_some(true))
            },
            columns: self.panel_columns,
            legend_title: self.legend.as_ref().map(Label::plain),
            is_diagnostic: false,
            x,
            y,
            second,
            panels,
        };
        output.show("figure", chart, caption);
        output.tables.insert("table", data.table);
        Ok(())
    }

    fn presents(&self) -> bool {
        true
    }
}

fn axis(options: Option<&AxisOptions>, title: String, context: &Context<'_>) -> Outcome<Axis> {
    let Some(options) = options else { return Ok(title.as_str().into()) };
    let is_log = options.scale == Some(Transform::Log);
    let limit = |formula: &Option<Formula>| {
        formula.as_ref().map(|formula| position(formula, context.scope())).transpose()
    };
    let min = limit(&options.min)?;
    let max = limit(&options.max)?;
    let is_empty = min.zip(max).is_some_and(|(min, max)| min >= max)
        || (is_log && min.into_iter().chain(max).any(|end| end <= 0.0));
    if let Some(formula) = options.min.as_ref().or(options.max.as_ref()).filter(|_| is_empty) {
        return Diagnostic::error(&formula.span(), "an axis cannot have this range")
            .hint("`min` must be below `max`, and both positive on a log axis")
            .into();
    }
    Ok(Axis {
        label: options.label.as_ref().map_or(title, Label::plain),
        scale: if is_log { Scale::Log } else { Scale::Linear },
        min,
        max,
        percent: options.format == Some(Ticks::Percent),
        free: options.free.unwrap_or(false),
        calendar: None,
    })
}

/// A place on an axis: a number, or a date or time in quotes.
fn position(formula: &Formula, scope: Scope<'_>) -> Outcome<f64> {
    match formula.single(scope)? {
        Value::Text(text) if let Some(moment) = Moment::parse_plain(&text) => Ok(moment.number()),
        _ => formula.number(scope),
    }
}

impl Reference {
    fn rule(&self, key: &Record, positions: &Positions, context: &Context<'_>) -> Outcome<Series> {
        let ((Some(formula), None) | (None, Some(formula))) = (&self.x, &self.y) else {
            return context
                .error("a reference line needs either `x` or `y`")
                .hint("write `reference: {y: 0}`")
                .into();
        };
        let at = position(formula, context.scope().with_locals(key))?;
        let vertical = self.x.is_some() != positions.swapped;
        if !positions.can_show(vertical, at) {
            return Diagnostic::error(&formula.span(), "the axis has no such position")
                .hint("a log axis has only positive values, and one of categories has no numbers")
                .into();
        }
        Ok(Series::new(
            &format!("line at {formula}"),
            Marks::Rule { vertical, at, label: self.label.as_ref().map(Label::plain) },
        ))
    }
}

impl SecondAxisOptions {
    fn resolve(&self, panels: &[Panel], context: &Context<'_>) -> Outcome<SecondAxis> {
        let mut graph = Graph::default();
        let bindings = Bindings::from([("y".to_owned(), vec![graph.unknown(0)])]);
        let names = record! {"y" => 0.0};
        let term = self.value.lower(&mut graph, &bindings, context.scope().with_locals(&names))?[0];
        let axis =
            SecondAxis { label: self.label.plain(), percent: self.format == Ticks::Percent, graph, term };
        let heights = panels
            .iter()
            .flat_map(|panel| &panel.series)
            .flat_map(|series| series.marks.rows())
            .flat_map(|(_, heights)| heights.to_vec());
        let [low, high] = extent(heights).unwrap_or_default();
        let values: Vec<f64> =
            (0..=50).map(|step| axis.at(low + (high - low) * f64::from(step) / 50.0)).collect();
        if low == high || values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b) {
            return Ok(axis);
        }
        Diagnostic::error(&self.value.span(), "this does not only rise or only fall over the data")
            .hint("a second axis must give each `y` a value of its own")
            .into()
    }
}
