//! Arguments, progress and printing. Each command is a file that calls the library and reports.

mod accept;
mod build;
mod check;
mod completions;
mod console;
mod diff;
mod directives;
mod history;
mod init;
mod memory;
mod output;
mod serve;
mod stress;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use console::Console;
use redd::Problems;
use redd::internal::problem;

/// Builds a checked HTML report from Markdown chapters and data files.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 fine; 1 a number moved or a claim is false; 2 the \
         report cannot be built, or bad usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print only errors, and what was asked for
    #[arg(short, long, global = true)]
    quiet: bool,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, global = true, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Compute everything and write the site, a Word file or a PDF
    Build(build::Arguments),
    /// Compare every result with numbers.lock and test every claim; writes nothing
    Check(check::Arguments),
    /// Write numbers.lock from the present results
    Accept(Folder),
    /// Show what has changed since numbers.lock was written
    Diff(diff::Arguments),
    /// Find the rows and assumptions that the claims hang on
    Stress(stress::Arguments),
    /// Preview the site on this machine, rebuilding as files change
    Serve(serve::Arguments),
    /// Start a small working report
    Init(init::Arguments),
    /// List the directives, or explain one
    Directives(directives::Arguments),
    /// Print a script that completes redd's commands in a shell
    Completions(completions::Arguments),
}

#[derive(Args)]
struct Folder {
    /// The report's folder
    #[arg(default_value = ".", value_name = "DIR")]
    path: PathBuf,
}

/// How a command that could do its work came out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Fine,
    /// A number moved or a claim is false.
    Differs,
}

type Finished = Result<Status, Problems>;

impl Status {
    fn from_passing(passes: bool) -> Self {
        if passes { Self::Fine } else { Self::Differs }
    }
}

pub fn run() -> ExitCode {
    memory::give_back_large_blocks();
    let cli = Cli::parse();
    let console = Console::new(cli.quiet);
    // Zero means one for each core.
    let threads = cli.jobs.map_or(0, |jobs| jobs.get().min(256));
    if let Err(error) = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(8 << 20)
        .start_handler(|_| memory::widen_heap())
        .build_global()
    {
        console
            .problems(&problem(format!("cannot start the threads: {error}"), "ask for fewer with `--jobs`"));
        return ExitCode::from(2);
    }
    let finished = match &cli.command {
        Command::Build(arguments) => build::run(arguments, &console),
        Command::Check(arguments) => check::run(arguments, &console),
        Command::Accept(folder) => accept::run(folder, &console),
        Command::Diff(arguments) => diff::run(arguments, &console),
        Command::Stress(arguments) => stress::run(arguments, &console),
        Command::Serve(arguments) => serve::run(arguments, &console),
        Command::Init(arguments) => init::run(arguments, &console),
        Command::Completions(arguments) => completions::run(arguments, Cli::command(), &console),
        Command::Directives(arguments) => directives::run(arguments, &console),
    };
    match finished {
        Ok(Status::Fine) => ExitCode::SUCCESS,
        Ok(Status::Differs) => ExitCode::from(1),
        Err(problems) => {
            console.problems(&problems);
            ExitCode::from(2)
        }
    }
}
