//! One layer of a plot, from rows to marks.

use indexmap::IndexMap;

use super::channel::Channel;
use super::omitted::Omitted;
use super::scales::{Positions, category};
use super::stacks::{Bins, Piles};
use super::{Kind, LayerOptions, trends};
use crate::chapter::Label;
use crate::data::{Calendar, Column, Group, Record, Value, record};
use crate::directive::input::{Data, warn_of_lookalikes};
use crate::directive::{Context, Output};
use crate::exhibit::{BoxPlot, Marks, Series};
use crate::expr::Formula;
use crate::model::regression::Line;
use crate::source::options::Keyword;
use crate::source::{Diagnostic, Outcome, both, gather, suggest};

pub struct Layer<'a> {
    options: &'a LayerOptions,
    data: Data,
    x: Channel<'a>,
    ys: Vec<Channel<'a>>,
    ends: Option<[Channel<'a>; 2]>,
    colour: Option<Channel<'a>>,
    /// Each row's place along a path.
    order: Vec<Value>,
    labels: Option<Channel<'a>>,
    swapped: bool,
}

/// A row's x, y, lower and upper, and its place in the table. Those that the layer does not use are NaN.
type Row = ([f64; 4], usize);

/// More words than this in one panel could not be read.
const MAX_LABELS: usize = 300;

