//! A plotters backend that writes SVG with classes in place of colours.
//!
//! plotters' own SVG backend fixes each colour in the markup and has no groups, titles or dashes.
//! With this one a figure takes its look from the stylesheet, so it follows the page's theme.
//! plotters works in whole units, so it is given ten to the pixel.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt::Write as _;
use std::rc::Rc;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{
    BLACK, Cartesian2d, Circle, Color, DrawingArea, EmptyElement, IntoDrawingArea, PathElement, Polygon,
    Rectangle,
};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, DrawingBackend, DrawingErrorKind};

use crate::chapter::escaped;

const UNITS_PER_PIXEL: f64 = 10.0;

/// A position in pixels from the top left, or in a frame's own units.
pub type Point = (f64, f64);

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

#[derive(Clone, Default)]
pub struct Markup(Rc<RefCell<String>>);

/// A length in backend units, written in pixels.
struct Pixels(i32);

impl std::fmt::Display for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (sign, size) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
        if size % 10 == 0 {
            write!(f, "{sign}{}", size / 10)
        } else {
            write!(f, "{sign}{}.{}", size / 10, size % 10)
        }
    }
}

fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL).round() as i32
}

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

impl Markup {
    fn write(&self, text: std::fmt::Arguments<'_>) -> Drawn {
        let _ = self.0.borrow_mut().write_fmt(text);
        Ok(())
    }

    fn path(&self, points: impl IntoIterator<Item = BackendCoord>, close: &str) -> Drawn {
        let mut last = None;
        for (x, y) in points {
            match last.replace((x, y)) {
                None => self.write(format_args!("<path d=\"M{} {}", Pixels(x), Pixels(y)))?,
                Some(same) if same == (x, y) => {}
                Some(_) => self.write(format_args!("L{} {}", Pixels(x), Pixels(y)))?,
            }
        }
        last.map_or(Ok(()), |_| self.write(format_args!("{close}\"/>")))
    }
}

impl DrawingBackend for Markup {
    type ErrorType = Infallible;

    /// A figure's size is only known once it is drawn.
    fn get_size(&self) -> (u32, u32) {
        (1 << 24, 1 << 24)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, _: BackendColor) -> Drawn {
        self.path([(x, y), (x + 1, y)], "")
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): BackendCoord,
        (right, bottom): BackendCoord,
        _: &S,
        _: bool,
    ) -> Drawn {
        self.write(format_args!(
            "<path d=\"M{} {}H{}V{}H{0}Z\"/>",
            Pixels(left),
            Pixels(top),
            Pixels(right),
            Pixels(bottom)
        ))
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, _: &S) -> Drawn {
        self.path(path, "")
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        _: &S,
    ) -> Drawn {
        self.path(corners, "Z")
    }

    fn draw_circle<S: BackendStyle>(&mut self, (x, y): BackendCoord, radius: u32, _: &S, _: bool) -> Drawn {
        self.write(format_args!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"{}\"/>",
            Pixels(x),
            Pixels(y),
            Pixels(radius as i32)
        ))
    }
}

pub struct Canvas {
    markup: Markup,
    root: DrawingArea<Markup, Shift>,
    /// A frame whose units are pixels.
    pub page: Frame,
}

impl Canvas {
    pub fn new() -> Self {
        let markup = Markup::default();
        let root = markup.clone().into_drawing_area();
        let size = 1e6;
        let page = Frame::new(
            &root,
            Bounds { left: 0.0, top: 0.0, width: size, height: size },
            [0.0, size],
            [size, 0.0],
        );
        Self { markup, root, page }
    }

    /// A frame over `bounds`, with these values at its left and right, and its bottom and top.
    pub fn frame(&self, bounds: Bounds, across: [f64; 2], up: [f64; 2]) -> Frame {
        Frame::new(&self.root, bounds, across, up)
    }

    /// Puts what `draw` draws in a group of this class.
    pub fn group(&self, class: &str, draw: impl FnOnce()) {
        self.element(format_args!(" class=\"{class}\">"), draw);
    }

    /// Gives what `draw` draws a text to show on hover, if there is one.
    pub fn titled(&self, title: Option<String>, draw: impl FnOnce()) {
        match title {
            Some(title) => self.element(format_args!("><title>{}</title>", escaped(&title)), draw),
            None => draw(),
        }
    }

    pub fn faded(&self, opacity: f64, draw: impl FnOnce()) {
        self.element(format_args!(" fill-opacity=\"{opacity:.2}\">"), draw);
    }

    fn element(&self, opening: std::fmt::Arguments<'_>, draw: impl FnOnce()) {
        let _ = self.markup.write(format_args!("<g{opening}"));
        draw();
        let _ = self.markup.write(format_args!("</g>"));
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
            self.text(
                (x, y + super::text::LEADING * (at as f64 - 0.5 * (lines.len() - 1) as f64)),
                anchor,
                line,
            );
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
        self.markup.0.take()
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
