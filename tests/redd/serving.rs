//! `redd serve`, on a port of its own choosing.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, Stdio};
use std::time::Duration;

use crate::harness::*;

struct Server {
    child: Child,
    address: String,
    log: BufReader<ChildStderr>,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Server {
    fn start(project: &Project) -> Self {
        let mut child =
            project.command("serve --port 0").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let log = BufReader::new(child.stderr.take().unwrap());
        Self { child, address: line.split('/').nth(2).unwrap().to_owned(), log }
    }

    fn request(&self, path: &str, host: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\nHost: {host}\r\n\r\n").unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        answer
    }

    fn get(&self, path: &str) -> String {
        self.request(path, &self.address)
    }

    fn state(&self, known: &str) -> serde_json::Value {
        serde_json::from_str(self.get(&format!("/.redd/changes?{known}")).split("\r\n\r\n").nth(1).unwrap())
            .unwrap()
    }

    /// Makes a change and waits, as a page does, to be told of it. Gives the errors.
    fn after(&self, change: impl FnOnce()) -> String {
        let before = self.state("0")["version"].clone();
        change();
        let after = self.state(&before.to_string());
        assert_ne!(after["version"], before, "the change was not noticed");
        after["errors"].as_str().unwrap().to_owned()
    }

    fn next_build(&mut self) -> String {
        self.log.by_ref().lines().map(Result::unwrap).find(|line| line.starts_with("Built")).unwrap()
    }
}

/// As many editors save.
fn save(project: &Project, path: &str, text: &str) {
    project.write("draft.tmp", text);
    std::fs::rename(project.path("draft.tmp"), project.path(path)).unwrap();
}

#[test]
fn only_what_changed_is_recomputed() {
    let tables = directive("table", "id: a\ndata: data/counts.csv\ncaption: Old")
        + &directive("table", "id: b\ndata: a")
        + &directive("table", "id: c\ndata: data/other.csv");
    let project = Project::new(&tables);
    project.write("data/other.csv", "n\n1\n");
    let mut server = Server::start(&project);
    has(&server.next_build(), "computing 3 directives");

    server.after(|| {
        save(&project, "chapters/a.md", &format!("Fresh words.\n\n{}", tables.replace("Old", "Newer")))
    });
    has(&server.next_build(), "computing 0 directives");
    has(&server.get("/"), "Fresh words.");
    has(&server.get("/"), "Newer");

    server.after(|| save(&project, "data/counts.csv", &format!("{COUNTS}B,2005,7777\n")));
    has(&server.next_build(), "computing 2 directives");
    assert_eq!(server.get("/").matches(">7777<").count(), 2);

    server.after(|| save(&project, "chapters/b.md", "# Brand new"));
    has(&server.get("/b.html"), "Brand new");
    assert!(!project.path("site").exists());
}

#[test]
fn errors_are_shown_over_the_last_good_page() {
    let project = Project::new("Good.");
    let server = Server::start(&project);
    has(
        &server.after(|| save(&project, "chapters/a.md", &directive("table", "data: data/late.csv"))),
        "there is no file data/late.csv",
    );
    has(&server.get("/"), "Good.");
    assert_eq!(server.after(|| save(&project, "data/late.csv", "n\n4242\n")), "");
    has(&server.get("/"), "4242");
}

#[test]
fn it_serves_only_the_site_and_only_as_localhost() {
    let project = Project::new("Text.");
    let server = Server::start(&project);
    assert!(server.address.starts_with("127.0.0.1:"));
    for path in ["/chapters/a.md", "/../chapters/a.md", "/%2e%2e/data/counts.csv", "/files/data/counts.csv"] {
        has(&server.get(path), " 404 ");
    }
    has(&server.request("/", "report.example"), " 403 ");
    has(&server.request("/assets/style.css", "localhost:1"), "text/css");
}

#[test]
fn connections_that_are_kept_alive_are_all_answered() {
    let project = Project::new("# Kept");
    let server = Server::start(&project);
    for _ in 0..20 {
        let connect = |_| BufReader::new(TcpStream::connect(&server.address).unwrap());
        let mut streams: Vec<_> = (0..6).map(connect).collect();
        for _ in 0..2 {
            for stream in &mut streams {
                stream.get_mut().write_all(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
            }
            for stream in &mut streams {
                stream.get_ref().set_read_timeout(Some(Duration::from_secs(60))).unwrap();
                let head: Vec<String> =
                    stream.lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
                let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: ")).unwrap();
                let mut body = vec![0; length.parse().unwrap()];
                stream.read_exact(&mut body).unwrap();
                has(&String::from_utf8_lossy(&body), "Kept");
            }
        }
    }
    has(&server.request("/ nonsense", "localhost"), " 400 ");
}
