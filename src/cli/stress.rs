//! `redd stress`.

use indicatif::ProgressBar;
use redd::internal::{Settings, Watcher, counted, problem, stress};
use redd::{Builder, Detail, Style};

use super::{Console, Finished, Folder, Status};

/// A run that should take longer than this says so first.
const LONG_SECONDS: f64 = 3.0;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Folder,
    /// Try only the data files with this in their path
    #[arg(long = "file", value_name = "TEXT")]
    files: Vec<String>,
    /// Try only the assumptions with this in their ID.NAME
    #[arg(long = "input", value_name = "TEXT")]
    inputs: Vec<String>,
    /// Judge only the claims with this in their id, condition or words
    #[arg(long = "claim", value_name = "TEXT")]
    claims: Vec<String>,
    /// How far to move an assumption that has no low or high, as a share of it
    #[arg(long, default_value_t = 0.1)]
    share: f64,
    /// Leave out single rows, even where there are years
    #[arg(long)]
    rows: bool,
    /// Who the account is for
    #[arg(long, value_enum, default_value = "terminal")]
    format: Format,
    /// List everything, not a summary
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Terminal,
    Markdown,
    Json,
}

struct Progress<'a> {
    console: &'a Console,
    bar: ProgressBar,
}

impl Watcher for Progress<'_> {
    fn planned(&self, trials: usize, seconds: f64) {
        if seconds > LONG_SECONDS {
            self.console.status(&format!(
                "{} will take about {seconds:.0} s, and longer if claims flip. --file, --input and --claim choose fewer.",
                counted(trials, "trial")
            ));
        }
        self.bar.set_length(trials as u64);
    }

    fn finished(&self, trials: usize) {
        self.bar.set_position(trials as u64);
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    if !(arguments.share > 0.0 && arguments.share <= 1.0) {
        return Err(problem("`--share` must be above 0 and at most 1", "write 0.1 for 10%"));
    }
    let report = console.compute(&mut Builder::new(&arguments.folder.path))?;
    let settings = Settings {
        files: arguments.files.clone(),
        inputs: arguments.inputs.clone(),
        claims: arguments.claims.clone(),
        share: arguments.share,
        by_row: arguments.rows,
    };
    // The bar draws nothing unless it is on a terminal.
    let progress = Progress {
        console,
        bar: if console.is_quiet() { ProgressBar::hidden() } else { ProgressBar::no_length() },
    };
    let findings = stress(&report, &settings, &progress);
    progress.bar.finish_and_clear();
    let style = match arguments.format {
        Format::Terminal => console.style(),
        Format::Markdown => Style::Markdown,
        Format::Json => Style::Json,
    };
    console.output(&findings?.account(style, if arguments.all { Detail::All } else { Detail::Summary }));
    Ok(Status::Fine)
}
