//! `redd build`.

use std::path::PathBuf;
use std::time::Instant;

use redd::internal::{counted, problem, replace_file};
use redd::{Builder, Problems, Report};

use super::{Console, Finished, Folder, Status};

const SINGLE_FILE: &str = "report.html";
/// Ends a single file, so that a later build knows that it may replace it.
const SIGNATURE: &str = "<!-- Written by redd build. -->\n";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Folder,
    /// Where to write [default: site/, or with --single-file report.html, in the report's folder]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Write one HTML file that holds everything, to send by email
    #[arg(long)]
    single_file: bool,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    let started = Instant::now();
    let report = console.compute(&mut Builder::new(&arguments.folder.path))?;
    if arguments.single_file {
        let out =
            write_single_file(&report, destination(&arguments.folder, arguments.out.as_ref(), SINGLE_FILE)?)?;
        console.problems(&report.failures());
        console.status(&format!("Wrote {} in {:.2} s.", out.display(), started.elapsed().as_secs_f64()));
        return Ok(Status::Fine);
    }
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

/// Returns the file's path.
fn write_single_file(report: &Report, out: PathBuf) -> Result<PathBuf, Problems> {
    let out = if out.is_dir() { out.join(SINGLE_FILE) } else { out };
    let is_ours = || {
        out.is_file()
            && std::fs::read(&out)
                .is_ok_and(|old| old.trim_ascii_end().ends_with(SIGNATURE.trim_end().as_bytes()))
    };
    if out.symlink_metadata().is_ok() && !is_ours() {
        return Err(problem(
            format!("{} is in the way, and redd did not write it", out.display()),
            "move or delete it, or name another file with `--out`",
        ));
    }
    let html = report.single_file()? + SIGNATURE;
    // If this fails, so does the writing, which says why.
    let _ = out.parent().map(std::fs::create_dir_all);
    replace_file(&out, html.as_bytes())?;
    Ok(out)
}

/// Where to write: where the user said, or else under `usual` in the report's folder.
pub fn destination(folder: &Folder, given: Option<&PathBuf>, usual: &str) -> Result<PathBuf, Problems> {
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
