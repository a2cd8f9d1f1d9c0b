//! GML files. The first byte chooses the declaration.
#![no_main]

use std::sync::LazyLock;

use bgl_fuzz::Readers;

static READERS: LazyLock<Readers> = LazyLock::new(|| Readers::of_graph("p.gml"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READERS.read(bytes));
