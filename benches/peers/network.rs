//! Undirected networks whose links are each up with one probability.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::answer::Answer;
use crate::harness::Harness;
use crate::{Result, scratch};

pub const UP: f64 = 0.9;

pub type Edge = (u64, u64);

/// Each data set, with two sites that are far apart.
#[rustfmt::skip]
const PUBLIC: [(&str, Edge); 7] = [
    ("Geant2012", (11, 33)), ("germany50", (7, 26)), ("Uninett2010", (4, 13)), ("ieee118", (1, 87)),
    ("TataNld", (109, 137)), ("Cogentco", (125, 182)), ("Kdl", (299, 746)),
];
/// The rows and the columns of each grid that stands in for them.
const GRIDS: [(u64, u64); 2] = [(6, 6), (4, 100)];

pub struct Network {
    pub edges: Vec<Edge>,
    pub ends: Edge,
    /// Holds `edge.facts`.
    pub folder: PathBuf,
    /// Makes it, with each link as two opposite edges.
    pub script: PathBuf,
}

/// Attempts each network, under the name of a suite.
pub fn attempt_each<T>(
    harness: &Harness,
    suite: &str,
    measure: impl Fn(&str, &Network) -> Result<T>,
) -> Vec<T> {
    let attempt = |name: &str, folder: &dyn Fn() -> Result<PathBuf>, ends: Edge| {
        let name = format!("{suite}/{name}");
        harness.attempt(&name, || measure(&name, &Network::new(folder()?, ends)?))
    };
    if harness.options.data.is_some() {
        return PUBLIC
            .into_iter()
            .filter_map(|(name, ends)| attempt(name, &|| harness.data_set(name), ends))
            .collect();
    }
    let of_grid = |(rows, columns): (u64, u64)| {
        let write = || {
            let folder = scratch("inputs/grid")?;
            let lines = grid(rows, columns).map(|(u, v)| format!("{u}\t{v}\n"));
            fs::write(folder.join("edge.facts"), lines.collect::<String>())?;
            Ok(folder)
        };
        attempt(&format!("grid-{rows}x{columns}"), &write, (0, rows * columns - 1))
    };
    GRIDS.into_iter().filter_map(of_grid).collect()
}

impl Network {
    fn new(folder: PathBuf, ends: Edge) -> Result<Self> {
        let edges = read_edges(&folder)?;
        let script = scratch("networks")?.join("network.pgraph");
        write_script(&script, edges.iter().flat_map(|&(u, v)| [((u, v), UP), ((v, u), UP)]).collect())?;
        Ok(Network { edges, ends, folder, script })
    }

    pub fn query(&self, mode: &str) -> String {
        format!("REACHABILITY FROM {} TO {} {mode}", self.ends.0, self.ends.1)
    }
}

pub fn grid(rows: u64, columns: u64) -> impl Iterator<Item = Edge> {
    let across =
        (0..rows * columns).filter(move |node| (node + 1) % columns != 0).map(|node| (node, node + 1));
    across.chain((0..(rows - 1) * columns).map(move |node| (node, node + columns)))
}

pub fn read_edges(facts: &Path) -> Result<Vec<Edge>> {
    let edge = |line: &str| {
        let (from, to) = line.split_once('\t').ok_or("an edge has two ends")?;
        Ok((from.parse()?, to.parse()?))
    };
    fs::read_to_string(facts.join("edge.facts"))?.lines().map(edge).collect()
}

pub fn write_script(path: &Path, edges: Vec<(Edge, f64)>) -> Result<()> {
    let nodes = BTreeSet::from_iter(edges.iter().flat_map(|&((from, to), _)| [from, to]));
    let edge = |(id, ((from, to), up)): (u32, (Edge, f64))| {
        format!("CREATE EDGE e{id} FROM {from} TO {to} PROB {up}\n")
    };
    let lines = nodes.iter().map(|node| format!("CREATE NODE {node}\n")).chain((0..).zip(edges).map(edge));
    Ok(fs::write(path, lines.collect::<String>())?)
}

/// The numbers in the first result of `bgl`'s JSON, and how many paths that has.
pub fn read_result(printed: &str) -> Answer {
    let output: serde_json::Value = serde_json::from_str(printed).unwrap_or_default();
    let data = &output["results"][0]["data"];
    let paths = data["Paths"].as_array().map_or(data["Path"].is_object().into(), Vec::len);
    let best = [data, &data["Path"], &data["Paths"][0]].into_iter().filter_map(|it| it.as_object()).flatten();
    let numbers = best.filter_map(|(name, value)| Some((name.clone(), value.as_f64()?)));
    numbers.chain([("paths".to_owned(), paths as f64)]).collect()
}
