//! Emptiness analysis. A predicate is *productive* if one of its rules reads only productive predicates. The rest can
//! never hold a fact, and get a warning. Nothing is rewritten.
//!
//! ```text
//! path(X, Z) :- path(X, Y), edge(Y, Z).    # with no other rule, `path` has no base case
//! ```

use ascent::ascent;
use bgl_base::{Diagnostic, Lint};
use bgl_ir::{Predicate, Premise, Program, RelationId, Stratum};

// A rule is followed one premise at a time, which keeps the analysis linear in the size of the stratum.
ascent! {
    struct Productive;

    /// A rule, a place among its recursive premises, and the relation read there.
    relation premise(usize, usize, RelationId);
    /// A rule, its number of recursive premises, and its head.
    relation head(usize, usize, RelationId);
    /// So many of the rule's recursive premises can be met.
    relation met(usize, usize);
    /// The next premise of the rule waits for this relation.
    relation waits(usize, usize, RelationId);
    /// The relation can hold a row.
    relation productive(RelationId);

    waits(rule, place, read) <-- met(rule, place), premise(rule, place, read);
    met(rule, place + 1) <-- productive(read), waits(rule, place, read);
    productive(derived) <-- met(rule, count), head(rule, count, derived);
}

/// Warns of each predicate whose every clause needs a fact that only the same recursion could derive.
pub(super) fn warnings(program: &Program, predicates: &[Predicate]) -> Vec<Diagnostic> {
    let mut analysis = Productive::default();
    let mut is_recursive = vec![false; program.relations.len()];
    for stratum in program.strata.iter().filter(|stratum| stratum.recursive) {
        describe(&mut analysis, program, stratum);
        stratum.relations.iter().for_each(|relation| is_recursive[relation.index()] = true);
    }
    if analysis.head.is_empty() {
        return Vec::new();
    }
    let filled = predicates.iter().filter(|predicate| predicate.has_facts || predicate.file.is_some());
    analysis.productive.extend(filled.map(|predicate| (predicate.relation,)));
    analysis.run();

    let mut has_no_facts = is_recursive;
    analysis.productive.iter().for_each(|(relation,)| has_no_facts[relation.index()] = false);
    let warn = |Predicate { name, span, .. }: &Predicate| {
        Diagnostic::warning(Lint::EmptyPredicate, *span, format!("`{name}` can never hold a fact"))
            .with_hint("its recursion needs a fact or a clause to start from")
    };
    predicates.iter().filter(|predicate| has_no_facts[predicate.relation.index()]).map(warn).collect()
}

fn describe(analysis: &mut Productive, program: &Program, stratum: &Stratum) {
    for &number in &stratum.rules {
        let rule = &program.rules[number];
        let mut count = 0;
        for premise in &rule.body.premises {
            if let Premise::Atom(atom) = premise
                && stratum.relations.binary_search(&atom.relation).is_ok()
            {
                analysis.premise.push((number, count, atom.relation));
                count += 1;
            }
        }
        analysis.head.push((number, count, rule.head.relation));
        analysis.met.push((number, 0));
    }
}
