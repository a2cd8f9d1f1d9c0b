//! The parts of Prolog and ProbLog that bgl refuses.

use bgl_base::{Diagnostic, Span};

/// The built-in predicates, and those of `library(lists)`, that have no translation.
const PREDICATES: &str = "=.. @< @=< @> @>= =@= \\=@= => all all_or_none append arg assert asserta assertz atom \
    atom_number atomic bagof call call_in_scope call_nc callable clause cmd_args compare compound consult create_scope \
    dbreference debugprint delete error find_scope flatten float functor ground groupby head integer intersection \
    is_list is_set last list_to_set make_list max_list max_member memberchk min_list min_member module nextto nl \
    nocache nonvar nth0 nth1 number numbervars numlist once permutation plus possible prefix primitive \
    proper_length rational retract retractall reverse same_length sample_uniform1 select select_uniform \
    select_weighted selectchk setof simple sort sub_list subquery subquery_in_scope subset subsumes_chk subsumes_term \
    subtract succ sum_list sw try_call union unzip var varnumbers write writeln writenl zip";

pub(super) fn refusal(span: Span, what: &str) -> Box<Diagnostic> {
    let error = Diagnostic::error(span, format!("{what} is not supported"));
    Box::new(error.with_hint("bgl runs the ProbLog programs that are Datalog with ground terms and lists"))
}

/// What to call a construct that no program can define, if this is the name of one.
pub(super) fn control(name: &str, arity: usize) -> Option<&'static str> {
    Some(match (name, arity) {
        ("!", 0) => "the cut `!`",
        ("->" | "*->", 2) => "if-then-else (`->`)",
        (":", 2) => "a scope (`:`)",
        ("-->", 2) => "a grammar rule (`-->`)",
        ("::", 2) => "a probability in this place",
        (":-" | "<-" | "?-", 1 | 2) => "a clause in this place",
        _ => return None,
    })
}

pub(super) fn is_built_in(name: &str) -> bool {
    PREDICATES.split_whitespace().any(|it| it == name)
}