impl<'a> Layer<'a> {
    /// `first` is the plot's own layer, which fills in what `options` leaves out.
    pub fn new(
        options: &'a LayerOptions,
        first: &'a LayerOptions,
        data: Data,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<Self> {
        check_histogram(options, context)?;
        let mut reader = ChannelReader { options, first, data: &data, context, output };
        let ends = reader.ends();
        let x = reader.x();
        let ys = reader.ys();
        let colour = reader.colour();
        let labels = reader.labels()?;
        let order = reader.order()?;
        let ((x, ys), (ends, colour)) = both(both(x, ys), both(ends, colour))?;
        Ok(Self { options, x, ys, ends, colour, order, labels, data, swapped: false })
    }

    /// Whether y is the categories and x the numbers.
    pub fn lies_on_its_side(&self) -> bool {
        !self.x.has_text() && matches!(self.ys.as_slice(), [only] if only.has_text())
    }

    pub fn swap_axes(&mut self) {
        std::mem::swap(&mut self.x, &mut self.ys[0]);
        self.swapped = true;
    }

    pub fn is_swapped(&self) -> bool {
        self.swapped
    }

    pub fn needs_categories(&self) -> bool {
        // On a number line, 1.1 and 1.10 would be in one place.
        let has_names =
            self.x.values.values().any(|value| matches!(value, Value::Code(code) if code.is_ambiguous));
        let has_codes = self.x.values.values().any(|value| matches!(value, Value::Code(_)));
        let kind = &self.options.kind;
        self.x.has_text()
            || kind.contains(&Kind::Box)
            || (has_names && kind.is_empty())
            || (has_codes && kind.contains(&Kind::Bars))
    }

    /// The sort of dates or times on each axis.
    pub fn calendars(&self) -> [Option<Calendar>; 2] {
        [self.x.calendar(), self.ys.iter().chain(self.ends.iter().flatten()).find_map(Channel::calendar)]
    }

    pub fn x_values(&self) -> impl Iterator<Item = Value> {
        self.x.values.values()
    }

    pub fn x_title(&self) -> String {
        self.x.title()
    }

    pub fn y_title(&self) -> String {
        match self.ys.as_slice() {
            [only] => only.title(),
            _ if self.options.kind.contains(&Kind::Histogram) => "Count".to_owned(),
            _ => "Value".to_owned(),
        }
    }

    fn kinds(&self, positions: &Positions) -> Vec<Kind> {
        if !self.options.kind.is_empty() {
            return self.options.kind.clone();
        }
        let main = if (positions.is_categorical() || self.options.stack) && self.ends.is_none() {
            Kind::Bars
        } else {
            Kind::Points
        };
        self.ends
            .is_some()
            .then_some(Kind::ErrorBars)
            .into_iter()
            .chain((!self.ys.is_empty()).then_some(main))
            .collect()
    }

    /// Adds this layer's series to each panel. Rows without the panels' columns go in all of them.
    pub fn draw(
        &self,
        positions: &Positions,
        panels: &mut IndexMap<String, (Record, Vec<Series>)>,
        output: &mut Output,
    ) -> Outcome<()> {
        self.check(output)?;
        let table = &self.data.table;
        let facets: Vec<_> = panels[0].0.keys().filter_map(|name| table.find(name)).collect();
        let groups: IndexMap<String, Vec<usize>> =
            table.groups(&facets).into_iter().map(|group| (group.name(), group.rows)).collect();
        let mut omitted = Omitted::default();
        let bins = self.bins(positions)?;
        let ys = if self.ys.is_empty() { vec![None] } else { self.ys.iter().map(Some).collect() };
        for (key, series) in panels.values_mut() {
            let mut own = key.clone();
            own.retain(|name, _| table.find(name).is_some());
            let rows = groups.get(&Group::name_of(&own)).map_or(&[][..], Vec::as_slice);
            let mut piles = Piles::default();
            for &y in &ys {
                for (group, rows) in self.by_colour(rows, y) {
                    let placed = self.place(&rows, y, positions, &mut omitted.rows);
                    let mut drawn = Vec::new();
                    if let Some(trend) = self.options.fit {
                        if let Some(fitted) = trends::through(points(&placed), trend, positions.is_log()) {
                            drawn.extend([("fit interval", fitted.band), ("fit", fitted.curve)]);
                            put_line(fitted.line, key, group.as_deref(), output);
                        } else {
                            omitted.lines.push(own.values().map(Value::key).chain(group.clone()).collect());
                        }
                    }
                    for kind in self.kinds(positions) {
                        drawn.push((kind.word(), self.marks(kind, &placed, positions, bins, &mut piles)?));
                    }
                    drawn.push(("labels", self.words(&placed, positions)?));
                    series.extend(self.series(drawn, y, group));
                }
            }
        }
        omitted.note(table, output);
        Ok(())
    }

    fn check(&self, output: &mut Output) -> Outcome<()> {
        if let Some(text) =
            self.ys.iter().chain(self.ends.iter().flatten()).find(|channel| channel.has_text())
        {
            return Diagnostic::error(
                &text.formula.span(),
                format!("`{}` should hold numbers", text.formula),
            )
            .hint("only one axis can be categories; use `colour` or `by` for a second set")
            .into();
        }
        for formula in self.colour.iter().chain([&self.x]).map(|channel| channel.formula) {
            if let Some(column) = formula.root.name() {
                warn_of_lookalikes(&self.data.table, column, &formula.span(), output);
            }
        }
        Ok(())
    }

    /// One for each kind of marks that has any.
    fn series(
        &self,
        drawn: Vec<(&str, Marks)>,
        y: Option<&Channel<'_>>,
        group: Option<String>,
    ) -> Vec<Series> {
        let of = y.or(self.ends.as_ref().map(|ends| &ends[0])).unwrap_or(&self.x).formula;
        let mut series = Vec::new();
        for (kind, marks) in drawn.into_iter().filter(|(_, marks)| marks.rows().next().is_some()) {
            let one = Series::new(&format!("{of} {kind}"), marks).in_group(group.clone());
            series.push(Series { colour: self.options.ink, ..one });
        }
        series
    }

    /// The rows under each entry of the legend.
    fn by_colour(&self, rows: &[usize], y: Option<&Channel<'_>>) -> IndexMap<Option<String>, Vec<usize>> {
        let own = self
            .options
            .name
            .as_ref()
            .map(Label::plain)
            .or_else(|| y.filter(|_| self.ys.len() > 1).map(Channel::title));
        if self.colour.is_none() && !rows.is_empty() {
            return IndexMap::from([(own, rows.to_vec())]);
        }
        let mut groups: IndexMap<Option<String>, Vec<usize>> = IndexMap::new();
        for &row in rows {
            let parts: Vec<String> = self
                .colour
                .iter()
                .map(|colour| category(&colour.values.get(row)))
                .chain(own.clone())
                .collect();
            groups.entry((!parts.is_empty()).then(|| parts.join(", "))).or_default().push(row);
        }
        groups
    }

    /// The rows in order of x. A value that cannot be placed is NaN, and its row is recorded.
    fn place(
        &self,
        rows: &[usize],
        y: Option<&Channel<'_>>,
        positions: &Positions,
        [undefined, beyond]: &mut [Vec<usize>; 2],
    ) -> Vec<Row> {
        let has_points = self.kinds(positions).contains(&Kind::Points);
        let [log_x, log_y] = positions.is_log();
        let mut placed = Vec::with_capacity(rows.len());
        for &row in rows {
            let end = |at: usize| self.ends.as_ref().map(|ends| ends[at].number(row));
            let values =
                [Some(positions.across(&self.x.values.get(row))), y.map(|y| y.number(row)), end(0), end(1)];
            let shown = [0, 1, 2, 3].map(|at| {
                values[at]
                    .filter(|&value| {
                        value.is_finite() && (value > 0.0 || !if at == 0 { log_x } else { log_y })
                    })
                    .unwrap_or(f64::NAN)
            });
            if values.iter().flatten().any(|value| !value.is_finite()) {
                undefined.push(row);
            } else if (0..4).any(|at| values[at].is_some() && shown[at].is_nan())
                || (has_points && !positions.is_within([shown[0], shown[1]]))
            {
                beyond.push(row);
            }
            placed.extend((!shown[0].is_nan()).then_some((shown, row)));
        }
        placed.sort_unstable_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.1.cmp(&b.1)));
        placed
    }

    /// The same for every panel and colour.
    fn bins(&self, positions: &Positions) -> Outcome<Option<Bins>> {
        if !self.options.kind.contains(&Kind::Histogram) {
            return Ok(None);
        } else if positions.is_categorical() || positions.is_log()[0] {
            let error =
                Diagnostic::error(&self.x.formula.span(), "a histogram needs numbers on a linear axis");
            return error
                .hint("count categories in a `table` and draw bars; for logarithms, use `x: log10(…)`")
                .into();
        }
        let values: Vec<f64> =
            (0..self.x.values.rows()).map(|row| self.x.number(row)).filter(|x| !x.is_nan()).collect();
        Ok(Some(Bins::covering(&values, self.options.bins.as_ref().map(|bins| bins.value))))
    }

    fn words(&self, rows: &[Row], positions: &Positions) -> Outcome<Marks> {
        let Some(labels) = &self.labels else { return Ok(Marks::Points(Vec::new())) };
        let is_written = |([x, y, ..], row): &&Row| {
            !y.is_nan() && positions.is_within([*x, *y]) && !labels.values.get(*row).is_missing()
        };
        let (points, words): (Vec<_>, Vec<_>) = rows
            .iter()
            .filter(is_written)
            .map(|&([x, y, ..], row)| ([x, y], category(&labels.values.get(row))))
            .unzip();
        if points.len() > MAX_LABELS {
            let error = Diagnostic::error(
                &labels.formula.span(),
                format!("{} labels could not be read", points.len()),
            );
            return error.hint("label only some: `if(year >= 2020, year, NA)`").into();
        }
        Ok(Marks::Labels(points, words))
    }

    fn marks(
        &self,
        kind: Kind,
        rows: &[Row],
        positions: &Positions,
        bins: Option<Bins>,
        piles: &mut Piles,
    ) -> Outcome<Marks> {
        if matches!(kind, Kind::Bars | Kind::Area) {
            self.check_one_row_per_x(rows)?;
        }
        let drawn = points(rows);
        Ok(match kind {
            Kind::Points => Marks::Points(drawn.filter(|&point| positions.is_within(point)).collect()),
            Kind::Line => Marks::Line(vertices(rows)),
            Kind::Path => Marks::Path(vertices(&self.along_path(rows))),
            Kind::Histogram => {
                let counts =
                    bins.map(|bins| bins.counts(rows.iter().map(|(row, _)| row[0]))).unwrap_or_default();
                Marks::Blocks { spans: piles.add(counts.into_iter()), is_joined: true }
            }
            Kind::Band => Marks::Band(spans(rows)),
            Kind::ErrorBars => Marks::ErrorBars(spans(rows)),
            Kind::Box => Marks::Boxes(box_plots(rows)),
            Kind::Area => Marks::Area(piles.add(drawn)),
            Kind::Bars if self.options.stack => Marks::Blocks { spans: piles.add(drawn), is_joined: false },
            Kind::Bars => Marks::Bars(drawn.collect()),
        })
    }

    fn check_one_row_per_x(&self, rows: &[Row]) -> Outcome<()> {
        if !rows.windows(2).any(|pair| pair[0].0[0] == pair[1].0[0]) {
            return Ok(());
        }
        let x = self.x.formula;
        let message = format!("several rows have the same `{x}`, so their bars would hide one another");
        let hint = "tell them apart with `colour` or `by`, summarise them in a `table`, or use \
                    `kind: box` or `kind: points`";
        Diagnostic::error(&x.span(), message).hint(hint).into()
    }

    /// By `order`, and otherwise as in the table.
    fn along_path(&self, rows: &[Row]) -> Vec<Row> {
        let mut rows = rows.to_vec();
        rows.sort_by_key(|(_, row)| *row);
        if !self.order.is_empty() {
            rows.sort_by(|(_, a), (_, b)| self.order[*a].order(&self.order[*b]));
        }
        rows
    }
}

