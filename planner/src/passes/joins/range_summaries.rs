//! An aggregate over a join by comparison, without listing the pairs. The rows of one side are the *points* of a
//! search tree that keeps a summary in each node, and the rows of the other side are *probes* of that tree.
//!
//! ```text
//! Before: below(A, count) :- v(A), v(B), B < A.
//! After:  ranges(point B) :- v(B).   ranges(probe A) :- v(A).
//!         below(A, sum N) :- ranges(A, N).
//! ```
//!
//! [`RangeSpec`] tells the layout of the rows.

use bgl_ir::{
    Atom, Constant, Merge, Premise, Program, RangeSpec, Reduction, RelationId, Rule, Shape, Term, Var,
    intrinsics,
};

use super::split::{Split, named};
use super::{Rewriter, premises_at, terms_of};

const NULL: Term = Term::Constant(Constant::Null);

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, place: usize) {
    let original = &rewriter.program.rules[place];
    let declared = &rewriter.program[original.head.relation];
    let Shape::Keyed { keys, merge: Merge::Reduce(reductions) } = &declared.shape else { return };
    let is_only_source =
        rewriter.rule_counts[original.head.relation.index()] == 1 && declared.facts.is_empty();
    if !is_only_source || !reductions.iter().all(|it| RangeSpec::REDUCERS.contains(&it.reducer.as_str())) {
        return;
    }
    let (key, inputs) = original.head.terms.split_at(*keys);
    let is_divisible = reductions.iter().all(|it| combiner(it) != intrinsics::ONLY);
    let suits = |split: &Split| {
        key.iter().filter_map(Term::var).all(|var| split.outer_vars.contains(&var))
            && inputs.iter().filter_map(Term::var).all(|var| split.inner_vars.contains(&var))
            && (is_divisible || has_one_probe_each(original, key, split, rewriter.program))
    };
    let Some(split) = rewriter.split(original, suits) else { return };
    let key = key.to_vec();
    let reductions = reductions.clone();
    let mut rule = original.clone();
    let ranges = add_ranges(rewriter, &mut rule, &split, &reductions);

    let combined = |it: &Reduction| Reduction { reducer: combiner(it).to_owned(), inputs: 1, ..it.clone() };
    let merge = Merge::Reduce(reductions.iter().map(combined).collect());
    rewriter.program[rule.head.relation].shape = Shape::Keyed { keys: key.len(), merge };
    let results = reductions.iter().map(|_| Term::Var(rule.variables.hidden("Part")));
    rule.head.terms = key.into_iter().chain(results).collect();
    let terms = vec![Term::Any; split.shared.len() + 1].into_iter().chain(rule.head.terms.clone()).collect();
    rule.body.premises = vec![Premise::Atom(Atom { relation: ranges, terms })];
    rewriter.program.rules[place] = rule;
}

/// The reducer that makes a group's result of those of its probes.
fn combiner(reduction: &Reduction) -> &str {
    match reduction.reducer.as_str() {
        "fn:count" => "fn:sum",
        extreme @ ("fn:min" | "fn:max") => extreme,
        // Adding up sums that were rounded would not be exact.
        _ => intrinsics::ONLY,
    }
}

/// Whether the key of a group tells which rows the outer side has.
fn has_one_probe_each(rule: &Rule, key: &[Term], split: &Split, program: &Program) -> bool {
    let is_told = |term: &Term| matches!(term, Term::Constant(_)) || key.contains(term);
    split.outer.iter().all(|&place| match &rule.body.premises[place] {
        Premise::Atom(atom) => {
            let read = &program[atom.relation];
            read.shape != Shape::Bag && atom.terms[..read.key_count()].iter().all(is_told)
        }
        Premise::Each(var, _) => is_told(&Term::Var(*var)),
        _ => true,
    })
}

/// Adds the relation that has the key of a group and the results, for each probe that finds a point.
fn add_ranges(
    rewriter: &mut Rewriter<'_>,
    rule: &mut Rule,
    split: &Split,
    reductions: &[Reduction],
) -> RelationId {
    let mut inner = premises_at(rule, &split.inner);
    let mut outer = premises_at(rule, &split.outer);
    let mut coordinates: Vec<Var> = Vec::new();
    let mut bounds = Vec::new();
    let mut probe = vec![Term::Constant(Constant::Bool(true))];
    for bound in &split.bounds {
        let var = named(&bound.inner, rule, &mut inner);
        coordinates.extend((!coordinates.contains(&var)).then_some(var));
        bounds.extend(coordinates.iter().position(|&it| it == var).map(|it| (it, bound.comparison)));
        probe.push(Term::Var(named(&bound.outer, rule, &mut outer)));
    }
    let keys = rewriter.program[rule.head.relation].key_count();
    let mut inputs = rule.head.terms.split_off(keys).into_iter();
    probe.extend(rule.head.terms.iter().cloned());
    let mut point = vec![Term::Constant(Constant::Bool(false))];
    point.extend(terms_of(&coordinates));
    for reduction in reductions {
        // `fn:count()` has no input, and counts as `fn:count(/true)` does.
        point.extend((reduction.inputs == 0).then_some(Term::Constant(Constant::Bool(true))));
        point.extend(inputs.by_ref().take(reduction.inputs));
    }

    let reducers = reductions.iter().map(|it| it.reducer.clone()).collect();
    let spec = RangeSpec { bounds, carried: keys, reducers };
    let reduction = Reduction {
        reducer: intrinsics::RANGE_SUMMARIES.to_owned(),
        parameters: spec.to_parameters(),
        inputs: spec.width(),
        outputs: keys + reductions.len(),
    };
    let results = rewriter.program[rule.head.relation].columns.clone();
    let more = Vec::from_iter(["Probe"].into_iter().chain(results.iter().map(String::as_str)));
    let shape = Shape::Keyed { keys: split.shared.len() + 1, merge: Merge::Window(reduction) };
    let relation = rewriter.add_relation(rule, "ranges", &split.shared, &more, shape);

    // The copies that report errors derive nothing, but must fit the new shape of the head.
    rule.head.terms.extend(reductions.iter().map(|_| NULL));
    let outer_vars = Vec::from_iter(split.outer_vars.iter().copied());
    for (mut row, premises, vars) in [(point, inner, &split.inner_vars), (probe, outer, &outer_vars)] {
        row.resize(spec.width(), NULL);
        let terms = terms_of(&split.shared).into_iter().chain([NULL]).chain(row).collect();
        rewriter.add_rule(rule, Atom { relation, terms }, rewriter.excused(premises.clone()));
        rewriter.keep_errors(rule, premises.clone(), &premises, vars);
    }
    relation
}
