//! A report in its other formats, alone or as downloads from its site.

use std::path::Path;
use std::time::Duration;

use rayon::prelude::*;

use crate::chapter::Download;
use crate::document::{Block, Changes, Destination, Document, Inline, leaves};
use crate::exhibit::Content;
use crate::pdf::Browser;
use crate::site::{Paged, copy_path};
use crate::source::{Diagnostic, Outcome, gather};
use crate::text::some_in_prose;
use crate::{Comparison, Problems, Report, Site, drawing, pdf, word};

/// What was made, and what the author should know that it lacks.
pub struct Made<T> {
    /// The file or the site.
    pub product: T,
    /// Empty if it lacks nothing.
    pub warnings: Problems,
}

/// How a PDF is printed.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    /// `None` looks for one.
    pub browser: Option<&'a Path>,
    /// How long the browser may take over one printing.
    pub patience: Duration,
}

/// The Word file, with what `comparison` found as tracked changes.
///
/// # Errors
///
/// If its template cannot be read.
pub fn to_word(report: &Report, comparison: Option<&Comparison>) -> Outcome<Made<Vec<u8>>> {
    let changes = comparison.map_or_else(Changes::default, Comparison::marks);
    let template = report.evaluated.manuscript.outline.word_template.as_ref();
    let (product, warnings) = word::write(&report.document, &changes, template, report.folder())?;
    Ok(Made { product, warnings })
}

/// The PDF.
///
/// # Errors
///
/// If there is no browser, or it fails or hangs.
pub fn to_pdf(report: &Report, printer: Printer<'_>) -> Outcome<Made<Vec<u8>>> {
    let browser = Browser::find(printer.browser, printer.patience)?;
    let paged = Paged::new(&report.document, report.folder())?;
    let product = pdf::print(&browser, |numbers| paged.html(numbers))?;
    Ok(Made { product, warnings: unprinted_pictures(&report.document) })
}

/// Whether a Word file or a PDF is as redd wrote it, so that replacing it loses nobody's work.
pub fn is_untouched(bytes: &[u8]) -> bool {
    bytes.ends_with(word::SIGNATURE.as_bytes()) || (bytes.starts_with(b"%PDF") && pdf::is_ours(bytes))
}

/// The site with the `downloads` that report.yml asks for.
///
/// # Errors
///
/// As for each of them.
pub fn to_site(report: &Report, printer: Printer<'_>) -> Outcome<Made<Site>> {
    let downloads = &report.evaluated.manuscript.outline.downloads;
    let mut site = Made { product: report.site_linking_to(downloads)?, warnings: Problems::default() };
    for &download in downloads {
        let copy = match download {
            Download::Word => to_word(report, None)?,
            Download::Pdf => to_pdf(report, printer)?,
            Download::Png => {
                add_pngs(report, &mut site.product)?;
                continue;
            }
        };
        site.product.add(copy_path(download), copy.product);
        site.warnings.extend(copy.warnings);
    }
    Ok(site)
}

fn add_pngs(report: &Report, site: &mut Site) -> Outcome<()> {
    let stylesheet = drawing::stylesheet(report.folder())?;
    let language = &report.document.language;
    let drawn = report.document.shown().into_par_iter().filter_map(|(_, shown)| {
        let Content::Figure(figure) = &*shown.content else { return None };
        let drawn = drawing::portable(figure, shown.is_simulated, language, &stylesheet);
        Some(drawn.map(|drawn| (format!("{}.png", shown.download), drawn.png)))
    });
    for (path, png) in gather(drawn.collect::<Vec<_>>())? {
        site.add(path, png);
    }
    Ok(())
}

fn unprinted_pictures(document: &Document) -> Problems {
    let mut images = Vec::new();
    for block in document.chapters.iter().flat_map(|chapter| leaves(&chapter.body)) {
        match block {
            Block::Picture(picture) => images.push(&picture.image),
            Block::Paragraph(inlines) | Block::Plain(inlines) => {
                for inline in inlines.iter().flat_map(Inline::walk) {
                    if let Inline::Image(image) = inline {
                        images.push(image);
                    }
                }
            }
            _ => {}
        }
    }
    images.retain(
        |image| matches!(&image.destination, Destination::Address(address) if !address.starts_with("data:")),
    );
    if images.is_empty() {
        return Problems::default();
    }
    let names = some_in_prose(images.iter().map(|image| image.name()), 8);
    let warning = Diagnostic::general(format!("the PDF is printed with no network, so it lacks {names}"));
    warning.as_warning().hint("put the picture in the report's folder").into()
}
