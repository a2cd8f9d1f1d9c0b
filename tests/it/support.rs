//! Runs programs through the library and through the binary.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use bgl::{Error, Inputs, Options, Outcome, Program, Value};
use tempfile::TempDir;

/// Runs a program that is called `test.bg`.
pub fn try_run(text: &str, options: &Options) -> Result<Outcome, Error> {
    Program::from_text("test.bg", text)?.run(options)
}

pub fn try_run_with(text: &str, options: &Options, inputs: &Inputs) -> Result<Outcome, Error> {
    Program::from_text("test.bg", text)?.prepare(options)?.run(inputs)
}

/// Runs a program that must succeed.
#[track_caller]
pub fn run(text: &str) -> Outcome {
    try_run(text, &Options::new()).unwrap()
}

/// The facts that answer a query, in order, as in `path(1, 2)`.
#[track_caller]
pub fn facts(text: &str, query: &str) -> Vec<String> {
    facts_with(text, Options::new().query(query))
}

/// The same for the first query of a run.
#[track_caller]
pub fn facts_with(text: &str, options: Options) -> Vec<String> {
    let outcome = try_run(text, &options).unwrap();
    let answer = &outcome.answers()[0];
    let fact = |arguments: Vec<Value>| {
        let arguments: Vec<String> = arguments.iter().map(Value::to_string).collect();
        format!("{}({})", answer.predicate(), arguments.join(", "))
    };
    answer.facts().map(fact).collect()
}

/// The rendered diagnostics of a program that must fail.
#[track_caller]
pub fn error(text: &str) -> String {
    try_run(text, &Options::new()).unwrap_err().to_string()
}

/// Checks metrics that are numbers, each to nine digits.
#[track_caller]
pub fn assert_metrics(outcome: &Outcome, wanted: &[(&str, f64)]) {
    for &(name, wanted) in wanted {
        let found =
            outcome.metric(name).and_then(Value::as_f64).unwrap_or_else(|| panic!("no number `{name}`"));
        assert!((found - wanted).abs() <= 1e-9 * wanted.abs().max(1.0), "`{name}` is {found}, not {wanted}");
    }
}

/// Checks that a program has an error with these words, and that it points at the first `place` in the program.
#[track_caller]
pub fn assert_error_at(text: &str, place: &str, words: &str) {
    let before = &text[..text.find(place).expect("the place is in the program")];
    let line = before.matches('\n').count() + 1;
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    assert_mentions(&error(text), &[words, &format!("test.bg:{line}:{column}\n")]);
}

#[track_caller]
pub fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "`{part}` is not in:\n{message}");
    }
}

/// A temporary folder to run the binary in.
pub struct Folder(TempDir);

impl Folder {
    /// One that holds these files, each given by its relative path and its contents.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Folder(TempDir::new().unwrap());
        for (name, contents) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), contents).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn bgl(&self, arguments: &[&str]) -> Ran {
        bgl_in(self.0.path(), arguments)
    }

    /// Runs a line of `sh`, in which `bgl` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Ran {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("bgl() {{ \"$BGL\" \"$@\"; }}; {line}"));
        Ran::of(shell.env("BGL", env!("CARGO_BIN_EXE_bgl")).env("NO_COLOR", "1").current_dir(self.0.path()))
    }

    /// What `bgl repl` prints for a piped script, with its errors among its results, and its exit status.
    pub fn repl(&self, arguments: &[&str], script: &str) -> (String, Option<i32>) {
        fs::write(self.path("script"), script).unwrap();
        let transcript = File::create(self.path("transcript")).unwrap();
        let mut repl = command(self.0.path(), &[&["repl"], arguments].concat());
        repl.stdin(File::open(self.path("script")).unwrap()).stderr(transcript.try_clone().unwrap());
        let status = repl.stdout(transcript).status().unwrap();
        (fs::read_to_string(self.path("transcript")).unwrap(), status.code())
    }
}

/// The binary, set to run in `folder` without colours.
pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bgl"));
    command.current_dir(folder).args(arguments).env("NO_COLOR", "1");
    command
}

pub fn bgl_in(folder: &Path, arguments: &[&str]) -> Ran {
    Ran::of(&mut command(folder, arguments))
}

/// How one run of the binary ended.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The standard error of a run that must have ended with this status and no results.
    #[track_caller]
    pub fn failure(self, status: i32) -> String {
        assert_eq!((self.status, self.stdout.as_str()), (Some(status), ""), "{}", self.stderr);
        self.stderr
    }
}
