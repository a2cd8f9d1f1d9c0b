//! The programs, their inputs, and how many facts they derive.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::generate::{self, Generator};

/// The size of each derived relation.
pub type Counts = BTreeMap<String, u64>;

/// A program with its input.
pub struct Workload {
    /// The name of its files in `benches/programs`.
    pub program: &'static str,
    /// The folder of its public data set.
    pub data: &'static str,
    /// The name of the generated input that stands in for that.
    pub stand_in: &'static str,
    pub generate: Generator,
    /// The derived relations, with their sizes on the public data set.
    pub counts: &'static [(&'static str, u64)],
}

impl Workload {
    /// The program in the language that `extension` stands for.
    pub fn source(&self, extension: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("benches/programs")
            .join(self.program)
            .with_extension(extension)
    }

    pub fn known_counts(&self) -> Counts {
        self.counts.iter().map(|&(relation, count)| (relation.to_owned(), count)).collect()
    }
}

pub const WORKLOADS: &[Workload] = &[
    Workload {
        program: "closure",
        data: "p2p-Gnutella09",
        stand_in: "random",
        generate: generate::random,
        counts: &[("path", 21_402_960)],
    },
    Workload {
        program: "closure",
        data: "luxembourg_osm",
        stand_in: "roads",
        generate: generate::roads,
        counts: &[("path", 5_022_084)],
    },
    Workload {
        program: "generation",
        data: "cti",
        stand_in: "mesh",
        generate: generate::mesh,
        counts: &[("same", 14_503_742)],
    },
    Workload {
        program: "aliases",
        data: "alias-x264",
        stand_in: "functions",
        generate: generate::functions,
        counts: &[("flow", 484_457), ("memory_alias", 43_204), ("value_alias", 8_594_263)],
    },
    Workload {
        program: "ontology",
        data: "galen-el",
        stand_in: "taxonomy",
        generate: generate::taxonomy,
        counts: &[("below", 1_068_008), ("classified", 455_126), ("context", 25_963), ("linked", 309_713)],
    },
    Workload {
        program: "liveness",
        data: "polonius-clap-partial",
        stand_in: "blocks",
        generate: generate::blocks,
        counts: &[("initialized", 1_048_585), ("live", 329_734)],
    },
    Workload {
        program: "cliques",
        data: "wiki-Vote",
        stand_in: "skewed",
        generate: generate::skewed,
        counts: &[("clique", 2_077_903), ("triangle", 608_389), ("up", 100_762)],
    },
    Workload {
        program: "editor",
        data: "crdt",
        stand_in: "typing",
        generate: generate::typing,
        counts: &[
            ("adjacent", 104_851),
            ("distant", 335),
            ("has_older", 3_441),
            ("next", 182_315),
            ("older", 3_776),
            ("outranked", 3_441),
            ("parent", 178_874),
            ("resume", 181_836),
            ("scan", 182_314),
        ],
    },
    Workload {
        program: "distances",
        data: "TG.cedge",
        stand_in: "streets",
        generate: generate::streets,
        counts: &[("hops", 5_478_900), ("road", 47_594)],
    },
];
