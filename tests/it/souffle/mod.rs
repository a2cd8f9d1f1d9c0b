//! Soufflé programs.

mod files;
mod functors;
mod relations;
mod tools;

use std::fs;

use crate::support::{Folder, assert_mentions};

/// The rows of `out`, which the program declares, with a space for each tab.
#[track_caller]
fn rows(program: &str) -> Vec<String> {
    let folder = Folder::with(&[("p.dl", &format!("{program}\n.output out"))]);
    folder.bgl(&["eval", "p.dl"]).success();
    fs::read_to_string(folder.path("out.csv")).unwrap().lines().map(|it| it.replace('\t', " ")).collect()
}

#[track_caller]
fn assert_refused(program: &str, parts: &[&str]) {
    assert_mentions(&Folder::with(&[("p.dl", program)]).bgl(&["eval", "p.dl"]).failure(1), parts);
}

#[test]
fn the_types_decide_what_an_operator_means() {
    for (kind, expression, wanted) in [
        ("number", "7 / 2 + -7 % 4", "0"),
        ("float", "7 / 2", "3.5"),
        ("number", "9223372036854775807 + 1", "-9223372036854775808"),
        ("unsigned", "0 - 1", "18446744073709551615"),
        ("unsigned", "max(0 - 2, 5) / 2 bshr 62", "1"),
        ("number", "-8 bshr 1", "-4"),
        ("number", "-2 ^ 2 + 2 ^ 3 ^ 2", "508"),
        ("number", "0xf0 band 0b110000 bor lnot 0", "49"),
        ("number", "strlen(cat(\"ab\", to_string(12))) + to_number(\"0x10\")", "20"),
        ("symbol", "substr(\"harbour\", 2, 99)", "rbour"),
        ("number", "to_number(2.9) + as(3, number)", "5"),
    ] {
        assert_eq!(rows(&format!(".decl out(x: {kind}) out({expression}).")), [wanted], "{expression}");
    }
    let order = ".decl out(x: unsigned) out(x) :- (x = 1; x = 0 - 1), x > 5.";
    assert_eq!(rows(order), ["18446744073709551615"]);
}

#[test]
fn bodies_have_alternatives_negations_and_ranges() {
    let program = ".decl out, other(x: number)
        out(x), other(x + 1) :- x = range(9, 0, -2), !(x > 3, x != 7); x = 0, true; x = 20, false.";
    assert_eq!(rows(program), ["0", "1", "3", "7"]);
    let texts = r#".decl w, out(x: symbol) w("ab"). w("abc"). w("b").
        out(x) :- w(x), contains("a", x), !match("a.", x). out(x) :- w(x), !match("[", x)."#;
    assert_eq!(rows(texts), ["abc"]);
}

