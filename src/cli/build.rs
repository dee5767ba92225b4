//! `redd build`.

use std::path::PathBuf;
use std::time::Instant;

use redd::Builder;
use redd::internal::{counted, problem};

use super::{Console, Finished, Folder, Status};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Folder,
    /// Where to write the site [default: site/ in the report's folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    let started = Instant::now();
    let report = console.compute(&mut Builder::new(&arguments.folder.path))?;
    let out = destination(&arguments.folder, arguments.out.as_ref(), "site")?;
    let (site, comparison) = rayon::join(|| report.site(), || report.compare());
    let site = site?;
    site.write(&out)?;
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

/// Where to write: where the user said, or else under `usual` in the report's folder.
pub fn destination(folder: &Folder, given: Option<&PathBuf>, usual: &str) -> Result<PathBuf, redd::Problems> {
    let usual = folder.path.join(usual);
    match given {
        Some(given) => Ok(given.clone()),
        // The report may be a stranger's, and the link could lead anywhere.
        None if usual.is_symlink() => Err(problem(
            format!("{} is a symbolic link", usual.display()),
            "to write where it leads, name it on the command line",
        )),
        None => Ok(usual.strip_prefix(".").unwrap_or(&usual).to_owned()),
    }
}
