//! Answering the browser. Everything is served from memory, so nothing but the site can be reached.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use redd::internal::{media_type, percent_decoded};
use redd::{Problems, Site};

use super::wire::{Request, Response, Status};

const RELOAD_SCRIPT: &str = include_str!("reload.js");
const NOT_FOUND: &str = "<!DOCTYPE html><title>Not found</title>\
    <p>The report has no such page. <a href=\"/\">Start again</a>.</p>";
/// How long a page's question, "has anything changed?", is held before it is told no.
const LONG_POLL: Duration = Duration::from_secs(20);

#[derive(Clone)]
struct State {
    /// The last site that built.
    site: Option<Arc<Site>>,
    errors: String,
    /// Counts builds, from a start that differs each time the server is run.
    version: u64,
}

pub struct Preview {
    state: Mutex<State>,
    changed: Condvar,
}

impl Preview {
    pub fn new() -> Self {
        let version = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_millis() as u64);
        Self {
            state: Mutex::new(State { site: None, errors: String::new(), version }),
            changed: Condvar::new(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn publish(&self, built: Result<Site, Problems>) {
        let mut state = self.state();
        state.version += 1;
        match built {
            Ok(site) => (state.site, state.errors) = (Some(Arc::new(site)), String::new()),
            Err(problems) => state.errors = problems.to_string(),
        }
        self.changed.notify_all();
    }
}

pub fn answer(request: &Request, preview: &Preview) -> Response {
    // A page elsewhere could point a name of its own at this address, and read the report.
    let host = request.host.as_ref().and_then(|host| host.split(':').next());
    if !matches!(host, Some("127.0.0.1" | "localhost")) {
        return Response::refusal(Status::Forbidden, "The preview only answers as localhost.");
    }
    let (path, query) = request.target.split_once('?').unwrap_or((&request.target, ""));
    if path == "/.redd/changes" {
        let waited = preview
            .changed
            .wait_timeout_while(preview.state(), LONG_POLL, |state| state.version.to_string() == query);
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let body = serde_json::json!({"version": state.version, "errors": state.errors}).to_string();
        return Response { status: Status::Ok, media_type: "application/json", body: body.into() };
    }
    let path =
        if path == "/" { "index.html".to_owned() } else { percent_decoded(path.trim_start_matches('/')) };
    let State { site, errors, version } = preview.state().clone();
    let page = |html: &[u8]| {
        // A page that is behind asks at once, and is told the errors.
        let known = if errors.is_empty() { version } else { 0 };
        [html, format!("<script data-version=\"{known}\">{RELOAD_SCRIPT}</script>").as_bytes()].concat()
    };
    let Some(bytes) = site.as_ref().and_then(|site| site.file(&path)) else {
        return Response {
            status: Status::NotFound,
            media_type: media_type(".html"),
            body: page(NOT_FOUND.as_bytes()),
        };
    };
    let body = if path.ends_with(".html") { page(bytes) } else { bytes.to_vec() };
    Response { status: Status::Ok, media_type: media_type(&path), body }
}
