//! As much of HTTP/1.1 as a browser needs to fetch files from this machine. Each connection has a
//! thread of its own, so one that waits or idles holds up no other.

use std::io::{self, Read as _, Write as _};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::time::Duration;

/// The most that a request's line and headers may take.
const LONGEST_HEAD: usize = 64 << 10;
const MOST_HEADERS: usize = 100;
/// How long a connection may be silent, or refuse what is sent.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Request {
    /// The path and the query.
    pub target: String,
    pub host: Option<String>,
    wants_body: bool,
    is_last: bool,
}

#[derive(Clone, Copy)]
pub enum Status {
    Ok,
    BadRequest,
    Forbidden,
    NotFound,
    MethodNotAllowed,
}

pub struct Response {
    pub status: Status,
    pub media_type: &'static str,
    pub body: Vec<u8>,
}

impl Response {
    pub fn refusal(status: Status, reason: &str) -> Self {
        Self { status, media_type: "text/plain", body: reason.into() }
    }
}

/// Never returns.
pub fn serve(listener: &TcpListener, answer: &(impl Fn(&Request) -> Response + Sync)) {
    std::thread::scope(|scope| {
        for stream in listener.incoming() {
            match stream {
                Ok(stream) => {
                    drop(std::thread::Builder::new().spawn_scoped(scope, || converse(stream, answer)))
                }
                // Most likely there are too many files open, until some connections close.
                Err(_) => std::thread::sleep(Duration::from_millis(20)),
            }
        }
    });
}

fn converse(mut stream: TcpStream, answer: &impl Fn(&Request) -> Response) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let mut received = Vec::new();
    let mut chunk = [0; 4096];
    loop {
        match take_request(&mut received) {
            Err(refusal) => {
                send(&mut stream, &refusal, true, true)?;
                return hang_up(stream);
            }
            Ok(Some(request)) => {
                send(&mut stream, &answer(&request), request.wants_body, request.is_last)?;
                if request.is_last {
                    return hang_up(stream);
                }
            }
            Ok(None) => match stream.read(&mut chunk)? {
                0 => return Ok(()),
                count => received.extend_from_slice(&chunk[..count]),
            },
        }
    }
}

/// Closing with bytes unread would reset the connection, and the client could lose its answer.
fn hang_up(stream: TcpStream) -> io::Result<()> {
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut stream.take(LONGEST_HEAD as u64), &mut io::sink())?;
    Ok(())
}

/// Removes the first request from `received`, if all of it is there.
fn take_request(received: &mut Vec<u8>) -> Result<Option<Request>, Response> {
    let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let mut parsed = httparse::Request::new(&mut headers);
    let length = match parsed.parse(received) {
        Ok(httparse::Status::Complete(length)) => length,
        Ok(httparse::Status::Partial) if received.len() <= LONGEST_HEAD => return Ok(None),
        _ => return Err(Response::refusal(Status::BadRequest, "The preview cannot read this request.")),
    };
    if !matches!(parsed.method, Some("GET" | "HEAD")) {
        return Err(Response::refusal(Status::MethodNotAllowed, "The preview only serves files."));
    }
    let header = |name: &str| {
        let found = parsed.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
        Some(String::from_utf8_lossy(found.value).to_lowercase())
    };
    // A body is never read, so nothing after one could be understood.
    let has_body =
        header("Transfer-Encoding").is_some() || header("Content-Length").is_some_and(|size| size != "0");
    let request = Request {
        target: parsed.path.unwrap_or_default().to_owned(),
        host: header("Host"),
        wants_body: parsed.method == Some("GET"),
        is_last: has_body
            || parsed.version == Some(0)
            || header("Connection").is_some_and(|how| how.contains("close")),
    };
    received.drain(..length);
    Ok(Some(request))
}

fn send(stream: &mut TcpStream, response: &Response, with_body: bool, is_last: bool) -> io::Result<()> {
    let status = match response.status {
        Status::Ok => "200 OK",
        Status::BadRequest => "400 Bad Request",
        Status::Forbidden => "403 Forbidden",
        Status::NotFound => "404 Not Found",
        Status::MethodNotAllowed => "405 Method Not Allowed\r\nAllow: GET, HEAD",
    };
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {}\r\nContent-Length: {}\r\nConnection: {}\r\n\
         Cache-Control: no-cache\r\nX-Content-Type-Options: nosniff\r\n\r\n",
        response.media_type,
        response.body.len(),
        if is_last { "close" } else { "keep-alive" },
    );
    stream.write_all(head.as_bytes())?;
    if with_body { stream.write_all(&response.body) } else { Ok(()) }
}