#[test]
fn aggregates_have_witnesses_and_scopes() {
    let facts = ".decl m(who: symbol, team: number, n: number) .decl out(a: symbol, b: number)
        m(\"a\", 1, 5). m(\"b\", 1, 7). m(\"c\", 1, 7). m(\"d\", 2, 1).";
    for (rule, wanted) in [
        ("out(w, x) :- x = max n : m(w, _, n).", &["b 7", "c 7"][..]),
        ("out(w, n) :- m(w, 2, _), n = sum n : { m(_, _, n) }.", &["d 20"]),
        ("out(w, count : { m(_, t, _) }) :- m(w, t, 5).", &["a 3"]),
        ("out(\"\", x) :- x = min n : m(_, 3, n); x = count : m(_, 3, _).", &[" 0"]),
        ("out(\"\", count : { m(_, _, n), n < max n : m(_, _, n) }).", &[" 2"]),
    ] {
        assert_eq!(rows(&format!("{facts} {rule}")), wanted, "{rule}");
    }
}

#[test]
fn records_and_branches_are_built_taken_apart_read_and_written() {
    let program =
        ".type List = [head: unsigned, tail: List] .type Shape = Dot {} | Line {name: symbol, path: List}
        .decl shape, out(s: Shape) .input shape
        out($Line(cat(n, \"!\"), t)) :- shape($Line(n, [_, t])).
        out($Dot) :- !shape($Line(_, [9, _])), shape($Dot()).
        .output out";
    let folder = Folder::with(&[
        ("p.dl", program),
        ("shape.facts", "$Dot\n$Line(a b, [1, [0xff, nil]])\n$Line(c, nil)\n"),
    ]);
    folder.bgl(&["eval", "p.dl"]).success();
    assert_eq!(fs::read_to_string(folder.path("out.csv")).unwrap(), "$Dot\n$Line(a b!, [255, nil])\n");
}

#[test]
fn components_have_parameters_bases_and_overrides() {
    let program =
        ".comp Base<T> { .decl seed(x: T) overridable .decl twice(x: T) seed(1). twice(x * 2) :- seed(x). }
        .comp Other<T> : Base<T> { .override seed seed(4). }
        .comp Pair<C> { .init inner = C<number> }
        .init a = Pair<Base> .init b = Pair<Other>
        .decl out(x: number) out(x) :- a.inner.twice(x); b.inner.twice(x).";
    assert_eq!(rows(program), ["2", "8"]);
}

#[test]
fn an_equivalence_is_closed_and_an_inline_relation_takes_inputs() {
    assert_eq!(rows(".decl out(a: number, b: number) eqrel out(1, 2)."), ["1 1", "1 2", "2 1", "2 2"]);
    let inline = ".decl even(x: number) inline even(x) :- x % 2 = 0. .decl out(x: number) out(x) :- x = range(1, 5), even(x).";
    assert_eq!(rows(inline), ["2", "4"]);
}

#[test]
fn the_preprocessor_includes_defines_and_chooses() {
    let shared = "#pragma once\n#define NAMED(name, ...) .decl name##_of(x: symbol) \\\n name##_of(#__VA_ARGS__).\n.decl once()";
    let program = "#include \"shared.dl\"\n.include \"shared.dl\"\n#if defined(SIZE) && SIZE * 2 > 7\nNAMED(size, is, big)\n\
        #elif 1\nnot \"read\n#endif\n.output size_of\n.printsize once";
    let folder = Folder::with(&[("p.dl", program), ("lib/shared.dl", shared)]);
    let printed = folder.bgl(&["eval", "p.dl", "-I", "lib", "-M", "SIZE=4", "-D", "-"]).success();
    assert_eq!(printed, "---------------\nsize_of\nx\n===============\nis, big\n===============\nonce\t0\n");
}

#[test]
fn only_what_input_names_is_read_and_cells_stay_as_they_are() {
    let program = ".decl a, b(x: symbol, n: number) .input a .input a(filename=\"more.txt\", delimiter=\";\", headers=true)
        a(x, n) :- b(x, n). .output a(filename=\"all.txt\", headers=true)";
    let cells = "#x\t1\n\"q\"\t2\n007\t3\n\t4\nNA\t5\n";
    let folder = Folder::with(&[
        ("p.dl", program),
        ("in/a.facts", cells),
        ("in/b.facts", "b\t9\n"),
        ("in/more.txt", "x;n\n=1;6\n"),
    ]);
    folder.bgl(&["eval", "p.dl", "-F", "in", "-D", "out"]).success();
    let written = fs::read_to_string(folder.path("out/all.txt")).unwrap();
    assert_eq!(written, "x\tn\n\t4\n\"q\"\t2\n#x\t1\n007\t3\n=1\t6\nNA\t5\n");
}

#[test]
fn a_query_can_have_souffles_spelling() {
    let folder = Folder::with(&[("p.dl", ".decl Edge(a: number, b: number) Edge(1, 2). Edge(3, 4).")]);
    assert_eq!(
        folder.bgl(&["eval", "p.dl", "--query", "Edge(1, y)", "--format", "facts"]).success(),
        "Edge(1, 2).\n"
    );
}

#[test]
fn a_fault_is_an_error_at_its_place() {
    let declared = ".decl a(x: number)\n";
    for (rest, parts) in [
        ("a(\"one\").", ["p.dl:2:3", "symbol, where number"]),
        ("a(x) :- !a(x).", ["p.dl:2:3", "nothing gives `x`"]),
        ("a(1, 2).", ["p.dl:2:1", "has 1 attributes"]),
        ("a(x) :- b(x).", ["p.dl:2:9", "`b` is not declared"]),
        ("a(1 / 0). .output a", ["p.dl:2:", "division by zero"]),
        (".type T = U .type U = T", ["p.dl:2:", "defined by itself"]),
        (".comp C { .init c = C } .init c = C", ["p.dl:2:", "contains itself"]),
        (".functor f(x: number): number a(@f(1)).", ["p.dl:2:10", "no function for the functor `f`"]),
        (".decl b(x: number) choice-domain y", ["p.dl:2:34", "no attribute `y`"]),
        ("a(autoinc()) :- a(_).", ["p.dl:2:1", "recursive rule cannot use `autoinc`"]),
        (".decl b(x: number) a(x) <= b(x) :- true.", ["p.dl:2:28", "its own relation"]),
        (".decl b(x: number) inline b(x) :- b(x).", ["p.dl:2:27", "by each other alone"]),
        (".comp A { .decl r() } .comp B : A { .override r } .init b = B", ["p.dl:2:47", "`overridable`"]),
        ("#define ONE \"one\"\na(ONE).", ["p.dl:3:3", "where number"]),
        ("#include \"p.dl\"", ["p.dl:2:", "cycle"]),
        ("#include \"none.dl\"", ["p.dl:2:10", "none.dl"]),
        ("#ifdef X", ["p.dl:2:2", "#endif"]),
        (".input a .output a", ["a.facts", "cannot read"]),
    ] {
        assert_refused(&format!("{declared}{rest}"), &parts);
    }
    let folder = Folder::with(&[("p.dl", ".decl a(x: number) .input a .output a"), ("a.facts", "1\nten\n")]);
    assert_mentions(&folder.bgl(&["eval", "p.dl"]).failure(1), &["a.facts:2:1"]);
}

#[test]
fn what_is_too_deep_or_too_large_is_refused() {
    let declared = ".decl a(x: number)\n";
    for (open, close) in [("(", ")"), ("-", ""), ("1 + ", ""), ("[", "]")] {
        assert_refused(
            &format!("{declared}a({}1{}).", open.repeat(5_000), close.repeat(5_000)),
            &["too deeply"],
        );
    }
    assert_refused(
        &format!("{declared}a(1) :- {}true.", "(a(1); a(2)), ".repeat(13)),
        &["4096 alternatives"],
    );
}

#[test]
fn a_head_needs_the_subtypes_of_its_attributes() {
    let types = ".type A <: symbol .type B <: symbol .type Both = A | B .type Small <: A
        .decl a, out(x: A) .decl b(x: B) .decl both(x: Both) .decl small(x: Small)
        a(\"1\"). b(\"2\"). both(\"1\"). both(\"3\"). small(\"4\").\n";
    for (rule, wanted) in [
        ("out(x) :- small(x).", &["4"][..]),
        ("out(y) :- both(y), a(x), x = y.", &["1"]),
        ("out(as(x, A)) :- b(x).", &["2"]),
        ("both(x) :- small(x). out(as(x, A)) :- both(x), !a(as(x, A)).", &["3", "4"]),
    ] {
        assert_eq!(rows(&format!("{types}{rule}")), wanted, "{rule}");
    }
    for (rule, parts) in [
        ("out(x) :- both(x).", ["p.dl:4:5", "`Both`, which is not a subtype of `A`"]),
        ("out(x) :- b(x), !a(x).", ["p.dl:4:5", "as(x, A)"]),
        ("out(x) :- a(x), b(x).", ["p.dl:4:5", "no type in common"]),
        (".type R = [x: A] .type S <: R", ["p.dl:4:29", "no subtype"]),
        (".type S <: Both", ["p.dl:4:12", "is a union"]),
    ] {
        assert_refused(&format!("{types}{rule}"), &parts);
    }
}

#[test]
fn a_record_joins_whole_or_by_its_fields() {
    let facts =
        ".type P = [r: symbol, n: number] .decl p, q(x: P) .decl f(r: symbol, n: number) .decl out(n: number)
        p([\"a\", 1]). p([\"b\", 2]). p(nil). q([\"b\", 2]). q([\"a\", 3]). f(\"a\", 1). f(\"c\", 9).";
    for (rule, wanted) in [
        ("out(n) :- p([r, n]), q([r, n]).", &["2"][..]),
        ("out(n) :- f(r, n), p([r, n]).", &["1"]),
        ("out(n) :- p([r, n]), !q([r, n]).", &["1"]),
        ("out(m) :- p([r, n]), q([r, m]), n != m.", &["3"]),
        ("out(n) :- p([\"b\", n]), 1 = count : q([\"b\", n]).", &["2"]),
    ] {
        assert_eq!(rows(&format!("{facts} {rule}")), wanted, "{rule}");
    }
}

#[test]
fn unsigned_aggregates_and_comparisons_have_the_unsigned_order() {
    let facts = ".decl u(x: unsigned) u(1). u(5). u(0 - 2). .decl out(x: unsigned, y: unsigned)";
    let big = "18446744073709551614";
    let next = rows(&format!("{facts} out(x, y) :- u(x), y = min z : {{ u(z), z > x }}."));
    assert_eq!(next, ["1 5".to_owned(), format!("5 {big}")]);
    let beaten = rows(&format!("{facts} out(x, m) :- u(x), u(z), x < z, m = max y : u(y)."));
    assert_eq!(beaten, [format!("1 {big}"), format!("5 {big}")]);
}

#[test]
fn likely_mistakes_get_warnings_unless_w_is_given() {
    let program = ".decl a, b(x: number) a(x) :- b(x), b(lone). .output a(delimeter=\",\")";
    let folder = Folder::with(&[("p.dl", program)]);
    let warnings = folder.bgl(&["eval", "p.dl", "--deny-warnings"]).failure(1);
    assert_mentions(&warnings, &["`lone` occurs only once", "`b` is empty", "unknown option `delimeter`"]);
    assert_eq!(folder.shell("bgl eval p.dl -w 2>&1").success(), "");
}

#[test]
fn inlining_changes_no_result_under_a_negation() {
    let program = ".decl a, b, out(x: number) b(1). b(2). a(2). .decl i(c: number) MARK
        i(c) :- b(x), c = count : { a(x + 1) }. out(c) :- i(c), !i(0). out(c + 10) :- i(c), !i(2).";
    for mark in ["", "inline"] {
        assert_eq!(rows(&program.replace("MARK", mark)), ["10", "11"], "{mark}");
    }
}

#[test]
fn a_witness_can_limit_an_earlier_aggregate_and_a_mean_is_unsigned_too() {
    let program = ".decl a, out(x: number, y: number) a(1, 5). a(2, 9). a(3, 7).
        out(z, k + x) :- k = min y : { a(z, y), z > x }, _least = min y : a(x, y).";
    assert_eq!(rows(program), ["3 8"]);
    let mean = ".decl u(x: unsigned) u(1 bshl 63). .decl out(x: float) out(m) :- m = mean x : u(x).";
    assert_eq!(rows(mean), ["9.2233720368547758e+18"]);
}

#[test]
fn an_uncertain_output_has_its_probabilities() {
    let program = ".decl e, out(x: number) e(1). out(x) :- e(x). .output out";
    let folder = Folder::with(&[("p.dl", program), ("maybe.bg", "0.25::e(2).")]);
    assert_mentions(&folder.bgl(&["eval", "p.dl", "maybe.bg"]).success(), &["probability", "0.25"]);
}

#[test]
fn a_range_that_no_atom_needs_waits_for_the_atoms() {
    // Listing the range for each row of `a` would take hours.
    let program = ".decl a, b(x: number, y: number) .decl out(x: number)
        a(x, 1 bshl 20) :- x = range(0, 20000). a(-1, 3).
        b(x, 0) :- x = range(-30000, 0).
        out(z) :- a(x, n), z = range(0, n), z % 2 = 0, b(x, _). .output out";
    let folder = Folder::with(&[("p.dl", program)]);
    assert_mentions(&folder.bgl(&["eval", "p.dl", "-D", "-", "--timeout", "60"]).success(), &["=\n0\n2\n="]);
}
