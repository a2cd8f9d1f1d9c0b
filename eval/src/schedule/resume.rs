//! Goes on with the semi-naive evaluation of a finished stratum, after rows have been added to what it reads.

use std::sync::Arc;

use bgl_ir::{Merge, Premise, Read, RelationId, Rule, Shape, Term};

use super::recursion::Recursion;
use super::{Round, RuleRunner, StratumRun};
use crate::exec::Sources;
use crate::storage::Contents;
use crate::{Relation, RunError};

/// What is new to a stratum.
#[derive(Default)]
pub(crate) struct Additions {
    /// Rows that relations of other strata have gained.
    pub(crate) gains: Vec<(RelationId, Arc<Relation>)>,
    /// Its own relations that were given more, with how many facts and supplied batches each had before.
    pub(crate) given: Vec<(RelationId, usize, usize)>,
}

impl Additions {
    pub(crate) fn is_empty(&self) -> bool {
        self.gains.is_empty() && self.given.is_empty()
    }
}

/// Whether the additions can only add to the stratum.
pub(crate) fn is_possible(run: &StratumRun<'_>, additions: &Additions) -> bool {
    let declared = || run.stratum.relations.iter().map(|&relation| &run.context.program[relation]);
    let are_sets = declared().all(|relation| relation.shape == Shape::Set && relation.call.is_none());
    let is_indivisible = declared().any(bgl_ir::Relation::is_indivisible);
    let are_lattices = declared()
        .all(|relation| matches!(relation.shape, Shape::Keyed { merge: Merge::Lattice(_), .. }))
        && run.rules().all(|rule| keeps_values_out_of_keys(run, rule));
    let mut only_joins = true;
    for rule in run.rules() {
        rule.body.for_each_read(&mut |read, how| {
            only_joins &= how == Read::Join || additions.gains.iter().all(|&(grown, _)| grown != read);
        });
    }
    (are_sets || are_lattices) && only_joins && !is_indivisible
}

/// A row that is keyed by a value which is later improved on stays, so it would show in which order values came.
fn keeps_values_out_of_keys(run: &StratumRun<'_>, rule: &Rule) -> bool {
    let recursive = rule.body.atoms().filter(|atom| run.stratum.relations.contains(&atom.relation));
    let Some(mut values) = recursive.map(|atom| atom.terms.last().cloned()).collect::<Option<Vec<Term>>>()
    else {
        return false;
    };
    if values.iter().any(|term| matches!(term, Term::Constant(_))) {
        return false;
    }
    values.retain(|term| *term != Term::Any);
    for premise in rule.body.premises.iter().cycle().take(rule.body.premises.len().pow(2)) {
        if let Premise::Bind(var, expr) | Premise::Each(var, expr) = premise
            && !values.contains(&Term::Var(*var))
            && expr.vars().into_iter().any(|input| values.contains(&Term::Var(input)))
        {
            values.push(Term::Var(*var));
        }
    }
    let mut atoms = rule.body.atoms().chain([&rule.head]);
    atoms.all(|atom| {
        atom.terms[..run.context.program[atom.relation].key_count()].iter().all(|key| !values.contains(key))
    })
}

/// Fills in the stratum's relations, starting from the `old` ones. Gives the rows that each has gained, unless it
/// has cells that changed. On failure, leaves them all out.
pub(crate) fn run(
    run: &StratumRun<'_>,
    old: Vec<Relation>,
    additions: &Additions,
    contents: &mut Contents,
) -> Result<Vec<Option<Relation>>, RunError> {
    run.announce();
    let _span = run.span();
    go_on(run, old, additions, contents).inspect_err(|_| run.leave_out(contents))
}

fn go_on(
    run: &StratumRun<'_>,
    mut old: Vec<Relation>,
    additions: &Additions,
    contents: &mut Contents,
) -> Result<Vec<Option<Relation>>, RunError> {
    let context = run.context;
    let relations = &run.stratum.relations;
    let columns: Vec<usize> = old.iter_mut().map(Relation::make_growable).collect();
    let allowance = run.allowance.saturating_sub(old.iter().map(Relation::size).sum());
    let mut recursion = Recursion::new(run, &columns, true, contents)?;
    for (&relation, old) in relations.iter().zip(old) {
        contents[relation.index()] = Some(Arc::new(old));
    }
    for (&relation, collector) in relations.iter().zip(&mut recursion.collectors) {
        for &(_, facts, batches) in additions.given.iter().filter(|given| given.0 == relation) {
            collector.add_given_after(facts, &run.supplied[relation.index()][batches..])?;
        }
        for rule in run.rules().filter(|rule| rule.head.relation == relation) {
            for (place, premise) in rule.body.premises.iter().enumerate() {
                let Premise::Atom(atom) = premise else { continue };
                let mut runner = RuleRunner::new(context, rule, Some(place));
                for (_, gain) in additions.gains.iter().filter(|gain| gain.0 == atom.relation) {
                    let sources = Sources { delta: Some(gain), ..Sources::new(contents) };
                    runner
                        .run(&Round { changing: relations, ..Round::only(sources, allowance) }, collector)?;
                }
            }
        }
    }
    let mut gains: Vec<Option<Relation>> =
        recursion.collectors.iter().map(|each| Some(each.new_delta())).collect();
    recursion.saturate(contents, allowance, &mut |place, _, delta| match (
        gains[place].as_mut().and_then(Relation::trie_mut),
        delta.set_column(),
    ) {
        (Some(gain), Some(column)) => gain.extend(delta.view(column, &context.interner)),
        _ => gains[place] = None,
    })?;
    Ok(gains)
}
