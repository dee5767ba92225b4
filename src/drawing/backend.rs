//! A plotters backend that writes SVG with classes in place of colours.
//!
//! plotters' own SVG backend fixes each colour in the markup and has no groups, titles or dashes.
//! With this one a figure takes its look from the stylesheet, so it follows the page's theme.
//! plotters works in whole units, so it is given ten to the pixel.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt::Write as _;
use std::rc::Rc;

use plotters_backend::{BackendColor, BackendCoord, BackendStyle, DrawingBackend, DrawingErrorKind};

pub const UNITS_PER_PIXEL: f64 = 10.0;

#[derive(Clone, Default)]
pub struct Markup(Rc<RefCell<String>>);

/// A length in backend units, written in pixels.
pub struct Pixels(pub i32);

impl std::fmt::Display for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let size = self.0.unsigned_abs();
        if size.is_multiple_of(10) {
            write!(f, "{sign}{}", size / 10)
        } else {
            write!(f, "{sign}{}.{}", size / 10, size % 10)
        }
    }
}

pub fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL).round() as i32
}

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

impl Markup {
    pub fn take(&self) -> String {
        self.0.take()
    }

    pub fn write(&self, text: std::fmt::Arguments<'_>) -> Drawn {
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
