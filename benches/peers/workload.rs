//! The Datalog programs, their inputs, and how many facts they derive.

use std::path::PathBuf;

use crate::Result;
use crate::answer::Expected;
use crate::generate::{self, Generator};

/// A program with its input.
pub struct Workload {
    /// The name of its files in `benches/programs`.
    pub program: &'static str,
    /// The folder of its public data set, if it has one.
    pub data: Option<&'static str>,
    /// The name of the generated input that stands in for that.
    pub stand_in: &'static str,
    pub generate: Generator,
    /// The size of each derived relation on the public data set.
    pub counts: &'static [(&'static str, u64)],
}

impl Workload {
    /// The program in the language that `extension` stands for.
    pub fn source(&self, extension: &str) -> PathBuf {
        crate::program(self.program, extension)
    }

    /// What it must print on its public data set.
    pub fn known_counts(&self) -> Expected {
        Expected::known(self.counts.iter().map(|&(relation, count)| (relation, count as f64)))
    }

    /// What it must print on any other input: the same size for each relation that its Soufflé program reports.
    pub fn agreed_counts(&self) -> Result<Expected> {
        let program = std::fs::read_to_string(self.source("dl"))?;
        Ok(Expected::agreed(program.lines().filter_map(|line| line.strip_prefix(".printsize "))))
    }

    const fn generated(program: &'static str, stand_in: &'static str, generate: Generator) -> Self {
        Workload { program, data: None, stand_in, generate, counts: &[] }
    }
}

/// The workloads that every peer is measured on.
pub const WORKLOADS: &[Workload] = &[
    Workload {
        program: "closure",
        data: Some("p2p-Gnutella09"),
        stand_in: "random",
        generate: generate::random::<1_800, 5_400>,
        counts: &[("path", 21_402_960)],
    },
    Workload {
        program: "closure",
        data: Some("luxembourg_osm"),
        stand_in: "roads",
        generate: generate::roads,
        counts: &[("path", 5_022_084)],
    },
    Workload {
        program: "generation",
        data: Some("cti"),
        stand_in: "mesh",
        generate: generate::mesh::<48>,
        counts: &[("same", 14_503_742)],
    },
    Workload {
        program: "aliases",
        data: Some("alias-x264"),
        stand_in: "functions",
        generate: generate::functions,
        counts: &[("flow", 484_457), ("memory_alias", 43_204), ("value_alias", 8_594_263)],
    },
    Workload {
        program: "ontology",
        data: Some("galen-el"),
        stand_in: "taxonomy",
        generate: generate::taxonomy,
        counts: &[("below", 1_068_008), ("classified", 455_126), ("context", 25_963), ("linked", 309_713)],
    },
    Workload {
        program: "liveness",
        data: Some("polonius-clap-partial"),
        stand_in: "blocks",
        generate: generate::blocks,
        counts: &[("initialized", 1_048_585), ("live", 329_734)],
    },
    Workload {
        program: "cliques",
        data: Some("wiki-Vote"),
        stand_in: "skewed",
        generate: generate::skewed::<5_000, 70_000>,
        counts: &[("clique", 2_077_903), ("triangle", 608_389), ("up", 100_762)],
    },
    Workload {
        program: "editor",
        data: Some("crdt"),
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
        data: Some("TG.cedge"),
        stand_in: "streets",
        generate: generate::streets,
        counts: &[("hops", 5_478_900), ("road", 47_594)],
    },
];

/// Results of hundreds of millions of facts.
pub const LARGE: &[Workload] = &[
    Workload {
        program: "closure",
        data: Some("fe_body"),
        stand_in: "large-mesh",
        generate: generate::mesh::<160>,
        counts: &[("path", 156_120_489)],
    },
    Workload {
        program: "closure",
        data: Some("p2p-Gnutella31"),
        stand_in: "large-random",
        generate: generate::random::<16_000, 48_000>,
        counts: &[("path", 884_179_859)],
    },
];

/// Programs of other shapes, which show whether a gain is general.
pub const SHAPES: &[Workload] = &[
    Workload::generated("components", "sparse", generate::random::<300_000, 450_000>),
    Workload::generated("cheapest", "weighted", generate::weighted),
    Workload::generated("doubling", "small-random", generate::random::<450, 1_350>),
    Workload::generated("walks", "large-skewed", generate::skewed::<15_000, 170_000>),
    Workload::generated("pointers", "classes", generate::classes),
];