fn check_histogram(options: &LayerOptions, context: &Context<'_>) -> Outcome<()> {
    let is_histogram = options.kind.contains(&Kind::Histogram);
    if is_histogram && (options.kind.len() > 1 || !options.y.is_empty()) {
        return context
            .error("a histogram counts the rows along `x`")
            .hint("give it no `y` and no other `kind`")
            .into();
    }
    if let Some(bins) = &options.bins
        && !(is_histogram && (1..=500).contains(&bins.value))
    {
        return Diagnostic::error(&bins.span, "`bins` is for `kind: histogram`, and is from 1 to 500").into();
    }
    Ok(())
}

/// Works out a layer's channels from its rows.
struct ChannelReader<'a, 'b> {
    options: &'a LayerOptions,
    /// The plot's own layer.
    first: &'a LayerOptions,
    data: &'b Data,
    context: &'b Context<'b>,
    output: &'b mut Output,
}

impl<'a> ChannelReader<'a, '_> {
    fn read(&mut self, formula: &'a Formula) -> Outcome<Channel<'a>> {
        let values = self.data.per_row(formula, self.context, self.output)?;
        Ok(Channel { formula, values: Column::computed("", values) })
    }

    fn missing(&self, what: &str) -> Diagnostic {
        let hint = suggest("", "columns", self.data.table.names());
        self.context.error(format!("this plot needs {what}")).hint(hint)
    }

    fn ends(&mut self) -> Outcome<Option<[Channel<'a>; 2]>> {
        let options = self.options;
        match (&options.lower, &options.upper) {
            (Some(lower), Some(upper)) => Ok(Some(both(self.read(lower), self.read(upper))?.into())),
            (None, None) if !options.kind.iter().any(is_interval) => Ok(None),
            _ => self.missing("both `lower` and `upper`").into(),
        }
    }

    fn x(&mut self) -> Outcome<Channel<'a>> {
        match self.options.x.as_ref().or(self.first.x.as_ref()) {
            Some(formula) => self.read(formula),
            None => self.missing("an `x`").into(),
        }
    }

    fn ys(&mut self) -> Outcome<Vec<Channel<'a>>> {
        let options = self.options;
        let has_only_ends = options.lower.is_some() && options.kind.iter().all(is_interval);
        let needs_y = !has_only_ends && !options.kind.contains(&Kind::Histogram);
        let ys = if options.y.is_empty() && needs_y { &self.first.y } else { &options.y };
        if ys.is_empty() && needs_y {
            return self.missing("a `y`").into();
        }
        gather(ys.iter().map(|formula| self.read(formula)))
    }

    /// A layer with no name takes the plot's colour, if it has the columns for that.
    fn colour(&mut self) -> Outcome<Option<Channel<'a>>> {
        let has_columns =
            |colour: &Formula| colour.root.paths().all(|path| self.data.table.find(&path.root).is_some());
        let inherited =
            self.first.colour.as_ref().filter(|colour| self.options.name.is_none() && has_columns(colour));
        self.options.colour.as_ref().or(inherited).map(|formula| self.read(formula)).transpose()
    }

    fn labels(&mut self) -> Outcome<Option<Channel<'a>>> {
        self.options.label.as_ref().map(|formula| self.read(formula)).transpose()
    }

    fn order(&mut self) -> Outcome<Vec<Value>> {
        Ok(match &self.options.order {
            Some(formula) => self.read(formula)?.values.values().collect(),
            None if self.options.kind.contains(&Kind::Path) => {
                self.data.table.find("year").map(|years| years.values().collect()).unwrap_or_default()
            }
            None => Vec::new(),
        })
    }
}

