//! Criterion benchmarks of the engine's parts, for telling whether a change helped.
//!
//! Each is a whole run through the public API, on one thread, of a program that leans on the part that it is
//! named for. The set kernels are private, and are timed together with the joins that call them.

use std::fmt::Write;
use std::fs;

use bgl::{Options, Program};
use criterion::Criterion;

const MODEL: &str = "
    Decl edge(From, To).
    schema Network { node Site { load: Real } edge LINK { } }
    belief_model Beliefs on Network { node Site { load ~ GaussianPosterior(outlier_threshold = 1e9) } }
    evidence Probes on Beliefs {
      observe edge LINK(Site[A], Site[B]) present :- edge(A, B).
      observe Site[B].load = A :- edge(A, B).
    }";

const COMPETING: &str = r#"
    Decl edge(From, To).
    schema Network { node Site { } edge ROUTE { } }
    belief_model Beliefs on Network {
      edge ROUTE { exist ~ CategoricalPosterior(group_by = "source", pseudo_count = 1) }
    }
    evidence Probes on Beliefs { observe edge ROUTE(Site[A], Site[B]) chosen :- edge(A, B). }
    flow Run on Beliefs { metric likely = avg_degree(Site, ROUTE, min_prob = 0.2) }"#;

const TWO_HOPS: &str = "
    rule Apply on Beliefs {
      pattern (A:Site)-[ab:LINK]->(B:Site)-[bc:LINK]->(C:Site)
      where prob(ab) > 0.5 and prob(bc) > 0.5 and E[C.load] > E[A.load]
      action { set_expectation A.load = 0.5 * (E[A.load] + E[C.load]) }
    }";

const RELAY: &str = "
    rule Apply on Beliefs {
      pattern (A:Site)-[:LINK]->(B:Site)
      where E[B.load] > E[A.load] and E[B.load] > 100000
      action { set_expectation A.load = E[B.load] }
      mode: fixpoint
    }";

const UNION: &str = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z).";
const INTERSECTION: &str = "triangle(A, B, C) :- edge(A, B), edge(B, C), edge(A, C).";
const DIFFERENCE: &str = "unlinked(A, C) :- edge(A, B), edge(B, C), !edge(A, C).";

type Edges = Vec<(u32, u32)>;

fn random_edges(nodes: u32, count: usize) -> Edges {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| (random.u32(..nodes), random.u32(..nodes))).collect()
}

/// A program that builds the graph, takes it through `transforms` and then reports `metrics`.
fn flow(rule: &str, transforms: &str, metrics: &str) -> String {
    format!("{MODEL} {rule} flow Run on Beliefs {{ graph g = from_evidence Probes {transforms}\n{metrics} }}")
}

fn measure(criterion: &mut Criterion, name: &str, text: &str, edges: &Edges) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut rows = String::new();
    edges.iter().try_for_each(|(from, to)| writeln!(rows, "{from}\t{to}")).expect("room for the rows");
    fs::write(folder.path().join("edge.facts"), rows).expect("a scratch file");
    let program = Program::from_text("bench.bg", text).expect("a valid program");
    let options = Options::new().facts_folder(folder.path()).threads(1);
    criterion
        .bench_function(name, |bencher| bencher.iter(|| program.run(&options).expect("a run that succeeds")));
}

fn main() {
    let criterion = &mut Criterion::default().sample_size(10).configure_from_args();
    let sparse = random_edges(20_000, 100_000);
    let dense = random_edges(2_000, 100_000);
    // The last edge gives the chain's end a load that then travels back, against the order of the matches.
    let chain: Edges = (0..20_000).map(|node| (node, node + 1)).chain([(1_000_000, 20_000)]).collect();
    let count = "metric sites = count_nodes(label = Site)";
    let scan = |bound| {
        format!(
            "metric m{bound} = sum_nodes(label = Site, where = E[node.load] > {bound}, contrib = E[node.load])\n"
        )
    };

    measure(criterion, "evidence/independent", &flow("", "", count), &sparse);
    measure(criterion, "evidence/competing", COMPETING, &sparse);
    measure(criterion, "rules/two_hops", &flow(TWO_HOPS, "|> apply_rule Apply", count), &sparse);
    measure(criterion, "rules/fixpoint", &flow(RELAY, "|> apply_rule Apply", count), &chain);
    measure(criterion, "metrics", &flow("", "", &(0..100).map(scan).collect::<String>()), &chain);
    measure(criterion, "kernels/union", UNION, &random_edges(4_000, 12_000));
    measure(criterion, "kernels/intersection", INTERSECTION, &dense);
    measure(criterion, "kernels/difference", DIFFERENCE, &dense);
    criterion.final_summary();
}
