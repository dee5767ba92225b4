//! `redd build`.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use redd::internal::{Made, Printer, counted, problem, to_pdf, to_site, to_word};
use redd::{Builder, Problems, Report};

use super::output::{HTML_SIGNATURE, OneFile, destination};
use super::{Console, Finished, Folder, Status};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Folder,
    /// What to write: the site, a Word file, or a PDF
    #[arg(long, value_enum, default_value = "html")]
    format: Format,
    /// Where to write [default: site/, report.html, report.docx or report.pdf in the report's folder]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Write one HTML file that holds everything, to send by email
    #[arg(long)]
    single_file: bool,
    /// The Chrome, Chromium or Edge that prints a PDF [default: the first that is found]
    #[arg(long, value_name = "PROGRAM")]
    browser: Option<PathBuf>,
    /// How long the browser may take before it is stopped
    #[arg(long, value_name = "SECONDS", default_value = "90")]
    timeout: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Html,
    Docx,
    Pdf,
}

impl Arguments {
    fn printer(&self) -> Printer<'_> {
        Printer { browser: self.browser.as_deref(), patience: Duration::from_secs(self.timeout) }
    }

    fn one_file(&self, report: &Report) -> Result<Made<Vec<u8>>, Problems> {
        match self.format {
            Format::Html => Ok(Made {
                product: (report.single_file()? + HTML_SIGNATURE).into_bytes(),
                warnings: Problems::default(),
            }),
            Format::Docx => to_word(report, None),
            Format::Pdf => to_pdf(report, self.printer()),
        }
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    let started = Instant::now();
    if arguments.single_file && arguments.format != Format::Html {
        return Err(problem(
            "`--single-file` is for HTML",
            "leave it out: a Word file or a PDF is one file already",
        ));
    }
    // The process ends with the build, and taking a large report apart first would only delay that.
    let report = ManuallyDrop::new(console.compute(&mut Builder::new(&arguments.folder.path))?);
    let name = match arguments.format {
        Format::Html if !arguments.single_file => return write_site(&report, arguments, console, started),
        Format::Html => "report.html",
        Format::Docx => "report.docx",
        Format::Pdf => "report.pdf",
    };
    let out = OneFile::claim(&arguments.folder, arguments.out.as_ref(), name)?;
    let made = arguments.one_file(&report)?;
    out.write(&made.product)?;
    console.problems(&made.warnings);
    console.problems(&report.failures());
    console.status(&format!("Wrote {} in {:.2} s.", out.0.display(), started.elapsed().as_secs_f64()));
    Ok(Status::Fine)
}

fn write_site(report: &Report, arguments: &Arguments, console: &Console, started: Instant) -> Finished {
    let out = destination(&arguments.folder, arguments.out.as_ref(), "site")?;
    let Made { product: site, warnings } = to_site(report, arguments.printer())?;
    let site = ManuallyDrop::new(site);
    console.problems(&warnings);
    let (written, comparison) = rayon::join(|| site.write(&out), || report.compare());
    written?;
    console.problems(&report.failures());
    let pages = site.paths().filter(|path| path.ends_with(".html")).count();
    console.status(&format!(
        "Wrote {} to {} in {:.2} s.",
        counted(pages, "page"),
        out.display(),
        started.elapsed().as_secs_f64()
    ));
    if let Some(changed) =
        comparison.ok().map(|comparison| comparison.changed_numbers()).filter(|&changed| changed > 0)
    {
        console.status(&format!(
            "{} changed since the last `redd accept`; `redd diff` shows how.",
            counted(changed, "number")
        ));
    }
    Ok(Status::Fine)
}
