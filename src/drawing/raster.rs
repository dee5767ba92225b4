//! SVG as PNG, by resvg. It is set in a font of our own, so every machine draws the same pixels.

use std::sync::{Arc, LazyLock};

use dejavu::sans_condensed;
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{FontResolver, ImageHrefResolver, Indent, Options, Tree, WriteOptions};

/// Pixels to each of the drawing's own, which makes a figure sharp on paper and on a slide.
const SCALE: f32 = 2.5;
const LONGEST_SIDE: f32 = 4000.0;
const BOLD: u16 = 600;

/// The regular face, and then the bold. They are about as wide as Arial, for which figures are laid out.
static FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    for face in [sans_condensed::regular(), sans_condensed::bold()] {
        fonts.load_font_source(Source::Binary(Arc::new(face)));
    }
    Arc::new(fonts)
});

/// A drawing in both forms.
pub struct Portable {
    /// It needs no stylesheet, script or other file.
    pub svg: String,
    pub png: Vec<u8>,
    /// In the pixels of a page.
    pub width: f64,
    pub height: f64,
}

fn parse(svg: &[u8]) -> Result<Tree, String> {
    let options = Options {
        fontdb: FONTS.clone(),
        font_resolver: FontResolver {
            select_font: Box::new(|font, fonts| {
                Some(fonts.faces().nth(usize::from(font.weight() >= BOLD))?.id)
            }),
            select_fallback: Box::new(|_, _, _| None),
        },
        // A picture may name any file on the machine.
        image_href_resolver: ImageHrefResolver {
            resolve_string: Box::new(|_, _| None),
            ..ImageHrefResolver::default()
        },
        ..Options::default()
    };
    Tree::from_data(svg, &options).map_err(|error| error.to_string())
}

impl Portable {
    /// For SVG that is plain already.
    pub fn of_plain(svg: String) -> Result<Self, String> {
        Self::new(&parse(svg.as_bytes())?, svg)
    }

    /// For anyone's SVG. Its text becomes outlines.
    pub fn of_any(svg: &[u8]) -> Result<Self, String> {
        let tree = parse(svg)?;
        let options =
            WriteOptions { coordinates_precision: 2, indent: Indent::None, ..WriteOptions::default() };
        Self::new(&tree, tree.to_string(&options))
    }

    fn new(tree: &Tree, svg: String) -> Result<Self, String> {
        let size = tree.size();
        let scale = SCALE.min(LONGEST_SIDE / size.width().max(size.height()));
        let pixels = |length: f32| (length * scale).ceil() as u32;
        let mut canvas = Pixmap::new(pixels(size.width()), pixels(size.height())).ok_or("it has no size")?;
        canvas.fill(Color::WHITE);
        resvg::render(tree, Transform::from_scale(scale, scale), &mut canvas.as_mut());
        let png = canvas.encode_png().map_err(|error| error.to_string())?;
        Ok(Self { svg, png, width: size.width().into(), height: size.height().into() })
    }
}
