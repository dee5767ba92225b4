//! `redd init`.

use std::io::Write as _;
use std::path::{Path, PathBuf};

use redd::internal::problem;
use redd::{Problems, Report};

use super::{Console, Finished, Status};

macro_rules! files {
    ($folder:literal: $($path:literal),+ $(,)?) => {
        &[$(($path, include_str!(concat!($folder, "/", $path))),)+]
    };
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Template {
    /// Two series of counts, and their risk of extinction
    Counts,
    /// Smoothed abundance, trends and risks, with a chapter for each population
    StatusReview,
    /// A Ricker curve, reference points, yield profiles and a Kobe plot
    EscapementGoal,
    /// A matrix model, simulated under several actions
    Viability,
}

impl Template {
    #[rustfmt::skip]
    fn files(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Counts => files!("starter":
                "report.yml", "chapters/1-counts.md", "chapters/2-outlook.md",
                "data/counts.csv", "data/counts.yml", "data/assumptions.csv", "data/published/example.csv",
            ),
            Self::StatusReview => files!("status-review":
                "report.yml", "chapters/1-summary.md", "chapters/2-population.md",
                "data/spawners.csv", "data/spawners.yml", "data/assumptions.csv",
            ),
            Self::EscapementGoal => files!("escapement-goal":
                "report.yml", "chapters/1-goal.md", "chapters/2-history.md",
                "data/broods.csv", "data/broods.yml", "data/assumptions.csv",
            ),
            Self::Viability => files!("viability":
                "report.yml", "chapters/1-life-cycle.md", "chapters/2-outlook.md",
                "data/rates.csv", "data/rates.yml", "data/assumptions.csv",
            ),
        }
    }
}

/// What a repository of its own needs. The folder may be one already, so these never replace a file.
const REPOSITORY: [(&str, &str); 3] = [
    (".github/workflows/report.yml", include_str!("repository/workflow.yml")),
    (".gitattributes", include_str!("repository/gitattributes")),
    (".gitignore", include_str!("repository/gitignore")),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to start it in, which is made if need be
    #[arg(default_value = ".", value_name = "DIR")]
    path: PathBuf,
    /// The kind of report
    #[arg(long, value_enum, default_value = "counts", value_name = "NAME")]
    template: Template,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    let folder = &arguments.path;
    let files = arguments.template.files();
    let claimed = files.iter().map(|(path, _)| *path).chain(["numbers.lock", "report.yaml", "chapters"]);
    if let Some(taken) = claimed.map(|path| folder.join(path)).find(|path| is_taken(path)) {
        return Err(problem(
            format!("{} is there already, so nothing was written", taken.display()),
            "name a new or empty folder",
        ));
    }
    for (path, text) in files {
        write(&folder.join(path), text)?;
    }
    for (path, text) in REPOSITORY {
        let path = folder.join(path);
        if path.symlink_metadata().is_ok() {
            console.status(&format!("{} is there already, and was left as it is.", path.display()));
        } else {
            write(&path, text)?;
        }
    }
    Report::load(folder)?.accept()?;
    let name = folder.display();
    console.status(&format!(
        "Started a report in {name}, and accepted its numbers. `redd serve {name}` shows it."
    ));
    Ok(Status::Fine)
}

fn write(path: &Path, text: &str) -> Result<(), Problems> {
    let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    made.and_then(|()| std::fs::File::create_new(path)?.write_all(text.as_bytes())).map_err(|error| {
        problem(format!("cannot write {}: {error}", path.display()), "name a folder that you can write to")
    })
}

/// Anything but nothing or an empty folder.
fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok() && !path.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}
