//! Soufflé programs, from text to result.
#![no_main]

use bgl::Program;
use bgl_fuzz::{drawn, harmless, options, shown};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(program) = harmless(bytes).and_then(|text| drawn(Program::from_text("fuzz.dl", text))) {
        drawn(program.run(&options())).as_ref().map(shown);
    }
});

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    bgl_fuzz::mutate(bytes, size, most, seed)
});
