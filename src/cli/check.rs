//! `redd check`.

use redd::internal::annotation;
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
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    let path = arguments.folder.path.to_string_lossy().replace('\\', "/") + "/";
    let prefix = path.trim_start_matches("./").replace("//", "/");
    let compared = compare(&arguments.folder, console);
    if arguments.github {
        console.output(&match &compared {
            Ok(comparison) => comparison.annotations(&prefix),
            Err(problems) => problems.iter().map(|problem| annotation(problem, &prefix)).collect(),
        });
    }
    let comparison = compared?;
    if !comparison.passes() || !console.is_quiet() {
        console.output(
            &comparison.account(console.style(), if arguments.all { Detail::All } else { Detail::Summary }),
        );
    }
    Ok(Status::from_passing(comparison.passes()))
}

fn compare(folder: &Folder, console: &Console) -> Result<Comparison, Problems> {
    let report = console.compute(&mut Builder::new(&folder.path))?;
    // The pages are rendered too, since a report with a broken template cannot be built.
    let (site, comparison) = rayon::join(|| report.site(), || report.compare());
    site?;
    comparison.inspect_err(|_| console.problems(&report.failures()))
}
