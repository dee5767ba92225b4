//! A figure's entries: its marks, its legend and its axes.

use indexmap::IndexSet;

use super::Held;
use super::collector::Collector;
use super::summary::{Fingerprint, hash, listed};
use crate::check::key::BETWEEN;
use crate::check::lock::Reading;
use crate::data::format::{exact, is_whole};
use crate::exhibit::{Axis, BoxPlot, Chart, Figure, Marks, Scale, Series};

/// A series with more marks than this is held as a summary, and so is a box with more outliers.
const MARKS_HELD_SINGLY: usize = 200;
const OUTLIERS_HELD_SINGLY: usize = 10;

fn joined(parts: &[&str]) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(BETWEEN)
}

/// The share of an axis's largest value below which a fingerprint allows for rounding error.
fn floor(axis: &Axis) -> f64 {
    if axis.scale == Scale::Log { 1e-100 } else { 1e-3 }
}

fn position(axis: &Axis, x: f64) -> String {
    match &axis.scale {
        Scale::Categories(names) => names[x as usize].clone(),
        Scale::Linear | Scale::Log => exact(x),
    }
}

impl Collector<'_> {
    pub fn figure(&mut self, figure: &Figure) {
        match figure {
            Figure::Chart(chart) => self.chart(chart),
            Figure::Tree(root) => {
                for (path, branch) in root.flattened() {
                    self.drawn(&path, "mean", branch.mean, Held::Always);
                    self.drawn(&path, "rows", branch.rows as f64, Held::Always);
                    self.drawn(&path, "share", branch.share, Held::Always);
                }
            }
            Figure::HeatMaps(maps) => self.stages(maps.iter().map(|map| (&map.title, &map.stages))),
            Figure::Graphs(graphs) => self.stages(graphs.iter().map(|graph| (&graph.title, &graph.stages))),
        }
        for (title, stages, flow) in figure.flows() {
            self.drawn(
                title,
                &format!("{} -> {}", stages[flow.from], stages[flow.to]),
                flow.value,
                Held::Always,
            );
        }
    }

    fn drawn(&mut self, scope: &str, what: &str, value: f64, held: Held) {
        self.add(&joined(&[scope, what]), Reading::unshown(value), held);
    }

    fn stages<'a>(&mut self, panels: impl Iterator<Item = (&'a String, &'a Vec<String>)>) {
        let panels = panels.map(|(title, stages)| format!("{title} ({})", stages.join(", ")));
        self.outline("", "stages", Reading::text(listed(panels)));
    }

    fn chart(&mut self, chart: &Chart) {
        // The rest is the author's wording and layout.
        let Chart { x, y, second, panels, is_diagnostic, horizontal: _, columns: _, legend_title: _ } = chart;
        self.is_diagnostic = *is_diagnostic;
        self.axis("x axis", x);
        self.axis("y axis", y);
        let mut legend = IndexSet::new();
        let mut heights = Vec::new();
        for panel in panels {
            for series in &panel.series {
                let scope =
                    joined(&[&panel.title, series.group.as_deref().unwrap_or_default(), &series.name]);
                self.series(&scope, series, chart);
                legend.extend(&series.group);
                heights.extend(series.marks.rows().flat_map(|(_, ys)| ys).copied());
            }
        }
        if !legend.is_empty() {
            self.exact_outline("", "legend", listed(legend));
        }
        if panels.iter().any(|panel| !panel.title.is_empty()) {
            self.exact_outline("", "panels", listed(panels.iter().map(|panel| &panel.title)));
        }
        if let Some(second) = second {
            let least = heights.iter().copied().fold(f64::INFINITY, f64::min);
            let greatest = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            for (what, y) in [("foot", least), ("middle", least.midpoint(greatest)), ("top", greatest)] {
                let value = second.at(y);
                if value.is_finite() {
                    self.drawn("second axis", what, value, Held::SinceFormat2);
                }
            }
        }
    }

    /// An end that the author did not set follows from the marks.
    fn axis(&mut self, name: &str, axis: &Axis) {
        let Axis { scale, min, max, percent, free, calendar, label: _ } = axis;
        for (what, end) in [("min", min), ("max", max)] {
            if let Some(end) = end {
                self.drawn(name, what, *end, Held::SinceFormat2);
            }
        }
        let traits = [
            (*scale == Scale::Log, "logarithmic"),
            (*percent, "percentages"),
            (*free, "free"),
            (calendar.is_some(), "dates or times"),
        ];
        let traits: Vec<&str> = traits.iter().filter(|(has, _)| *has).map(|(_, word)| *word).collect();
        if !traits.is_empty() {
            self.add(&joined(&[name, "scale"]), Reading::text(traits.join(", ")), Held::SinceFormat2);
        }
        if let Scale::Categories(names) = scale {
            self.exact_outline("", &format!("categories of the {name}"), listed(names));
        }
    }

    fn series(&mut self, scope: &str, series: &Series, chart: &Chart) {
        match &series.marks {
            Marks::Rule { at, vertical: _, label: _ } => return self.drawn(scope, "", *at, Held::Always),
            Marks::Boxes(boxes) => {
                for plot in boxes {
                    self.outliers(scope, plot, chart);
                }
            }
            Marks::Line(points) => self.gaps(scope, points),
            Marks::Region { x, y } => {
                let edges = ["left", "right", "foot", "top"].into_iter().zip(x.iter().chain(y));
                for (edge, &at) in edges.filter(|(_, at)| at.is_finite()) {
                    self.drawn(scope, edge, at, Held::SinceFormat2);
                }
                return;
            }
            Marks::Path(points) => {
                self.gaps(scope, points);
                let mut ranks: Vec<usize> = (0..points.len()).collect();
                ranks.sort_by(|&a, &b| {
                    points[a][0].total_cmp(&points[b][0]).then(points[a][1].total_cmp(&points[b][1]))
                });
                self.exact_outline(scope, "order", hash(ranks.iter().map(usize::to_string)));
            }
            Marks::Labels(_, words) => self.exact_outline(scope, "words", listed(words)),
            Marks::Points(_)
            | Marks::Bars(_)
            | Marks::Band(_)
            | Marks::ErrorBars(_)
            | Marks::Blocks { .. }
            | Marks::Area(_) => {}
        }
        self.heights(scope, series, chart);
    }

    /// Each mark singly, or a summary for a curve and for marks that cannot be named.
    fn heights(&mut self, scope: &str, series: &Series, chart: &Chart) {
        let columns = Columns::new(&series.marks, &chart.y);
        let is_curve =
            matches!(series.marks, Marks::Line(_) | Marks::Band(_) | Marks::Path(_) | Marks::Area(_))
                && !matches!(chart.x.scale, Scale::Categories(_));
        if is_curve || !columns.can_be_named() {
            return self.summary(scope, &columns, chart);
        }
        for (part, ys) in &columns.ys {
            for (&x, &y) in columns.xs.iter().zip(ys) {
                self.drawn(scope, &format!("{part} at {}", position(&chart.x, x)), y, Held::Always);
            }
        }
    }

    fn gaps(&mut self, scope: &str, points: &[[f64; 2]]) {
        let gaps = (1..).zip(points).filter(|(_, [_, y])| !y.is_finite());
        let gaps: Vec<String> = gaps.map(|(place, _): (usize, _)| format!("at mark {place}")).collect();
        if !gaps.is_empty() {
            self.outline(scope, "gaps", Reading::text(listed(gaps)));
        }
    }

    fn outliers(&mut self, scope: &str, plot: &BoxPlot, chart: &Chart) {
        let at = position(&chart.x, plot.x);
        let mut outliers = plot.outliers.clone();
        outliers.sort_by(f64::total_cmp);
        if outliers.len() <= OUTLIERS_HELD_SINGLY {
            for (place, y) in (1..).zip(outliers) {
                self.drawn(scope, &format!("outlier {place} at {at}"), y, Held::SinceFormat2);
            }
            return;
        }
        self.drawn(scope, &format!("outliers at {at}"), outliers.len() as f64, Held::SinceFormat2);
        let mut fingerprint = Fingerprint::new(self.tolerance);
        fingerprint.add(&outliers, floor(&chart.y));
        let (reading, leeway) = fingerprint.finish();
        self.outline(scope, &format!("places of the outliers at {at}"), reading).leeway = leeway;
    }

    /// A curve or a cloud: its size, extremes and mean, which say how it changed, and a fingerprint
    /// of every mark, which says whether it did.
    fn summary(&mut self, scope: &str, columns: &Columns, chart: &Chart) {
        if columns.xs.is_empty() {
            return;
        }
        let (first, last) = extremes(&columns.xs);
        let count = columns.xs.len() as f64;
        self.drawn(scope, "marks", count, Held::Always);
        self.drawn(scope, "first x", first, Held::Always);
        self.drawn(scope, "last x", last, Held::Always);
        let mut fingerprint = Fingerprint::new(self.tolerance);
        fingerprint.add(&columns.xs, floor(&chart.x));
        for (part, ys) in &columns.ys {
            let (least, greatest) = extremes(ys);
            let along = |x: f64| if last > first { (x - first) / (last - first) } else { 0.0 };
            let moment: f64 = columns.xs.iter().zip(ys).map(|(&x, y)| along(x) * y).sum();
            let mean = columns.cleaned(ys.iter().sum::<f64>() / count);
            self.drawn(scope, &format!("least {part}"), least, Held::Always);
            self.drawn(scope, &format!("greatest {part}"), greatest, Held::Always);
            self.drawn(scope, &format!("mean {part}"), mean, Held::Always);
            self.drawn(
                scope,
                &format!("moment of {part}"),
                columns.cleaned(moment / count),
                Held::OnlyInFormat1,
            );
            fingerprint.add(ys, floor(&chart.y));
        }
        let (reading, leeway) = fingerprint.finish();
        self.outline(scope, "shape", reading).leeway = leeway;
    }
}

