//! `redd completions`.

use clap_complete::Shell;

use super::{Console, Finished, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(arguments: &Arguments, mut command: clap::Command, console: &Console) -> Finished {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "redd", &mut script);
    console.output(&String::from_utf8_lossy(&script));
    Ok(Status::Fine)
}
