//! Matrix Market files. The first byte chooses the declaration.
#![no_main]

use std::sync::LazyLock;

use bgl_fuzz::Readers;

const DECLARATIONS: [&str; 4] =
    ["(A, B)", "(A, B, C)", "(A, B, C, D)", "(Value, Row) bound [/number, /string]"];

static READERS: LazyLock<Readers> = LazyLock::new(|| Readers::new(&["p.mtx"], &DECLARATIONS));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READERS.read(bytes));