fn extremes(numbers: &[f64]) -> (f64, f64) {
    let start = (f64::INFINITY, f64::NEG_INFINITY);
    numbers.iter().fold(start, |(least, greatest), &number| (least.min(number), greatest.max(number)))
}

/// A series as its positions and each sort of its heights.
struct Columns {
    xs: Vec<f64>,
    ys: Vec<(&'static str, Vec<f64>)>,
    /// On a linear axis, what is this small beside the rest is rounding error, and cannot be seen.
    noise: f64,
}

impl Columns {
    fn new(marks: &Marks, y_axis: &Axis) -> Self {
        let largest = marks.rows().flat_map(|(_, ys)| ys).fold(0.0, |most: f64, y| most.max(y.abs()));
        let noise = if y_axis.scale == Scale::Log { 0.0 } else { 1e-9 * largest };
        let mut columns = Self { xs: marks.rows().map(|(x, _)| x).collect(), ys: Vec::new(), noise };
        for (at, part) in marks.parts().iter().enumerate() {
            let ys = marks.rows().map(|(_, ys)| columns.cleaned(ys[at])).collect();
            columns.ys.push((part, ys));
        }
        columns
    }

    fn cleaned(&self, y: f64) -> f64 {
        if y.abs() < self.noise { 0.0 } else { y }
    }

    /// Whether there are few marks, each at a named or whole position of its own.
    fn can_be_named(&self) -> bool {
        if self.xs.len() > MARKS_HELD_SINGLY {
            return false;
        }
        let mut xs = self.xs.clone();
        xs.sort_by(f64::total_cmp);
        xs.iter().all(|&x| is_whole(x)) && xs.is_sorted_by(|a, b| a < b)
    }
}
