//! `redd directives`.

use std::path::{Path, PathBuf};

use redd::Problems;
use redd::internal::{manual_page, problem, reference, reference_pages};

use super::{Console, Finished, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// The directive to explain
    name: Option<String>,
    /// Print the whole reference
    #[arg(long, conflicts_with = "name")]
    all: bool,
    /// Write the reference into this folder, as the manual has it
    #[arg(long, value_name = "DIR", conflicts_with_all = ["name", "all"], hide = true)]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    match &arguments.out {
        Some(folder) => write_pages(folder)?,
        None if arguments.all => console.output(&reference()),
        None => console.output(&manual_page(arguments.name.as_deref())?),
    }
    Ok(Status::Fine)
}

fn write_pages(folder: &Path) -> Result<(), Problems> {
    let failed = |error| {
        problem(
            format!("cannot write in {}: {error}", folder.display()),
            "name a folder that you can write to",
        )
    };
    std::fs::create_dir_all(folder.join("directives")).map_err(failed)?;
    for (path, text) in reference_pages() {
        std::fs::write(folder.join(path), text).map_err(failed)?;
    }
    Ok(())
}
