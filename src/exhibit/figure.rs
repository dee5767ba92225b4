//! Figures, in the units of their data.

use crate::chapter::Label;
use crate::data::Calendar;
use crate::data::format::Format;
use crate::expr::{Graph, Term};
use crate::stats::quantiles;

const MAX_PANELS: usize = 36;

#[derive(Clone, Debug)]
pub enum Figure {
    Chart(Box<Chart>),
    HeatMaps(Vec<HeatMap>),
    /// Stages joined by arrows.
    Graphs(Vec<StageGraph>),
    Tree(Branch),
}

impl Figure {
    /// Keeps as many panels as a page can show. Returns how many are kept and how many there
    /// were, if that is not all.
    pub fn trim(&mut self) -> Option<(usize, usize)> {
        fn keep<T>(panels: &mut Vec<T>) -> Option<(usize, usize)> {
            let count = panels.len();
            panels.truncate(MAX_PANELS);
            (count > MAX_PANELS).then_some((MAX_PANELS, count))
        }
        match self {
            Self::Chart(chart) => keep(&mut chart.panels),
            Self::HeatMaps(maps) => keep(maps),
            Self::Graphs(graphs) => keep(graphs),
            Self::Tree(_) => None,
        }
    }

    /// Each transition in a figure of stages, with its panel's title and stages.
    pub fn flows(&self) -> Vec<(&str, &[String], &Flow)> {
        let panels: Vec<(&str, &[String], &[Flow])> = match self {
            Self::Chart(_) | Self::Tree(_) => Vec::new(),
            Self::HeatMaps(maps) => maps.iter().map(|map| (&*map.title, &*map.stages, &*map.cells)).collect(),
            Self::Graphs(graphs) => {
                graphs.iter().map(|graph| (&*graph.title, &*graph.stages, &*graph.arrows)).collect()
            }
        };
        panels
            .into_iter()
            .flat_map(|(title, stages, flows)| flows.iter().map(move |flow| (title, stages, flow)))
            .collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub second: Option<SecondAxis>,
    pub panels: Vec<Panel>,
    /// Whether categories run down the page. `None` decides by whether their names fit across.
    pub horizontal: Option<bool>,
    /// Panels in a row; `None` decides by their number.
    pub columns: Option<usize>,
    pub legend_title: Option<String>,
    /// Whether it shows how a sampler ran. Such lines are so tangled that they are thin and undashed.
    pub is_diagnostic: bool,
}

impl Chart {
    pub fn new(x: impl Into<Axis>, y: impl Into<Axis>, panels: Vec<Panel>) -> Self {
        Self { x: x.into(), y: y.into(), panels, ..Self::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// Whether fractions are labelled as percentages.
    pub percent: bool,
    /// Whether each panel has its own range.
    pub free: bool,
    /// What the positions stand for, if they are dates or times.
    pub calendar: Option<Calendar>,
}

impl Axis {
    pub fn categories(label: &str, names: Vec<String>) -> Self {
        Self { scale: Scale::Categories(names), ..label.into() }
    }

    /// The name of a position, if it stands for a category, a date or a time.
    pub fn name_of(&self, position: f64) -> Option<String> {
        match &self.scale {
            Scale::Categories(names) => names.get(position as usize).cloned(),
            _ => self.calendar?.at(position).map(|moment| moment.to_string()),
        }
    }

    /// A position as a reader would say it.
    pub fn describe(&self, position: f64) -> String {
        let format = if self.percent { Format::Percent(None) } else { Format::Auto };
        self.name_of(position).unwrap_or_else(|| format.apply(position))
    }

    pub fn free(self) -> Self {
        Self { free: true, ..self }
    }
}

impl From<&str> for Axis {
    fn from(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }
}

impl From<Label> for Axis {
    fn from(label: Label) -> Self {
        label.plain().as_str().into()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Scale {
    #[default]
    Linear,
    Log,
    /// The category at index i is at position i.
    Categories(Vec<String>),
}

/// The y axis again, in other units.
#[derive(Clone, Debug)]
pub struct SecondAxis {
    pub label: String,
    pub percent: bool,
    /// Has one unknown, the value on the first axis.
    pub graph: Graph,
    pub term: Term,
}

impl SecondAxis {
    pub fn at(&self, y: f64) -> f64 {
        self.term.value(&self.graph.values(&[y]))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Panel {
    /// Empty when there is one panel.
    pub title: String,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub struct Series {
    /// Names the series in the lock, with its panel and group.
    pub name: String,
    /// Series of one group share a colour and an entry in the legend.
    pub group: Option<String>,
    pub marks: Marks,
    /// In place of the theme's.
    pub colour: Option<Colour>,
}

/// Red, green and blue, as in `0x0072b2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u32);

impl Series {
    pub fn new(name: &str, marks: Marks) -> Self {
        Self { name: name.to_owned(), group: None, marks, colour: None }
    }

    pub fn in_group(self, group: Option<String>) -> Self {
        Self { group, ..self }
    }
}

#[derive(Clone, Debug)]
pub enum Marks {
    Points(Vec<[f64; 2]>),
    /// In order of x. A NaN y is a gap.
    Line(Vec<[f64; 2]>),
    Bars(Vec<[f64; 2]>),
    /// x, lower, upper, in order of x.
    Band(Vec<[f64; 3]>),
    ErrorBars(Vec<[f64; 3]>),
    Boxes(Vec<BoxPlot>),
    /// A line through points in the order given.
    Path(Vec<[f64; 2]>),
    /// Points, and the words beside each.
    Labels(Vec<[f64; 2]>, Vec<String>),
    /// Bars between two heights. Those of a histogram are joined.
    Blocks {
        spans: Vec<[f64; 3]>,
        is_joined: bool,
    },
    /// As a band, but solid.
    Area(Vec<[f64; 3]>),
    /// A shaded rectangle, whose edges may be infinite.
    Region {
        x: [f64; 2],
        y: [f64; 2],
    },
    /// A reference line across the panel, at this x if `vertical` and this y if not.
    Rule {
        vertical: bool,
        at: f64,
        label: Option<String>,
    },
}

impl Marks {
    pub fn horizontal_rule(at: f64) -> Self {
        Self::Rule { vertical: false, at, label: None }
    }

    /// What each y value of a mark stands for.
    pub fn parts(&self) -> &'static [&'static str] {
        match self {
            Self::Band(_) | Self::ErrorBars(_) | Self::Blocks { .. } | Self::Area(_) => &["lower", "upper"],
            Self::Boxes(_) => {
                &["lower whisker", "lower quartile", "median", "upper quartile", "upper whisker"]
            }
            _ => &["y"],
        }
    }

    /// Each mark's x and its y values, as [`Marks::parts`] names them. A rule has none.
    pub fn rows(&self) -> Box<dyn Iterator<Item = (f64, &[f64])> + '_> {
        match self {
            Self::Points(points)
            | Self::Line(points)
            | Self::Bars(points)
            | Self::Path(points)
            | Self::Labels(points, _) => Box::new(
                points.iter().filter(|point| point[1].is_finite()).map(|point| (point[0], &point[1..])),
            ),
            Self::Band(spans) | Self::ErrorBars(spans) | Self::Blocks { spans, .. } | Self::Area(spans) => {
                Box::new(spans.iter().map(|span| (span[0], &span[1..])))
            }
            Self::Boxes(boxes) => Box::new(boxes.iter().map(|plot| (plot.x, &plot.levels[..]))),
            Self::Rule { .. } | Self::Region { .. } => Box::new(std::iter::empty()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct BoxPlot {
    pub x: f64,
    pub levels: [f64; 5],
    pub outliers: Vec<f64>,
}

impl BoxPlot {
    /// Tukey's box plot: whiskers reach the furthest values within 1.5 box lengths of the box.
    /// `values` must not be empty.
    pub fn new(x: f64, mut values: Vec<f64>) -> Self {
        let [lower, median, upper] = quantiles(&mut values, [0.25, 0.5, 0.75]);
        let reach = 1.5 * (upper - lower);
        let (inside, outliers): (Vec<f64>, Vec<f64>) =
            values.iter().partition(|&&y| (lower - reach..=upper + reach).contains(&y));
        let (low, high) = inside.iter().fold((lower, upper), |(low, high), &y| (low.min(y), high.max(y)));
        Self { x, levels: [low, lower, median, upper, high], outliers }
    }
}

/// A node of a regression tree, with all below it.
#[derive(Clone, Debug)]
pub struct Branch {
    /// What its rows have in common, beyond what its parent's do.
    pub rule: String,
    pub mean: f64,
    pub rows: usize,
    /// The share of the whole variance that its split explains.
    pub share: f64,
    pub children: Vec<Branch>,
}

impl Branch {
    /// This node and all below it, each with the rules that lead to it.
    pub fn flattened(&self) -> Vec<(String, &Self)> {
        let below = self
            .children
            .iter()
            .flat_map(Self::flattened)
            .map(|(path, branch)| (format!("{} > {path}", self.rule), branch));
        std::iter::once((self.rule.clone(), self)).chain(below).collect()
    }
}

/// A square table of shares, shaded by size.
#[derive(Clone, Debug)]
pub struct HeatMap {
    pub title: String,
    pub stages: Vec<String>,
    pub cells: Vec<Flow>,
}

/// A number that belongs to the transition from one stage to another.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub value: f64,
    pub is_birth: bool,
}

#[derive(Clone, Debug)]
pub struct StageGraph {
    pub title: String,
    pub stages: Vec<String>,
    pub arrows: Vec<Flow>,
}
