//! Snapshots: as they are, and as data below a first line that fits it. What loads is imported and added to.
#![no_main]

use std::sync::LazyLock;

use bgl::{Context, Inputs, Prepared, Program};
use bgl_fuzz::{drawn, file, options, shown};

const OPENING: &str = r#"{"format":"bgl snapshot","version":1,"engine":"0.1.0","registry":"e5fee0e0""#;

static IMPORTER: LazyLock<Prepared> = LazyLock::new(|| {
    let text = r#"
        schema S { node N { x: Real  flag: Bool  rank: Int  tag: String } edge LINK { cost: Real } edge TO { } edge FROM { } }
        belief_model M on S {
          edge TO { exist ~ CategoricalPosterior(group_by = "source", pseudo_count = 6) }
          edge FROM { exist ~ CategoricalPosterior(group_by = "destination", prior = [1, 2], categories = [1, 2]) }
        }
        evidence Day on M { observe N[1].x = 2  observe edge TO(N[1], N[3]) chosen  observe edge LINK(N[1], N[2]) absent }
        flow F on M { graph g = from_graph "g" |> add_evidence(Day)  export g }"#;
    Program::from_text("importer.bg", text).and_then(|it| it.prepare(&options())).expect("it compiles")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drawn(Context::load(file("raw.snapshot", bytes)));
    let length = bytes.len();
    let checksum = crc32fast::hash(bytes);
    let header = format!("{OPENING},\"bytes\":{length},\"crc32\":{checksum}}}\n");
    if let Some(context) = drawn(Context::load(file("fuzz.snapshot", &[header.as_bytes(), bytes].concat()))) {
        for graph in context.graphs() {
            graph.labels().flat_map(|label| graph.nodes(label)).for_each(drop);
            graph.edge_types().flat_map(|kind| graph.edges(kind)).for_each(|edge| _ = edge.probability());
        }
        drawn(IMPORTER.run(&Inputs::new().context(&context))).as_ref().map(shown);
    }
});

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    bgl_fuzz::mutate(bytes, size, most, seed)
});
