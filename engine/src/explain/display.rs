//! An explanation as a tree of text.

use std::fmt::{self, Display, Formatter};

use super::{Explanation, Reason, Step};
use crate::Value;
use crate::diagnostic::tame;

/// A proof can be as deep as its data is long, so a tree is cut at this depth and at this many lines.
pub(super) const DEEPEST: usize = 24;
const MOST_LINES: usize = 200;

/// What is still to be written: a step, or a count of those left out; after its indentation and that of its premises.
struct Line {
    step: Result<usize, usize>,
    lead: String,
    indent: String,
    depth: usize,
}

impl Display for Explanation {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut is_shown = vec![false; self.steps.len()];
        let mut lines = 0;
        let mut waiting = vec![Line { step: Ok(0), lead: String::new(), indent: String::new(), depth: 0 }];
        while let Some(Line { step, lead, indent, depth }) = waiting.pop() {
            out.write_str(if lines == 0 { "" } else { "\n" })?;
            lines += 1;
            let (place, step) = match step {
                Ok(place) => (place, &self.steps[place]),
                Err(count) => {
                    write!(out, "{lead}… and {count} more")?;
                    continue;
                }
            };
            write!(out, "{lead}{}{}", tame(&step.claim), grounds(step))?;
            match &step.premises[..] {
                [] => {}
                _ if is_shown[place] => out.write_str(", as above")?,
                _ if depth == DEEPEST || lines > MOST_LINES => {
                    out.write_str(" … (ask why of it for the rest)")?
                }
                premises => {
                    is_shown[place] = true;
                    let below = premises
                        .iter()
                        .copied()
                        .map(Ok)
                        .chain((step.omitted > 0).then_some(Err(step.omitted)));
                    for (from_last, step) in below.rev().enumerate() {
                        let (branch, stem) =
                            if from_last == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                        waiting.push(Line {
                            step,
                            lead: indent.clone() + branch,
                            indent: indent.clone() + stem,
                            depth: depth + 1,
                        });
                    }
                }
            }
        }
        Ok(())
    }
}

fn grounds(step: &Step) -> String {
    let words = match step.reason {
        Reason::Rule => "by the rule",
        Reason::Stated => "stated",
        Reason::Row => "read",
        Reason::Given => "given by the host",
        Reason::Source => "from the source declared",
        Reason::Graph => "in the active graph",
        Reason::Absent => "nothing matches",
        Reason::Holds => "holds",
        Reason::Group => "aggregated",
        Reason::Converged => "converged",
        Reason::Merged => "merged",
        Reason::Underived if step.premises.is_empty() => "is not among the facts, and no rule could give it",
        Reason::Underived => "does not hold",
        Reason::Fails => "FAILS",
        Reason::Instead => "is what it gives",
        Reason::Superseded => "is what the merge has kept",
        Reason::Prior => "declared",
        Reason::Loaded => "from the context",
        Reason::Excluded => "taken to hold",
        Reason::Possible => "can hold",
        Reason::Decided => "decided",
        Reason::Attempt
        | Reason::Probable
        | Reason::Proof
        | Reason::Influences
        | Reason::Influence
        | Reason::Call
        | Reason::Member
        | Reason::Belief
        | Reason::Evidence
        | Reason::Observation
        | Reason::Changed
        | Reason::Match => "",
    };
    let place = step.place.as_ref().map(|(file, line)| format!("at {}:{line}", tame(file)));
    let figure = |name: &str, number: f64| {
        format!("{name} {}", Value::Float(format!("{number:.5e}").parse().unwrap_or(number)))
    };
    let origin = [words, place.as_deref().unwrap_or_default()].join(" ").trim().to_owned();
    let probability = step.probability.map(|it| figure("with probability", it));
    let derivative = step.derivative.map(|it| figure("derivative", it));
    let parts = Vec::from_iter(
        [Some(origin).filter(|it| !it.is_empty()), probability, derivative].into_iter().flatten(),
    );
    if parts.is_empty() { String::new() } else { format!("  {}", parts.join(", ")) }
}
