//! A two-hop belief rule with its evidence written inline, against Grafial.

use std::fmt::Write;
use std::fs;

use super::ratings;
use crate::answer::Expected;
use crate::engine::{Engine, python};
use crate::harness::Harness;
use crate::measure::{Entrant, Series};
use crate::table::Row;
use crate::{Result, program, scratch};

const GRAFIAL: &str = r#"
import sys, grafial
program = grafial.compile(open(sys.argv[1]).read())
for name, value in grafial.run_flow(program, "Assess").metrics.items():
    print(name, value, sep="\t")
"#;

pub fn run(harness: &Harness) -> Option<Row> {
    let name = format!("trust/{}", ratings::name(harness));
    harness.attempt(&name, || {
        let evidence = evidence(&ratings::of_market(harness)?)?;
        let folder = scratch("beliefs")?;
        let complete = |extension| -> Result<_> {
            let source = folder.join("trust").with_extension(extension);
            fs::write(&source, fs::read_to_string(program("trust", extension))? + &evidence)?;
            Ok(source)
        };
        let mut entrants = vec![Entrant::new("bgl", harness.flow(&complete("bg")?, &folder))];
        if harness.has(Engine::Grafial) {
            let mut command = python(GRAFIAL);
            command.arg(complete("grafial")?);
            entrants.push(Entrant::new("Grafial", command));
        }
        let all = harness.race(&entrants, &Expected::agreed(["users", "exposed", "standing"]))?;
        let bgl = all[0].fastest();
        let grafial = all.get(1).map(Series::fastest);
        let row = Row::new(&name).run("bgl", bgl).run("Grafial", grafial);
        Ok(row.ratio("vs Grafial", grafial.map(|grafial| grafial.seconds / bgl.seconds)))
    })
}

/// Two observations for each line of `rater,rated,score`. Both languages read the same text.
fn evidence(ratings: &str) -> Result<String> {
    let mut text = "\nevidence Ratings on Trust {\n".to_owned();
    for line in ratings.lines() {
        let fault = || format!("`{line}` is not a rating");
        let [rater, rated, score, ..] = line.split(',').collect::<Vec<_>>()[..] else {
            return Err(fault().into());
        };
        let score: i32 = score.parse().map_err(|_| fault())?;
        let mode = if score > 0 { "present" } else { "absent" };
        writeln!(text, r#"  observe edge TRUSTS(User["{rater}"], User["{rated}"]) {mode}"#)?;
        writeln!(text, r#"  observe User["{rated}"].standing = {score}.0"#)?;
    }
    Ok(text + "}\n")
}
