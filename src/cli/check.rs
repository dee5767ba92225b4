//! `redd check`.

use redd::internal::{annotations, as_errors, counted, findings, warnings_with_site};
use redd::{Builder, Comparison, Detail, Problems};

use super::{Console, Finished, Folder, Status};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Folder,
    /// List every change, not a summary
    #[arg(long)]
    all: bool,
    /// Also print GitHub annotations, which mark the lines in a pull request
    #[arg(long)]
    github: bool,
    /// Also fail on any warning
    #[arg(long)]
    strict: bool,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    let compared = compare(arguments, console);
    if arguments.github {
        let path = arguments.folder.path.to_string_lossy().replace('\\', "/") + "/";
        let prefix = path.trim_start_matches("./").replace("//", "/");
        console.output(&match &compared {
            Ok((comparison, warnings)) => annotations(&findings(comparison, warnings), &prefix),
            Err(problems) => annotations(problems, &prefix),
        });
    }
    let (comparison, warnings) = compared?;
    if !comparison.passes() || !console.is_quiet() {
        let detail = if arguments.all { Detail::All } else { Detail::Summary };
        console.output(&comparison.account(console.style(), detail));
    }
    let refused = if arguments.strict { warnings.iter().count() } else { 0 };
    if refused > 0 {
        console.output(&format!(
            "The check fails, as it is strict and found {}.\n",
            counted(refused, "warning")
        ));
    }
    Ok(Status::from_passing(comparison.passes() && refused == 0))
}

/// The comparison, and the warnings, which have been printed.
fn compare(arguments: &Arguments, console: &Console) -> Result<(Comparison, Problems), Problems> {
    let report = console.compute_quietly(&mut Builder::new(&arguments.folder.path))?;
    // The pages are rendered too, since a report with a broken template cannot be built.
    let (site, comparison) = rayon::join(|| report.site(), || report.compare());
    let warnings = warnings_with_site(&report, comparison.as_ref().ok(), &arguments.folder.path.join("site"));
    let warnings = if arguments.strict { as_errors(&warnings) } else { warnings };
    console.problems(&warnings);
    site?;
    Ok((comparison.inspect_err(|_| console.problems(&report.failures()))?, warnings))
}
