//! `redd init`.

use std::io::Write as _;
use std::path::{Path, PathBuf};

use redd::internal::problem;
use redd::{Problems, Report};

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
