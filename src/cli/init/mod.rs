//! `redd init`.

use std::io::Write as _;
use std::path::{Path, PathBuf};

use redd::Report;
use redd::internal::problem;

use super::{Console, Finished, Status};

macro_rules! starter {
    ($($path:literal,)+) => {
        [$(($path, include_str!(concat!("starter/", $path))),)+]
    };
}

const FILES: [(&str, &str); 7] = starter![
    "report.yml",
    "chapters/1-counts.md",
    "chapters/2-outlook.md",
    "data/counts.csv",
    "data/counts.yml",
    "data/assumptions.csv",
    "data/published/example.csv",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to start it in, which is made if need be
    #[arg(default_value = ".", value_name = "DIR")]
    path: PathBuf,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    let folder = &arguments.path;
    let claimed = FILES.iter().map(|(path, _)| *path).chain(["numbers.lock", "report.yaml", "chapters"]);
    if let Some(taken) = claimed.map(|path| folder.join(path)).find(|path| is_taken(path)) {
        return Err(problem(
            format!("{} is there already, so nothing was written", taken.display()),
            "name a new or empty folder",
        ));
    }
    for (path, text) in FILES {
        let path = folder.join(path);
        let written = std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| std::fs::File::create_new(&path)?.write_all(text.as_bytes()));
        written.map_err(|error| {
            problem(
                format!("cannot write {}: {error}", path.display()),
                "name a folder that you can write to",
            )
        })?;
    }
    Report::load(folder)?.accept()?;
    let name = folder.display();
    console.status(&format!(
        "Started a report in {name}, and accepted its numbers. `redd serve {name}` shows it."
    ));
    Ok(Status::Fine)
}

/// Anything but nothing or an empty folder.
fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok() && !path.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}