/// Whether it is drawn from `lower` to `upper`.
fn is_interval(kind: &Kind) -> bool {
    matches!(kind, Kind::Band | Kind::ErrorBars)
}

/// Those that have a height.
fn points(rows: &[Row]) -> impl Iterator<Item = [f64; 2]> {
    rows.iter().map(|&([x, y, ..], _)| [x, y]).filter(|[_, y]| !y.is_nan())
}

/// With those that have no height, at which a line breaks.
fn vertices(rows: &[Row]) -> Vec<[f64; 2]> {
    rows.iter().map(|&([x, y, ..], _)| [x, y]).collect()
}

/// The x, lower and upper of those that have both ends.
fn spans(rows: &[Row]) -> Vec<[f64; 3]> {
    let all = rows.iter().map(|&([x, _, lower, upper], _)| [x, lower, upper]);
    all.filter(|[_, lower, upper]| !(lower + upper).is_nan()).collect()
}

/// One for each x.
fn box_plots(rows: &[Row]) -> Vec<BoxPlot> {
    let drawn: Vec<[f64; 2]> = points(rows).collect();
    let mut plots = Vec::new();
    for same in drawn.chunk_by(|a, b| a[0] == b[0]) {
        plots.push(BoxPlot::new(same[0][0], same.iter().map(|point| point[1]).collect()));
    }
    plots
}

fn put_line(line: Option<Line>, panel: &Record, group: Option<&str>, output: &mut Output) {
    let Some(Line { slope, intercept, r2, p, n, .. }) = line else { return };
    let key = panel.clone().into_iter().chain(group.map(|group| (String::new(), group.into()))).collect();
    output.put(&key, record! {"slope" => slope, "intercept" => intercept, "r2" => r2, "p" => p, "n" => n});
}
