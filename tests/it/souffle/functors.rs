//! Functors from a shared library.
#![cfg(unix)]

use crate::support::{Folder, assert_mentions};

const LIBRARY: &str = r#"
#include <stdint.h>
#include <stdio.h>
int64_t mix(int64_t whole, double part, uint64_t bits) { return whole * (int64_t)(part * 2) + (bits >> 63); }
double half(int64_t whole) { return whole / 2.0; }
const char* tag(const char* text, int64_t number) {
    static __thread char tagged[64];
    snprintf(tagged, sizeof tagged, "%s#%d", text, (int)number);
    return tagged;
}
"#;

const PROGRAM: &str = ".functor mix(a: number, b: float, c: unsigned): number
.functor half(a: number): float
.functor tag(a: symbol, b: number): symbol
.decl out(a: number, b: float, c: symbol) .output out(IO=stdout)
out(@mix(x, 1.5, 0 - 1), @half(x), @tag(\"n\", x)) :- x = range(-1, 2, 2).";

fn with_library(program: &str) -> Folder {
    let folder = Folder::with(&[("p.dl", program), ("lib/own.c", LIBRARY)]);
    let library = format!("lib/libown{}", std::env::consts::DLL_SUFFIX);
    folder.shell(&format!("cc -shared -fPIC -o {library} lib/own.c")).success();
    folder
}

#[test]
fn numbers_floats_and_symbols_go_both_ways() {
    let printed = with_library(PROGRAM).bgl(&["eval", "p.dl", "-L", "lib", "-l", "own"]).success();
    assert_mentions(&printed, &["\n-2\t-0.5\tn#-1\n4\t0.5\tn#1\n"]);
}

#[test]
fn a_missing_library_or_function_is_an_error_that_says_what_to_do() {
    let folder = with_library(&format!("{PROGRAM}\n.functor other(): number out(@other(), 0, \"\")."));
    assert_mentions(&folder.bgl(&["eval", "p.dl", "-l", "own"]).failure(1), &["no library `libown", "`-L`"]);
    assert_mentions(&folder.bgl(&["eval", "p.dl"]).failure(1), &["p.dl:1:10", "`-l`"]);
    let error = folder.bgl(&["eval", "p.dl", "-L", "lib", "-l", "own"]).failure(1);
    assert_mentions(&error, &["p.dl:6:10", "functor `other`", "extern \"C\""]);
    // A check calls nothing, so an editor needs no library.
    folder.bgl(&["check", "p.dl"]).success();
}

#[test]
fn a_stateful_functor_is_never_taken_from_a_library() {
    let program = ".functor half(a: number): float stateful .decl out(x: float) .output out out(@half(1)).";
    let error = with_library(program).bgl(&["eval", "p.dl", "-L", "lib", "-l", "own"]).failure(1);
    assert_mentions(&error, &["p.dl:1:10", "register `fn:half`"]);
}
