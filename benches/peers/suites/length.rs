//! How time and memory grow when the text of a program grows tenfold.

use std::fs;
use std::process::Command;

use super::scaling;
use crate::answer::{Answer, Expected};
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::scratch;
use crate::table::Row;

const MODEL: &str = "schema S { node N { x: Real } } belief_model M on S { }";

/// Gives a program of some size, and how many facts its `p` has.
type Writer = fn(u32) -> (String, u32);

const PROGRAMS: [(&str, u32, Writer); 6] = [
    ("facts", 1_000_000, |size| (lines(size, |at| format!("p(\"s{at}\").")), size)),
    ("facts-with-calls", 1_000_000, |size| (lines(size, |at| format!("p(fn:pair({at}, 1)).")), size)),
    ("observations", 1_000_000, |size| {
        let observations = lines(size, |at| format!("observe N[{at}].x = {}", at % 7));
        (format!("{MODEL} evidence D on M {{ {observations} }} p(X) :- bg:node(X, _, _)."), size)
    }),
    ("strata", 10_000, |size| {
        (
            format!(
                "q0(1). p(X) :- q{size}(X). {}",
                lines(size, |at| format!("q{}(X) :- q{at}(X).", at + 1))
            ),
            1,
        )
    }),
    ("recursive-rules", 10_000, |size| {
        (format!("p(0). {}", lines(size, |at| format!("p({}) :- p({at}).", at + 1))), size + 1)
    }),
    ("one-line", 10_000_000, |size| ("p(12345). ".repeat(size as usize / 10), 1)),
];

pub fn run(harness: &Harness) -> Vec<Row> {
    let attempt = |(name, size, write): (&str, u32, Writer)| {
        let name = format!("length/{name}");
        let sizes = [size / 10, size];
        harness.attempt(&name, || {
            let mut entrants = Vec::new();
            let mut answers = Vec::new();
            for size in sizes {
                let path = scratch(format!("inputs/{name}"))?.join(format!("{size}.bg"));
                let (text, count) = write(size);
                fs::write(&path, text)?;
                let mut command = Command::new(&harness.options.bgl);
                command.arg("eval").arg(path).args([
                    "--count",
                    "--query",
                    "p(X)",
                    "-j",
                    &harness.threads.to_string(),
                ]);
                entrants.push(Entrant::new(size.to_string(), command));
                answers.push(Expected::Known(Answer::from([("p".to_owned(), f64::from(count))])));
            }
            let all = measure::race(&entrants, harness.options.repeats.into())?;
            answers.iter().zip(all.chunks(1)).try_for_each(|(answer, series)| answer.check(series))?;
            Ok(scaling::rows(&name, "size", &sizes, &all))
        })
    };
    PROGRAMS.into_iter().filter_map(attempt).flatten().collect()
}

fn lines(count: u32, line: impl Fn(u32) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}
