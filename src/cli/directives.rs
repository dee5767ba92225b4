//! `redd directives`.

use redd::internal::{manual_page, reference};

use super::{Console, Finished, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// The directive to explain
    name: Option<String>,
    /// Print the whole reference
    #[arg(long, conflicts_with = "name")]
    all: bool,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    console.output(&if arguments.all { reference() } else { manual_page(arguments.name.as_deref())? });
    Ok(Status::Fine)
}
