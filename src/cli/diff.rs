//! `redd diff`.

use std::path::PathBuf;

use redd::internal::{explain_inputs, failure_in_markdown, problem, to_word};
use redd::{Builder, Detail, Style};

use super::output::{OneFile, destination};
use super::{Console, Finished, Folder, Status, history};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Folder,
    /// Who the account is for
    #[arg(long, value_enum, default_value = "terminal")]
    format: Format,
    /// List every change, not a summary
    #[arg(long)]
    all: bool,
    /// Also write the report with its changes highlighted
    #[arg(long)]
    html: bool,
    /// Where --html or --format docx writes [default: site-diff/ or report-diff.docx in the report's folder]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Terminal,
    Markdown,
    Json,
    /// The report as a Word file, with what moved as tracked changes
    Docx,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    tell(arguments, console).inspect_err(|problems| {
        if matches!(arguments.format, Format::Markdown) {
            console.output(&failure_in_markdown(problems));
        }
    })
}

fn tell(arguments: &Arguments, console: &Console) -> Finished {
    let is_word = matches!(arguments.format, Format::Docx);
    if arguments.out.is_some() && arguments.html == is_word {
        return Err(problem(
            "`--out` is for one of `--html` and `--format docx`",
            "give one of them with it",
        ));
    }
    let folder = &arguments.folder.path;
    let report = console.compute(&mut Builder::new(folder))?;
    let mut comparison = report.compare()?;
    explain_inputs(&report, &mut comparison, |path| Box::new(history::versions(folder, path)));
    let style = match arguments.format {
        Format::Terminal | Format::Docx => console.style(),
        Format::Markdown => Style::Markdown,
        Format::Json => Style::Json,
    };
    console.output(&comparison.account(style, if arguments.all { Detail::All } else { Detail::Summary }));
    if is_word {
        let out = OneFile::claim(&arguments.folder, arguments.out.as_ref(), "report-diff.docx")?;
        let made = to_word(&report, Some(&comparison))?;
        out.write(&made.product)?;
        console.problems(&made.warnings);
        console.status(&format!("The changes are tracked in {}.", out.0.display()));
    }
    if arguments.html {
        let out = destination(&arguments.folder, arguments.out.as_ref(), "site-diff")?;
        report.site_with_changes(&comparison)?.write(&out)?;
        console.status(&format!("The changes are highlighted in {}.", out.join("index.html").display()));
    }
    Ok(Status::from_passing(comparison.passes()))
}
