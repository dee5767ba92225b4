//! What figures are drawn on: shapes in the units of their data, and text in pixels.

use std::sync::Arc;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{
    BLACK, Cartesian2d, Circle, Color, DrawingArea, EmptyElement, IntoDrawingArea, PathElement, Polygon,
    Rectangle,
};
use plotters_backend::BackendCoord;

use super::backend::{Markup, Pixels, UNITS_PER_PIXEL, units};
use super::text::LEADING;
use crate::data::format::Format;
use crate::language::Language;
use crate::text::escaped;

/// A position in pixels from the top left, or in a frame's own units.
pub type Point = (f64, f64);

/// What a figure is laid out for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paper {
    Wide,
    /// A phone held upright.
    Narrow,
}

impl Paper {
    /// In pixels: that of the page's text at its widest, and on a screen of 360.
    pub fn width(self) -> f64 {
        match self {
            Self::Wide => 680.0,
            Self::Narrow => 328.0,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Bounds {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// The symbols that tell series apart without colour.
#[derive(Clone, Copy)]
pub enum Symbol {
    Circle,
    Triangle,
    Square,
    Diamond,
}

pub struct Canvas {
    markup: Markup,
    root: DrawingArea<Markup, Shift>,
    /// A frame whose units are pixels.
    pub page: Frame,
    pub paper: Paper,
    pub language: Arc<Language>,
}

impl Canvas {
    pub fn new(paper: Paper, language: Arc<Language>) -> Self {
        let markup = Markup::default();
        let root = markup.clone().into_drawing_area();
        let size = 1e6;
        let page = Frame::new(
            &root,
            Bounds { left: 0.0, top: 0.0, width: size, height: size },
            [0.0, size],
            [size, 0.0],
        );
        Self { markup, root, page, paper, language }
    }

    /// A frame over `bounds`, with these values at its left and right, and its bottom and top.
    pub fn frame(&self, bounds: Bounds, across: [f64; 2], up: [f64; 2]) -> Frame {
        Frame::new(&self.root, bounds, across, up)
    }

    pub fn number(&self, format: Format, number: f64) -> String {
        self.language.number(&format.apply(number))
    }

    /// Puts what `draw` draws in a group of this class.
    pub fn group<T>(&self, class: &str, draw: impl FnOnce() -> T) -> T {
        self.element(format_args!(" class=\"{class}\">"), draw)
    }

    /// Gives what `draw` draws a text to show on hover, if there is one.
    pub fn titled(&self, title: Option<String>, draw: impl FnOnce()) {
        match title {
            Some(title) => self.element(format_args!("><title>{}</title>", escaped(&title)), draw),
            None => draw(),
        }
    }

    /// Whatever `draw` paints in the current colour is in this one, if there is one.
    pub fn tinted(&self, colour: Option<crate::exhibit::Colour>, draw: impl FnOnce()) {
        match colour {
            Some(colour) => self.element(format_args!(" color=\"#{:06x}\">", colour.0), draw),
            None => draw(),
        }
    }

    pub fn faded(&self, opacity: f64, draw: impl FnOnce()) {
        self.element(format_args!(" fill-opacity=\"{opacity:.2}\">"), draw);
    }

    fn element<T>(&self, opening: std::fmt::Arguments<'_>, draw: impl FnOnce() -> T) -> T {
        let _ = self.markup.write(format_args!("<g{opening}"));
        let result = draw();
        let _ = self.markup.write(format_args!("</g>"));
        result
    }

    /// Text centred on `y`.
    pub fn text(&self, (x, y): Point, anchor: Anchor, text: &str) {
        let anchor = ["", " text-anchor=\"middle\"", " text-anchor=\"end\""][anchor as usize];
        let _ = self.markup.write(format_args!(
            "<text x=\"{}\" y=\"{}\"{anchor}>{}</text>",
            Pixels(units(x)),
            Pixels(units(y + 4.2)),
            escaped(text)
        ));
    }

    /// Lines of text, together centred on `y`.
    pub fn lines(&self, (x, y): Point, anchor: Anchor, lines: &[String]) {
        for (at, line) in lines.iter().enumerate() {
            self.text((x, y + LEADING * (at as f64 - 0.5 * (lines.len() - 1) as f64)), anchor, line);
        }
    }

    /// Turns what `draw` draws about `pivot`, clockwise.
    pub fn turned(&self, degrees: i32, (x, y): Point, draw: impl FnOnce()) {
        self.element(
            format_args!(" transform=\"rotate({degrees} {} {})\">", Pixels(units(x)), Pixels(units(y))),
            draw,
        );
    }

    pub fn finish(self) -> String {
        self.markup.take()
    }
}

/// A region with its own units. Shapes are kept inside it.
pub struct Frame(DrawingArea<Markup, Cartesian2d<RangedCoordf64, RangedCoordf64>>);

impl Frame {
    fn new(
        root: &DrawingArea<Markup, Shift>,
        bounds: Bounds,
        [left, right]: [f64; 2],
        [bottom, top]: [f64; 2],
    ) -> Self {
        let [x0, y0, x1, y1] = [bounds.left, bounds.top, bounds.right(), bounds.bottom()].map(units);
        let area = root.clone().shrink((x0, y0), (x1 - x0, y1 - y0));
        Self(area.apply_coord_spec(Cartesian2d::new(left..right, bottom..top, (x0..x1, y1..y0))))
    }

    pub fn pixel(&self, point: Point) -> Point {
        let (x, y) = self.0.map_coordinate(&point);
        (f64::from(x) / UNITS_PER_PIXEL, f64::from(y) / UNITS_PER_PIXEL)
    }

    pub fn line(&self, points: impl Into<Vec<Point>>) {
        let _ = self.0.draw(&PathElement::new(points, BLACK));
    }

    pub fn polygon(&self, corners: impl Into<Vec<Point>>) {
        let _ = self.0.draw(&Polygon::new(corners, BLACK.filled()));
    }

    pub fn rectangle(&self, corners: [Point; 2]) {
        let _ = self.0.draw(&Rectangle::new(corners, BLACK.filled()));
    }

    /// All four have about the same area, that of a circle of `radius` pixels.
    pub fn symbol(&self, at: Point, symbol: Symbol, radius: f64) {
        let corners: &[Point] = match symbol {
            Symbol::Circle => return drop(self.0.draw(&Circle::new(at, units(radius), BLACK.filled()))),
            Symbol::Triangle => &[(0.0, -1.4), (1.25, 0.85), (-1.25, 0.85)],
            Symbol::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Symbol::Diamond => &[(0.0, -1.3), (1.2, 0.0), (0.0, 1.3), (-1.2, 0.0)],
        };
        let corners: Vec<BackendCoord> =
            corners.iter().map(|(x, y)| (units(x * radius), units(y * radius))).collect();
        let _ = self.0.draw(&(EmptyElement::at(at) + Polygon::new(corners, BLACK.filled())));
    }
}
