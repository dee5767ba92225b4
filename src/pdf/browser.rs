//! Finding Chrome, Chromium or Edge, and having it print one page that needs nothing else.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use crate::source::{Diagnostic, Outcome};
use crate::text::percent_encoded;

#[rustfmt::skip]
const COMMANDS: [&str; 9] = [
    "google-chrome", "google-chrome-stable", "chromium", "chromium-browser", "chrome", "microsoft-edge",
    "microsoft-edge-stable", "chrome.exe", "msedge.exe",
];
const ON_MACOS: [&str; 3] = ["Google Chrome", "Chromium", "Microsoft Edge"];
const ON_WINDOWS: [&str; 3] = [
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
];

/// No name resolves, so neither the page nor the browser's own services can reach a network.
#[rustfmt::skip]
const FLAGS: [&str; 15] = [
    "--headless", "--disable-gpu", "--no-first-run", "--no-default-browser-check", "--disable-extensions", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-quic", "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND", "--use-mock-keychain", "--no-pdf-header-footer", "--export-tagged-pdf",
    "--generate-pdf-document-outline",
];

pub struct Browser {
    path: PathBuf,
    /// For one printing.
    patience: Duration,
}

fn on_path(command: &Path) -> Option<PathBuf> {
    // A relative folder would be the report's, which may be a stranger's.
    let folders = env::var_os("PATH")?;
    env::split_paths(&folders)
        .filter(|folder| folder.is_absolute())
        .map(|folder| folder.join(command))
        .find(|path| path.is_file())
}

fn installed() -> Option<PathBuf> {
    let mut places: Vec<PathBuf> = COMMANDS.iter().filter_map(|command| on_path(command.as_ref())).collect();
    places.extend(ON_MACOS.map(|name| format!("/Applications/{name}.app/Contents/MacOS/{name}").into()));
    for folder in ["ProgramFiles", "ProgramFiles(x86)", "LocalAppData"].into_iter().filter_map(env::var_os) {
        places.extend(ON_WINDOWS.map(|path| Path::new(&folder).join(path)));
    }
    places.into_iter().find(|path| path.is_file())
}

/// Chromium refuses to start for root with its own sandbox, as in most containers.
fn is_root(own_folder: &Path) -> bool {
    #[cfg(unix)]
    return own_folder.metadata().is_ok_and(|found| std::os::unix::fs::MetadataExt::uid(&found) == 0);
    #[cfg(not(unix))]
    return own_folder.as_os_str().is_empty();
}

impl Browser {
    /// The one that is `named`, or else the first that is installed.
    pub fn find(named: Option<&Path>, patience: Duration) -> Outcome<Self> {
        let found = match named {
            Some(named) => {
                on_path(named).or_else(|| std::path::absolute(named).ok().filter(|path| path.is_file()))
            }
            None => installed(),
        };
        let Some(path) = found else {
            let message = named.map_or_else(
                || "a PDF needs Chrome, Chromium or Edge, and none was found".to_owned(),
                |named| format!("there is no browser at {}", named.display()),
            );
            let error = Diagnostic::general(message)
                .hint("install one, or give the path of its program with `--browser`");
            return error.hint("`--format docx` needs no other program").into();
        };
        Ok(Self { path, patience })
    }

    pub fn name(&self) -> std::path::Display<'_> {
        self.path.display()
    }

    pub fn print(&self, html: &str) -> Outcome<Vec<u8>> {
        let failed =
            |error: io::Error| Diagnostic::general(format!("cannot print with {}: {error}", self.name()));
        let scratch = tempfile::Builder::new().prefix("redd-").tempdir().map_err(failed)?;
        let folder = scratch.path();
        fs::write(folder.join("report.html"), html).map_err(failed)?;
        let mut child = self.command(folder).and_then(|mut command| command.spawn()).map_err(failed)?;
        if !has_ended(&mut child, self.patience).map_err(failed)? {
            let message = format!(
                "{} was stopped, as it had not finished after {} s",
                self.name(),
                self.patience.as_secs()
            );
            return Diagnostic::general(message)
                .hint("for a very long report, allow more with `--timeout`")
                .into();
        }
        let pdf = fs::read(folder.join("report.pdf")).unwrap_or_default();
        if pdf.starts_with(b"%PDF") && pdf.trim_ascii_end().ends_with(b"%%EOF") {
            return Ok(pdf);
        }
        let log = fs::read_to_string(folder.join("log")).unwrap_or_default();
        let said = log.lines().rev().take(3).map(|line| format!("it said: {line:.200}"));
        let error =
            said.fold(Diagnostic::general(format!("{} printed no PDF", self.name())), Diagnostic::hint);
        error.hint("check that it is Chrome, Chromium or Edge, and that it may use the folder for temporary files").into()
    }

    fn command(&self, folder: &Path) -> io::Result<Command> {
        let page = percent_encoded(&folder.join("report.html").to_string_lossy().replace('\\', "/"))
            .replace("%3A", ":");
        let mut command = Command::new(&self.path);
        command.args(FLAGS).args(is_root(folder).then_some("--no-sandbox"));
        command.arg(format!("--user-data-dir={}", folder.join("profile").display()));
        command.arg(format!("--print-to-pdf={}", folder.join("report.pdf").display()));
        command.arg(format!("file:///{}", page.trim_start_matches('/')));
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(folder.join("log"))?);
        Ok(command)
    }
}

/// Waits for it, and stops it if it takes too long. Its helpers end when it does.
fn has_ended(child: &mut Child, patience: Duration) -> io::Result<bool> {
    let started = Instant::now();
    while child.try_wait()?.is_none() {
        if started.elapsed() > patience {
            child.kill()?;
            child.wait()?;
            return Ok(false);
        }
        thread::sleep(Duration::from_millis(20));
    }
    Ok(true)
}
