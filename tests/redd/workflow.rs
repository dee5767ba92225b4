//! The files that `init` writes for a repository. The workflow's commands are run as GitHub would run
//! them, with a small crate in place of redd's source, since `.ci/install` compiles the real one.
#![cfg(unix)]

use std::process::Command;

use crate::harness::*;

/// The script of the step with this name.
fn script(workflow: &str, name: &str) -> String {
    let step = workflow.split("      - ").find(|step| step.starts_with(&format!("name: {name}\n"))).unwrap();
    step.split_once("run: ").unwrap().1.trim_start_matches('|').to_owned()
}

fn run_step(project: &Project, runner: &Project, name: &str, source: &str) -> Run {
    let script = script(&project.read(".github/workflows/report.yml"), name);
    let added = std::fs::read_to_string(runner.path("path")).unwrap_or_default();
    let mut command = Command::new("bash");
    command.args(["--noprofile", "--norc", "-eo", "pipefail", "-c", &script]).current_dir(project.path(""));
    command.env("PATH", format!("{}:{}", added.trim(), std::env::var("PATH").unwrap()));
    command.env("REDD_SOURCE", source).env("RUNNER_TEMP", runner.path("")).env_remove("CARGO_TARGET_DIR");
    for (variable, file) in
        [("GITHUB_PATH", "path"), ("GITHUB_OUTPUT", "output"), ("GITHUB_STEP_SUMMARY", "summary")]
    {
        command.env(variable, runner.path(file));
    }
    Run::of(command)
}

/// A repository whose `redd` hands over to the one under test.
fn source() -> Project {
    let source = Project::empty();
    let main = format!(
        "fn main() {{ let status = std::process::Command::new({:?}).args(std::env::args().skip(1)).status();\n\
         std::process::exit(status.unwrap().code().unwrap()) }}",
        env!("CARGO_BIN_EXE_redd")
    );
    source.write("src/main.rs", main);
    source.write("Cargo.toml", "[package]\nname = \"redd\"\nversion = \"0.1.0\"\nedition = \"2024\"\n");
    source.write("Cargo.lock", "version = 4\n\n[[package]]\nname = \"redd\"\nversion = \"0.1.0\"\n");
    source.commit().git("tag v1");
    source.write("src/main.rs", "not Rust").commit();
    source
}

#[test]
fn the_workflow_installs_checks_and_says_what_changed() {
    let project = Project::starter();
    let runner = Project::empty();
    let source = source();
    let address = format!("file://{}#v1", source.path("").display());
    let step = |name: &str| run_step(&project, &runner, name, &address);
    project.commit();
    for name in ["Fetch redd", "Compile redd", "Check", "Build"] {
        step(name).exits(0);
    }
    assert!(runner.path("site/index.html").exists());

    project.append("data/counts.csv", "South,2025,260\n").commit();
    step("Check").exits(1).says("::error file=chapters/2-outlook.md");
    step("Say what changed").exits(0);
    has(&runner.read("summary"), "added: South, 2025, 260");
    assert_eq!(project.git("status --porcelain"), "");

    project.append("chapters/1-counts.md", "\n`{= nothing.here}`\n");
    step("Check").exits(2);
    step("Say what changed").exits(0);
    has(&runner.read("summary"), "the report cannot be checked");
}

#[test]
fn the_workflow_stops_when_it_is_not_told_where_redd_is() {
    let runner = Project::empty();
    run_step(&Project::starter(), &runner, "Fetch redd", "").exits(1).says("::error::REDD_SOURCE is not set");
    has(&runner.read("summary"), "REDD_SOURCE is not set");
}

#[test]
fn a_checkout_that_converts_line_ends_leaves_the_data_as_accepted() {
    let project = Project::starter();
    project.commit().git("clone --quiet --config core.autocrlf=true . copy");
    has(&project.read("copy/chapters/1-counts.md"), "\r\n");
    lacks(&project.run("check --strict copy").exits(0).out, "changed");
}

#[test]
fn init_leaves_a_repositorys_own_files() {
    let project = Project::empty();
    project.write(".gitignore", "mine").run("init .").exits(0).says(".gitignore is there already");
    assert_eq!(project.read(".gitignore"), "mine");
}
