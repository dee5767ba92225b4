//! `redd diff`.

use std::path::PathBuf;

use redd::internal::{explain_inputs, failure_in_markdown};
use redd::{Builder, Detail, Style};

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
    /// Where --html writes [default: site-diff/ in the report's folder]
    #[arg(long, value_name = "DIR", requires = "html")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Terminal,
    Markdown,
    Json,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    tell(arguments, console).inspect_err(|problems| {
        if matches!(arguments.format, Format::Markdown) {
            console.output(&failure_in_markdown(problems));
        }
    })
}

fn tell(arguments: &Arguments, console: &Console) -> Finished {
    let folder = &arguments.folder.path;
    let report = console.compute(&mut Builder::new(folder))?;
    let mut comparison = report.compare()?;
    explain_inputs(&report, &mut comparison, |path| Box::new(history::versions(folder, path)));
    let style = match arguments.format {
        Format::Terminal => console.style(),
        Format::Markdown => Style::Markdown,
        Format::Json => Style::Json,
    };
    console.output(&comparison.account(style, if arguments.all { Detail::All } else { Detail::Summary }));
    if arguments.html {
        let out = super::build::destination(&arguments.folder, arguments.out.as_ref(), "site-diff")?;
        report.site_with_changes(&comparison)?.write(&out)?;
        console.status(&format!("The changes are highlighted in {}.", out.join("index.html").display()));
    }
    Ok(Status::from_passing(comparison.passes()))
}
