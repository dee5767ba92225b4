//! `redd serve`: a preview that rebuilds as files change.
//!
//! Files are polled, not watched. That needs no platform code, and it sees a save by rename, a new
//! file and a change on a network drive all alike.

mod http;
mod wire;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use redd::Builder;
use redd::internal::{counted, problem};

use super::{Console, Finished, Folder};
use http::Preview;

const USUAL_PORT: u16 = 4310;
const POLL: Duration = Duration::from_millis(30);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    folder: Folder,
    /// The port to listen on; 0 picks a free one [default: the first free one from 4310]
    #[arg(long)]
    port: Option<u16>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Finished {
    if !arguments.folder.path.is_dir() {
        return Err(problem(
            format!("there is no folder {}", arguments.folder.path.display()),
            "name the report's folder",
        ));
    }
    let ports = arguments.port.map_or(USUAL_PORT..=USUAL_PORT + 20, |port| port..=port);
    let listen = |port: u16| {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).ok()?;
        Some((listener.local_addr().ok()?, listener))
    };
    let Some((address, listener)) = ports.clone().find_map(listen) else {
        return Err(problem(
            format!("cannot listen on port {}", ports.start()),
            "choose another with `--port`",
        ));
    };
    let preview = Arc::new(Preview::new());
    let mut builder = Builder::new(&arguments.folder.path);
    let mut seen = rebuild(&mut builder, &preview, console);
    console.output(&format!("Serving http://{address}/ until Ctrl-C\n"));
    let shared = preview.clone();
    std::thread::spawn(move || wire::serve(&listener, &|request| http::answer(request, &shared)));
    loop {
        std::thread::sleep(POLL);
        if survey(&builder) != seen {
            // An editor may be between removing a file and renaming its replacement.
            std::thread::sleep(POLL / 2);
            seen = rebuild(&mut builder, &preview, console);
        }
    }
}

type Survey = Vec<(PathBuf, Option<(SystemTime, u64)>)>;

fn survey(builder: &Builder) -> Survey {
    let state = |path: &PathBuf| path.metadata().and_then(|found| Ok((found.modified()?, found.len()))).ok();
    builder
        .watched()
        .into_iter()
        .map(|path| (state(&path), path))
        .map(|(state, path)| (path, state))
        .collect()
}

/// Returns the files as they were before the build, so that an edit during it is not missed.
fn rebuild(builder: &mut Builder, preview: &Preview, console: &Console) -> Survey {
    let started = Instant::now();
    let clock = SystemTime::now();
    let before = survey(builder);
    let built = console.compute(builder).and_then(|report| {
        console.problems(&report.failures());
        report.site()
    });
    match &built {
        Ok(_) => console.status(&format!(
            "Built in {} ms, computing {}.",
            started.elapsed().as_millis(),
            counted(builder.computed(), "directive")
        )),
        Err(problems) => console.problems(problems),
    }
    preview.publish(built);
    let as_before = |(path, now): (PathBuf, Option<(SystemTime, u64)>)| {
        let known = before.iter().find(|(known, _)| *known == path).map(|(_, state)| *state);
        let state = known.unwrap_or_else(|| now.filter(|&(modified, _)| modified < clock));
        (path, state)
    };
    survey(builder).into_iter().map(as_before).collect()
}
