//! Learning from examples with gaps, against pyAgrum's EM and ProbLog's `lfi`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::answer::Answer;
use crate::engine::{Engine, python};
use crate::harness::Harness;
use crate::measure::{self, Entrant};
use crate::table::Row;
use crate::{Result, program, scratch};

const EMPTY_SHARE: f64 = 0.2;
const BURGLARY_EXAMPLES: usize = 500;

/// Writes 10,000 rows that are sampled from a network, and the network with random tables to start from.
const PREPARE: &str = r#"
import csv, gzip, random, sys, pyagrum
open("net.bif", "wb").write(gzip.open(sys.argv[1]).read())
net = pyagrum.loadBN("net.bif")
pyagrum.initRandom(int(sys.argv[2]))
random.seed(int(sys.argv[2]))
sampler = pyagrum.BNDatabaseGenerator(net)
sampler.drawSamples(10000)
with open("rows.csv", "w") as rows:
    print(*sampler.varOrderNames(), sep=",", file=rows)
    for row in range(10000):
        cells = (sampler.samplesLabelAt(row, column) for column in range(net.size()))
        print(*("" if random.random() < float(sys.argv[3]) else cell for cell in cells), sep=",", file=rows)
net.generateCPTs()
pyagrum.saveBN(net, "start.bif")
"#;

/// An iteration takes half a minute, so it stops after two, short of the greatest likelihood.
const PYAGRUM: &str = r#"
import csv, math, time, pyagrum
start = time.perf_counter()
pyagrum.setNumberOfThreads(1)
net = pyagrum.loadBN("start.bif")
learner = pyagrum.BNLearner("rows.csv", net, [""])
learner.setNumberOfThreads(1)
learner.useEMWithRateCriterion(1e-6, 0.0).useSmoothingPrior(1e-6)
learner.EMsetMaxIter(2)
learnt = learner.learnParameters(net)
print("query_seconds", time.perf_counter() - start, sep="\t")
inference, total = pyagrum.LazyPropagation(learnt), 0
for row in csv.DictReader(open("rows.csv")):
    inference.setEvidence({name: cell for name, cell in row.items() if cell})
    total += math.log(inference.evidenceProbability())
print("log_likelihood", total, sep="\t")
"#;

const LFI: &str = r#"
import sys, time
from problog.learning import lfi
from problog.program import PrologFile
start = time.perf_counter()
found = lfi.run_lfi(PrologFile(sys.argv[1]), list(lfi.read_examples("examples.ev")), min_improv=1e-4)
print("query_seconds", time.perf_counter() - start, sep="\t")
print("log_likelihood", found[0], sep="\t")
"#;

pub fn run(harness: &Harness) -> Vec<Row> {
    let mut rows = Vec::new();
    if harness.options.data.is_some() && harness.has(Engine::Pyagrum) {
        rows.extend(harness.attempt("learning/alarm", || alarm(harness, "learning/alarm")));
    }
    if harness.has(Engine::Problog) {
        rows.extend(harness.attempt("learning/burglary", || burglary(harness, "learning/burglary")));
    }
    rows
}

fn alarm(harness: &Harness, name: &str) -> Result<Row> {
    let folder = scratch(name)?;
    let packed = harness.data_set("bayes-nets")?.join("alarm.bif.gz").canonicalize()?;
    let settings = [harness.options.seed.to_string(), EMPTY_SHARE.to_string()];
    if !python(PREPARE).arg(packed).args(settings).current_dir(&folder).status()?.success() {
        return Err("cannot prepare the examples".into());
    }
    let mut peer = python(PYAGRUM);
    peer.current_dir(&folder);
    compare(
        harness,
        name,
        [&folder.join("start.bif"), &folder.join("rows.csv")],
        Entrant::new("pyAgrum", peer),
    )
}

fn burglary(harness: &Harness, name: &str) -> Result<Row> {
    let folder = scratch(name)?;
    let mut random = harness.rng();
    let mut example = || {
        let [burglary, earthquake] = [0.3, 0.2].map(|chance| random.f64() < chance);
        let alarm = burglary && random.f64() < 0.9 || earthquake && random.f64() < 0.4;
        let mut facts = vec![("burglary".to_owned(), burglary), ("earthquake".to_owned(), earthquake)];
        facts.extend((1..=8).map(|it| (format!("calls({it})"), alarm && random.f64() < 0.6)));
        facts.retain(|_| random.f64() >= EMPTY_SHARE);
        String::from_iter(facts.iter().map(|(fact, holds)| format!("evidence({fact}, {holds}).\n")))
    };
    let examples = folder.join("examples.ev");
    fs::write(&examples, Vec::from_iter((0..BURGLARY_EXAMPLES).map(|_| example())).join("---\n"))?;
    let source = program("burglary", "pl");
    let mut peer = python(LFI);
    peer.arg(&source).current_dir(&folder);
    compare(harness, name, [&source, &examples], Entrant::new("ProbLog", peer))
}

/// The peer runs once, as it is slow.
fn compare(harness: &Harness, name: &str, [source, examples]: [&Path; 2], peer: Entrant) -> Result<Row> {
    let mut command = Command::new(&harness.options.bgl);
    command.arg("learn").arg(source).arg("--examples").arg(examples).args(["--format", "json", "-j", "1"]);
    let ours = Entrant { read: log_likelihood, ..Entrant::new("bgl", command) };
    let ours = measure::race(&[ours], harness.options.repeats.into())?;
    let theirs = measure::race(&[peer], 1)?;
    let runs = [ours[0].fastest(), theirs[0].fastest()];
    let [reached, rival] = runs.map(|run| run.value("log_likelihood"));
    if !(rival - 1e-6..0.0).contains(&reached) {
        return Err(
            format!("the log-likelihood is {reached}, and that of {} is {rival}", theirs[0].label).into()
        );
    }
    let seconds = runs[1].value("query_seconds");
    Ok(Row::new(name)
        .run("`bgl`", runs[0])
        .number("log-likelihood", reached, 2)
        .cell("peer", &theirs[0].label)
        .number("peer s", seconds, 1)
        .number("its log-likelihood", rival, 2)
        .ratio("peer / `bgl`", seconds / runs[0].seconds))
}

fn log_likelihood(printed: &str) -> Answer {
    let json: serde_json::Value = serde_json::from_str(printed).unwrap_or_default();
    json["log_likelihood"].as_f64().map(|it| ("log_likelihood".to_owned(), it)).into_iter().collect()
}
