//! Ratings among traders, as lines of `rater,rated,score,time`, and a belief program that reads them.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::generate::mostly_low;
use crate::harness::Harness;
use crate::{Result, program};

const DATA: &str = "bitcoin-otc";

const EVIDENCE: &str = "
Decl rating(Rater, Rated, Score, Time).
evidence Ratings on Trust {
  observe edge TRUSTS(User[Rater], User[Rated]) present :- rating(Rater, Rated, Score, _), Score > 0.
  observe edge TRUSTS(User[Rater], User[Rated]) absent :- rating(Rater, Rated, Score, _), Score <= 0.
  observe User[Rated].standing = Score :- rating(_, Rated, Score, _).
}
";

pub fn name(harness: &Harness) -> &'static str {
    harness.options.data.as_ref().map_or("ratings", |_| DATA)
}

/// Those of the public data set, or else a stand-in.
pub fn of_market(harness: &Harness) -> Result<String> {
    Ok(match harness.options.data {
        Some(_) => fs::read_to_string(harness.data_set(DATA)?.join("soc-sign-bitcoinotc.csv"))?,
        None => generate(&mut harness.rng(), 2_000, 8_000),
    })
}

/// A few traders are very active, and one in ten is mostly rated badly.
pub fn generate(rng: &mut Rng, traders: u32, count: u32) -> String {
    let rating = |time| {
        let [rater, rated] = [(); 2].map(|()| mostly_low(rng, traders));
        let score = if rated % 10 == 9 { rng.i32(-10..3) } else { rng.i32(-1..6) };
        format!("{rater},{rated},{score},{time}\n")
    };
    (0..count).map(rating).collect()
}

/// Unless it `is_whole`, its flow loses its transforms, which leaves the evidence and the metrics.
pub fn write_program(harness: &Harness, is_whole: bool, folder: &Path) -> Result<PathBuf> {
    let text = match &harness.options.ratings_program {
        Some(path) => fs::read_to_string(path)?,
        None => fs::read_to_string(program("trust", "bg"))? + EVIDENCE,
    };
    let lines = text
        .lines()
        .map(|line| line.split_once("|> ").filter(|_| !is_whole).map_or(line, |(start, _)| start));
    fs::write(folder.join("ratings.bg"), Vec::from_iter(lines).join("\n"))?;
    Ok(folder.join("ratings.bg"))
}
