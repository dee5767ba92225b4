//! Figures and the author's pictures.

use imagesize::ImageType;

use super::package::{Part, Related};
use super::styles::Style;
use super::xml::{Layout, Look, TWIPS_PER_POINT};
use super::{Loss, Writer};
use crate::document::{Destination, Image, Length, Picture, words};
use crate::drawing::Portable;
use crate::text::escaped;

const TWIPS_PER_PIXEL: f64 = 15.0;
/// DrawingML measures in English Metric Units.
const UNITS_PER_TWIP: f64 = 635.0;
/// What a picture leaves of a page's height, for its caption and notes.
const CAPTION_ROOM: f64 = 100.0 * TWIPS_PER_POINT;

/// A picture that is in the file, with its own size in pixels.
pub struct Embedded {
    blip: String,
    width: f64,
    height: f64,
}

fn twips(length: &Length, whole: f64) -> f64 {
    length.size
        * match length.unit {
            "%" => whole / 100.0,
            "in" => 72.0 * TWIPS_PER_POINT,
            "cm" => 72.0 * TWIPS_PER_POINT / 2.54,
            "mm" => 72.0 * TWIPS_PER_POINT / 25.4,
            "pt" => TWIPS_PER_POINT,
            "em" => 11.0 * TWIPS_PER_POINT,
            _ => TWIPS_PER_PIXEL,
        }
}

impl Writer<'_> {
    fn embed(&mut self, extension: &'static str, kind: &str, bytes: &[u8]) -> String {
        self.relate(Related::Picture(
            extension,
            Part { media_type: format!("image/{kind}"), bytes: bytes.to_vec() },
        ))
    }

    /// Word shows the SVG, and older programs the PNG.
    pub(super) fn embed_drawing(&mut self, drawing: &Portable) -> Embedded {
        let png = self.embed("png", "png", &drawing.png);
        let svg = self.embed("svg", "svg+xml", drawing.svg.as_bytes());
        let blip = format!(
            "<a:blip r:embed=\"{png}\"><a:extLst><a:ext uri=\"{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}\">\
             <asvg:svgBlip xmlns:asvg=\"http://schemas.microsoft.com/office/drawing/2016/SVG/main\" r:embed=\"{svg}\"/>\
             </a:ext></a:extLst></a:blip>"
        );
        Embedded { blip, width: drawing.width, height: drawing.height }
    }

    /// A file is known by what is in it, whatever it is called.
    fn embed_file(&mut self, bytes: &[u8]) -> Option<Embedded> {
        let kind = match imagesize::image_type(bytes) {
            Ok(ImageType::Png) => "png",
            Ok(ImageType::Jpeg) => "jpeg",
            Ok(ImageType::Gif) => "gif",
            Ok(ImageType::Bmp) => "bmp",
            Ok(ImageType::Tiff) => "tiff",
            _ => return Some(self.embed_drawing(&Portable::of_any(bytes).ok()?)),
        };
        let size = imagesize::blob_size(bytes).ok().filter(|size| size.width > 0 && size.height > 0)?;
        let blip = format!("<a:blip r:embed=\"{}\"/>", self.embed(kind, kind, bytes));
        Some(Embedded { blip, width: size.width as f64, height: size.height as f64 })
    }

    /// A run with the picture at `scale` twips to its pixel, or as large as fits the page.
    pub(super) fn placed(&mut self, picture: &Embedded, scale: Option<f64>, alternative: &str) -> String {
        let tallest = self.template.page.room(self.orientation).1 - CAPTION_ROOM;
        let largest =
            (self.width(self.orientation) / picture.width).min(tallest.max(CAPTION_ROOM) / picture.height);
        let scale = scale.unwrap_or(TWIPS_PER_PIXEL).min(largest) * UNITS_PER_TWIP;
        let extent = format!("cx=\"{:.0}\" cy=\"{:.0}\"", picture.width * scale, picture.height * scale);
        let id = self.next_id();
        let names = format!("id=\"{id}\" name=\"Picture {id}\" descr=\"{}\"", escaped(alternative));
        format!(
            "<w:r><w:drawing><wp:inline distL=\"0\" distR=\"0\"><wp:extent {extent}/><wp:docPr {names}/><a:graphic>\
             <a:graphicData uri=\"http://schemas.openxmlformats.org/drawingml/2006/picture\"><pic:pic>\
             <pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>\
             <pic:blipFill>{}<a:stretch><a:fillRect/></a:stretch></pic:blipFill>\
             <pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext {extent}/></a:xfrm><a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom></pic:spPr>\
             </pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>",
            picture.blip
        )
    }

    pub(super) fn image(&mut self, image: &Image) -> String {
        let picture = match &image.destination {
            Destination::File(file) => self.embed_file(&file.input.bytes),
            Destination::Address(_) | Destination::Place(_) => None,
        };
        let Some(picture) = picture else {
            self.lose(Loss::Picture, &image.name());
            return self.plain(&format!("[{}]", image.name()));
        };
        let by_width =
            image.width.as_ref().map(|width| twips(width, self.width(self.orientation)) / picture.width);
        let page_height = self.template.page.room(self.orientation).1;
        let by_height = image.height.as_ref().map(|height| twips(height, page_height) / picture.height);
        let alternative = image.alternative.clone().unwrap_or_else(|| words(&image.description));
        self.placed(&picture, by_width.or(by_height), &alternative)
    }

    pub(super) fn picture(&mut self, picture: &Picture) {
        let image = &picture.image;
        if image.alternative.is_none() {
            self.lose(Loss::Alternative, &image.name());
        }
        let run = self.image(image);
        let caption = self.inlines(&image.description, Look::default());
        let keeps_with_next = picture.numbered.is_some() || !caption.is_empty();
        self.paragraph(Style::Figure, Layout { keeps_with_next, ..Layout::default() }, &run);
        self.caption(Style::FigureCaption, picture.numbered.as_ref(), &caption, self.within.share.is_some());
    }
}
