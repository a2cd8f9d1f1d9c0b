//! Every marginal of real Bayesian networks given five leaves, from a `.bif` file and from clauses, against pyAgrum.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::answer::Answer;
use crate::engine::{Engine, python};
use crate::harness::Harness;
use crate::measure::{self, Entrant, Run, Series};
use crate::table::Row;
use crate::{Result, scratch};

const NETWORKS: [&str; 12] = [
    "alarm",
    "insurance",
    "hailfinder",
    "win95pts",
    "andes",
    "pigs",
    "water",
    "pathfinder",
    "mildew",
    "diabetes",
    "munin2",
    "hard/munin1",
];
/// pyAgrum runs out of memory on this one, so it is checked against sampling.
const WIDEST: &str = "hard/link";

/// Writes the network unpacked and as clauses, and the states of five leaves in one sampled world.
const PREPARE: &str = r#"
import gzip, sys, pyagrum
open("net.bif", "wb").write(gzip.open(sys.argv[1]).read())
net = pyagrum.loadBN("net.bif")
pyagrum.initRandom(int(sys.argv[2]))
sampler = pyagrum.BNDatabaseGenerator(net)
sampler.drawSamples(1)
with open("given.tsv", "w") as given:
    for column, name in [it for it in enumerate(sampler.varOrderNames()) if not net.children(it[1])][-5:]:
        print(name, sampler.samplesLabelAt(0, column), sep="\t", file=given)
with open("net.mg", "w") as clauses:
    for node in net.nodes():
        variable, table = net.variable(node), net.cpt(node)
        cells, width = table.toarray().reshape(-1).tolist(), variable.domainSize()
        print(f"Decl v{node}(State).", file=clauses)
        for state, label in enumerate(variable.labels()):
            print(f'value("{variable.name()}", "{label}") :- v{node}({state}).', file=clauses)
        for row in range(len(cells) // width):
            chances, body, rest = cells[row * width:(row + 1) * width], [], row
            for parent in table.names[1:]:
                rest, state = divmod(rest, net.variable(parent).domainSize())
                body.append(f"v{net.idFromName(parent)}({state})")
            heads = [f"{chance / sum(chances)!r}::v{node}({state})" for state, chance in enumerate(chances) if chance]
            print("; ".join(heads) + " :- " * bool(body) + ", ".join(body) + ".", file=clauses)
"#;

const PYAGRUM: &str = r#"
import time, pyagrum
start = time.perf_counter()
net = pyagrum.loadBN("net.bif")
inference = pyagrum.LazyPropagation(net)
inference.setNumberOfThreads(1)
inference.setEvidence(dict(line.rstrip("\n").split("\t") for line in open("given.tsv")))
squares = sum(chance ** 2 for node in net.nodes() for chance in inference.posterior(node).tolist())
print("query_seconds", time.perf_counter() - start, sep="\t")
print("mean_square", squares / net.size(), sep="\t")
"#;

pub fn run(harness: &Harness) -> Vec<Row> {
    if harness.options.data.is_none() || !harness.has(Engine::Pyagrum) {
        return Vec::new();
    }
    let attempt = |path: &str| {
        let name = format!("bayes/{}", path.trim_start_matches("hard/"));
        harness.attempt(&name, || marginals(harness, &name, path))
    };
    NETWORKS.into_iter().chain([WIDEST]).filter_map(attempt).collect()
}

fn marginals(harness: &Harness, name: &str, path: &str) -> Result<Row> {
    let folder = scratch(name)?;
    let packed = harness.data_set("bayes-nets")?.join(format!("{path}.bif.gz")).canonicalize()?;
    let seed = harness.options.seed.to_string();
    if !python(PREPARE).arg(packed).arg(seed).current_dir(&folder).status()?.success() {
        return Err("cannot prepare the network".into());
    }
    let ours = |label, command| Entrant { read: mean_square, ..Entrant::new(label, command) };
    let (witness, tolerance) = if path == WIDEST {
        let mut sampled = query(harness, &folder, "net.bif")?;
        sampled.args(["--samples", "200000"]);
        (ours("sampling", sampled), 1e-3)
    } else {
        let mut command = python(PYAGRUM);
        command.current_dir(&folder);
        (Entrant::new("pyAgrum", command), 1e-6)
    };
    let entrants = [
        ours("bif", query(harness, &folder, "net.bif")?),
        ours("clauses", query(harness, &folder, "net.mg")?),
        witness,
    ];
    let all = measure::race(&entrants, harness.options.repeats.into())?;
    let [bif, clauses, witness] = [0, 1, 2].map(|place| Series::fastest(&all[place]));
    let is_off = |run: &Run| (run.value("mean_square") - witness.value("mean_square")).abs() > tolerance;
    if is_off(bif) || is_off(clauses) || witness.value("mean_square") == 0.0 {
        return Err(format!("the marginals differ from those of {}", all[2].label).into());
    }
    let theirs = (path != WIDEST).then(|| witness.value("query_seconds"));
    Ok(Row::new(name)
        .run("`.bif`", bif)
        .run("clauses", clauses)
        .number("pyAgrum query s", theirs, 3)
        .ratio("query / `.bif`", theirs.map(|it| it / bif.seconds))
        .ratio("query / clauses", theirs.map(|it| it / clauses.seconds)))
}

fn query(harness: &Harness, folder: &Path, file: &str) -> Result<Command> {
    let mut command = harness.eval(&folder.join(file), folder, 1);
    command.args(["--query", "value(V, S)", "--format", "json"]);
    for (variable, state) in
        fs::read_to_string(folder.join("given.tsv"))?.lines().flat_map(|it| it.split_once('\t'))
    {
        command.args(["--given", &format!(r#"value("{variable}", "{state}")"#)]);
    }
    Ok(command)
}

/// The sum of the squares of a variable's probabilities, in the mean over the variables.
fn mean_square(printed: &str) -> Answer {
    let json: serde_json::Value = serde_json::from_str(printed).unwrap_or_default();
    let rows = json["queries"][0]["rows"].as_array().map_or(&[][..], Vec::as_slice);
    let variables = rows.chunk_by(|one, other| one[0] == other[0]).count().max(1);
    let squares: f64 = rows.iter().filter_map(|row| row[2].as_f64()).map(|it| it * it).sum();
    [("mean_square".to_owned(), squares / variables as f64)].into()
}
