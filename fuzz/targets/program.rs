//! Blocks and clauses in any encoding, and the fragments that the REPL parses.
#![no_main]

use bgl::Program;
use bgl_base::FileId;
use bgl_fuzz::{drawn, file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drawn(Program::from_files([file("fuzz.bg", bytes)]));
    let text = &*String::from_utf8_lossy(bytes);
    let file = FileId(0);
    _ = (bgl_lang::parse_query(file, text), bgl_lang::parse_expression(file, text));
    _ = (bgl_lang::parse_belief(file, text), bgl_lang::parse_observations(file, text));
    _ = (bgl_lang::classes(text), bgl_lang::ending(text));
    _ = (bgl_base::parse_time(text), bgl_base::parse_duration(text));
});
