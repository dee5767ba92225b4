//! A report in a temporary folder, and the commands to run on it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// Two short series, with a gap in the second.
pub const COUNTS: &str = "site,year,count\nA,2000,100\nA,2001,120\nA,2002,90\nA,2003,110\nA,2004,80\n\
                          B,2000,50\nB,2001,45\nB,2003,60\nB,2004,66\n";

pub struct Project(tempfile::TempDir);

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(mut command: Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap().replace('\u{a0}', " ");
        Self { code: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.out, self.err);
        self
    }

    /// That the text is on either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        has(&format!("{}{}", self.out, self.err), text);
        self
    }
}

pub fn directive(name: &str, body: &str) -> String {
    format!("```{{{name}}}\n{}\n```\n\n", body.trim())
}

impl Project {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A report of one chapter, with `COUNTS` as data/counts.csv.
    pub fn new(chapter: &str) -> Self {
        let project = Self::empty();
        project.write("chapters/a.md", chapter).write("data/counts.csv", COUNTS);
        project
    }

    /// A report of one directive, whose id is `x`, on `data` as data/d.csv.
    pub fn of(name: &str, options: &str, data: &str) -> Self {
        let project = Self::new(&directive(name, &format!("id: x\ndata: data/d.csv\n{}", options.trim())));
        project.write("data/d.csv", data);
        project
    }

    /// A report of one table, whose id is `x`, of a file with this name in data/.
    pub fn reading(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let project = Self::new(&directive("table", &format!("id: x\ndata: {{file: data/{name}}}")));
        project.write(&format!("data/{name}"), contents);
        project
    }

    /// Builds, and pastes into the chapter the `data` option of the first hint that has these words.
    #[track_caller]
    pub fn follow(&self, words: &str) -> &Self {
        let messages = self.run("build").err;
        let hint = messages.lines().find(|line| line.contains(words) && line.contains("`data: {"));
        let hint = hint.unwrap_or_else(|| panic!("no hint has {words:?} in:\n{messages}"));
        let option = &hint[hint.find("data: {").unwrap()..hint.rfind('`').unwrap()];
        let chapter = self.read("chapters/a.md");
        self.replace(
            "chapters/a.md",
            chapter.lines().find(|line| line.starts_with("data: ")).unwrap(),
            option,
        )
    }

    /// Builds without a warning, and gives the results of `x`.
    #[track_caller]
    pub fn table(&self) -> Value {
        lacks(&self.run("build").exits(0).err, "warning");
        serde_json::from_str::<Value>(&self.read("site/results.json")).unwrap()["x"].take()
    }

    pub fn starter() -> Self {
        let project = Self::empty();
        project.run("init .").exits(0);
        project
    }

    /// A copy of the repository's own report.
    pub fn bundled() -> Self {
        let project = Self::empty();
        for top in ["chapters", "data", "report.yml", "references.bib", "numbers.lock"] {
            for (path, bytes) in files_under(Path::new(REPOSITORY), top) {
                project.write(&path, bytes);
            }
        }
        project
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap().replace('\u{a0}', " ")
    }

    pub fn append(&self, path: &str, text: &str) -> &Self {
        self.write(path, fs::read_to_string(self.path(path)).unwrap() + text)
    }

    #[track_caller]
    pub fn replace(&self, path: &str, old: &str, new: &str) -> &Self {
        let text = fs::read_to_string(self.path(path)).unwrap();
        has(&text, old);
        self.write(path, text.replace(old, new))
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_redd"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(self.command(arguments))
    }

    #[track_caller]
    pub fn git(&self, arguments: &str) -> String {
        let mut command = Command::new("git");
        command.args([
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "commit.gpgsign=false",
        ]);
        command.args(arguments.split(' ')).current_dir(self.0.path());
        Run::of(command).exits(0).out
    }

    /// Commits everything, in a repository that is made if need be.
    pub fn commit(&self) -> &Self {
        for arguments in ["init --quiet", "add --all", "commit --quiet --message edit"] {
            self.git(arguments);
        }
        self
    }

    /// Builds, and gives results.json.
    #[track_caller]
    pub fn results(&self) -> Value {
        self.run("build").exits(0);
        serde_json::from_str(&self.read("site/results.json")).unwrap()
    }

    /// Builds, and gives the front page.
    #[track_caller]
    pub fn page(&self) -> String {
        self.run("build").exits(0);
        self.read("site/index.html")
    }

    /// That the build fails with this in its message.
    #[track_caller]
    pub fn refuses(&self, message: &str) -> Run {
        self.run("build").exits(2).says(message)
    }

    pub fn files(&self, top: &str) -> BTreeMap<String, Vec<u8>> {
        files_under(self.0.path(), top)
    }
}

fn files_under(root: &Path, top: &str) -> BTreeMap<String, Vec<u8>> {
    let files = walkdir::WalkDir::new(root.join(top))
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    let name = |path: &Path| path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
    files.map(|entry| (name(entry.path()), fs::read(entry.path()).unwrap())).collect()
}

/// HTML without its tags, and with a space between table cells.
pub fn words(html: &str) -> String {
    let spaced = html.replace("</td>", " ").replace("</th>", " ");
    spaced.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect()
}

#[track_caller]
pub fn has(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

#[track_caller]
pub fn lacks(text: &str, part: &str) {
    assert!(!text.contains(part), "did not expect {part:?} in:\n{text}");
}

/// The number at a path such as `x/A/p/10`.
#[track_caller]
pub fn at(results: &Value, path: &str) -> f64 {
    results
        .pointer(&format!("/{path}"))
        .and_then(Value::as_f64)
        .unwrap_or_else(|| panic!("no number at {path}"))
}

/// That each number is within `relative` of what is expected.
#[track_caller]
pub fn agree(results: &Value, relative: f64, expected: &[(&str, f64)]) {
    for &(path, value) in expected {
        within(results, path, value, relative * value.abs());
    }
}

#[track_caller]
pub fn within(results: &Value, path: &str, expected: f64, margin: f64) {
    let found = at(results, path);
    assert!((found - expected).abs() <= margin, "{path} is {found}, not {expected} ± {margin}");
}
