//! Seeded inputs that are shaped like the public data sets, but smaller.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::workload::Workload;
use crate::{Result, scratch};

/// Makes the input of one workload.
pub type Generator = fn(&mut Rng, &mut Facts);

/// The lines of each relation's file, without repeats: Ascent takes its input to be a set.
#[derive(Default)]
pub struct Facts {
    files: BTreeMap<&'static str, String>,
    seen: HashSet<(&'static str, String)>,
}

impl Facts {
    fn add<const WIDTH: usize>(&mut self, relation: &'static str, row: [impl Display; WIDTH]) {
        let line = row.map(|cell| cell.to_string()).join("\t") + "\n";
        if self.seen.insert((relation, line.clone())) {
            *self.files.entry(relation).or_default() += &line;
        }
    }
}

/// Writes the input of a workload, and gives its folder.
pub fn inputs(workload: &Workload, seed: u64) -> Result<PathBuf> {
    let mut facts = Facts::default();
    (workload.generate)(&mut Rng::with_seed(seed), &mut facts);
    let folder = scratch(format!("inputs/{}", workload.stand_in))?;
    for (relation, text) in facts.files {
        std::fs::write(folder.join(format!("{relation}.facts")), text)?;
    }
    Ok(folder)
}

/// A random graph. With three edges for each node, nearly every node reaches every other.
pub fn random<const NODES: u32, const EDGES: u32>(rng: &mut Rng, facts: &mut Facts) {
    for _ in 0..EDGES {
        facts.add("edge", [rng.u32(..NODES), rng.u32(..NODES)]);
    }
}

/// A sparse random graph whose edges have weights.
pub fn weighted(rng: &mut Rng, facts: &mut Facts) {
    const NODES: u32 = 300_000;
    for _ in 0..4 * NODES {
        facts.add("edge", [rng.u32(..NODES), rng.u32(..NODES), rng.u32(1..100)]);
    }
}

/// Long one-way roads, some of which end at a point of an earlier one.
pub fn roads(rng: &mut Rng, facts: &mut Facts) {
    let mut start = 0;
    while start < 20_000 {
        let end = start + rng.u32(5..150);
        (start..end).for_each(|node| facts.add("edge", [node, node + 1]));
        if start > 0 && rng.bool() {
            facts.add("edge", [end, rng.u32(..start)]);
        }
        start = end + 1;
    }
}

/// A directed grid in which some squares have a diagonal, so that a node lies at many depths.
pub fn mesh<const SIDE: u32>(rng: &mut Rng, facts: &mut Facts) {
    for (node, right, down) in squares(SIDE) {
        facts.add("edge", [node, right]);
        facts.add("edge", [node, down]);
        if rng.u32(..4) == 0 {
            facts.add("edge", [node, down + 1]);
        }
    }
}

/// A grid of streets, a quarter of them missing.
pub fn streets(rng: &mut Rng, facts: &mut Facts) {
    for (node, right, down) in squares(64) {
        for neighbour in [right, down].into_iter().filter(|_| rng.u32(..4) > 0) {
            facts.add("edge", [node, neighbour]);
        }
    }
}

/// Three corners of each square of a grid.
fn squares(side: u32) -> impl Iterator<Item = (u32, u32, u32)> {
    (0..side * (side - 1))
        .filter(move |node| node % side != side - 1)
        .map(move |node| (node, node + 1, node + side))
}

/// A graph with hubs, which share many neighbours.
pub fn skewed<const NODES: u32, const EDGES: u32>(rng: &mut Rng, facts: &mut Facts) {
    let mut names: Vec<u32> = (0..NODES).collect();
    rng.shuffle(&mut names);
    for _ in 0..EDGES {
        facts.add("edge", [(); 2].map(|()| names[mostly_low(rng, NODES) as usize]));
    }
}

/// A number below `bound`, half of the time in the lowest eighth.
pub fn mostly_low(rng: &mut Rng, bound: u32) -> u32 {
    (rng.f64().powi(3) * f64::from(bound)) as u32
}

/// Assignments and dereferences among the variables of many functions.
pub fn functions(rng: &mut Rng, facts: &mut Facts) {
    const VARIABLES: u32 = 120;
    for first in (0..60).map(|function| function * VARIABLES) {
        let mut pair = || [(); 2].map(|()| first + rng.u32(..VARIABLES));
        (0..VARIABLES * 4 / 5).for_each(|_| facts.add("assign", pair()));
        (0..VARIABLES / 3).for_each(|_| facts.add("dereference", pair()));
    }
}

/// Methods that allocate, copy, load and store, and pass objects to other methods of their class.
pub fn classes(rng: &mut Rng, facts: &mut Facts) {
    const METHODS: u32 = 60;
    let local = |rng: &mut Rng| format!("local{}", rng.u32(..8));
    let field = |rng: &mut Rng| format!("field{}", rng.u32(..6));
    for class in 0..40 {
        let name = |method: u32| format!("org.example.Class{class}.method{method}");
        for method in (0..METHODS).map(name) {
            for site in 0..2 {
                facts.add("allocate", [&method, &local(rng), &format!("{method}/new{site}")]);
                facts.add("load", [&method, &local(rng), &local(rng), &field(rng)]);
                facts.add("store", [&method, &local(rng), &field(rng), &local(rng)]);
            }
            for _ in 0..5 {
                facts.add("copy", [&method, &local(rng), &method, &local(rng)]);
                facts.add("copy", [&method, &local(rng), &name(rng.u32(..METHODS)), &local(rng)]);
            }
        }
    }
}

/// A tree of classes, some of which are defined as a broader class with a role that another class fills.
pub fn taxonomy(rng: &mut Rng, facts: &mut Facts) {
    const ROLES: u32 = 30;
    let class = |number: u32| format!("<http://example.org/taxonomy#Class{number}>");
    let role = |number: u32| format!("<http://example.org/taxonomy#role{number}>");
    for number in 0..ROLES {
        for broader in std::iter::successors(Some(number), |&role| (role > 0).then_some(role / 3)) {
            facts.add("subProp", [role(number), role(broader)]);
        }
    }
    for number in 1..15_000 {
        let name = class(number);
        let parent = class(rng.u32(..number));
        facts.add("isMainClass", [&name]);
        facts.add("isSubClass", [&name]);
        if rng.bool() {
            facts.add("subClassOf", [&name, &parent]);
            continue;
        }
        let both = format!("and_{number}");
        let some = format!("some_{number}");
        facts.add("exists", [&some, &role(rng.u32(..ROLES)), &class(rng.u32(..number))]);
        facts.add("conj", [&both, &parent, &some]);
        facts.add("subClassOf", [&name, &both]);
        facts.add("subClassOf", [&both, &name]);
        facts.add("isSubClass", [&both]);
        facts.add("isSubClass", [&some]);
    }
}

/// A control-flow graph with short branches, and variables that each live through a stretch of it.
pub fn blocks(rng: &mut Rng, facts: &mut Facts) {
    const POINTS: u32 = 20_000;
    let point = |number: u32| format!("\"bb{}[{}]\"", number / 8, number % 8);
    let mut is_skipped = vec![false; POINTS as usize + 8];
    for number in 0..POINTS {
        facts.add("cfg_edge", [point(number), point(number + 1)]);
        if rng.u32(..20) == 0 {
            let target = number + rng.u32(2..8);
            facts.add("cfg_edge", [point(number), point(target)]);
            is_skipped[number as usize + 1..target as usize].fill(true);
        }
    }
    // A definition or a move that a branch skips would let its variable live through the whole graph.
    let certain: Vec<u32> = (0..POINTS).filter(|&number| !is_skipped[number as usize]).collect();
    for variable in 0..3_000 {
        let first = rng.usize(..certain.len() - 400);
        let [start, end] = [first, first + rng.usize(1..400)].map(|place| point(certain[place]));
        let name = format!("_{variable}");
        let path = format!("mp{variable}");
        facts.add("var_defined_at", [&name, &start]);
        facts.add("var_used_at", [&name, &end]);
        facts.add("path_assigned_at_base", [&path, &start]);
        facts.add("path_moved_at_base", [&path, &end]);
    }
}

/// Runs of typing at two sites, each after some earlier character, with stretches deleted.
pub fn typing(rng: &mut Rng, facts: &mut Facts) {
    let mut characters = vec![[0, 0]];
    while characters.len() < 80_000 {
        let mut after = characters[rng.usize(..characters.len())];
        let site = rng.u32(..2);
        let is_deleted = rng.bool();
        // Now and then a run is typed at the very start, which gives one character many successors.
        if rng.u32(..50) == 0 {
            after = characters[0];
        }
        for _ in 0..rng.u32(1..80) {
            let character = [characters.len() as u32, site];
            facts.add("insert", [character[0], site, after[0], after[1]]);
            if is_deleted {
                facts.add("remove", character);
            }
            characters.push(character);
            after = character;
        }
    }
}

/// Writes a file, a line at a time.
pub fn write_lines(file: &Path, mut lines: impl Iterator<Item = String>) -> Result<()> {
    let mut out = BufWriter::new(File::create(file)?);
    lines.try_for_each(|line| writeln!(out, "{line}"))?;
    Ok(out.flush()?)
}
