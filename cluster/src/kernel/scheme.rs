//! Decides where each rule runs, and so which rows each process needs.
//!
//! Each rule has a *pivot*, a variable. A solution is found by the process that owns the pivot's value. So an atom that has
//! the pivot is partitioned by that column, and any other is broadcast.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

use bgl_eval::{Interner, Value};
use bgl_ir::{Atom, Expr, Premise, Program, Rule, Term, Var};
use foldhash::fast::FixedState;

use super::subprogram::stratified;
use super::{Subprogram, splitting};
use crate::Row;

/// An input of more rows than this is broadcast only if there is no other way.
pub(super) const MOST_BROADCAST: u64 = 1 << 22;
/// The function that tells whether this process owns a value.
pub(super) const IS_OWNED: &str = "bg:is_owned";
/// The weight of a relation that is still growing. It is more than that of any input.
const GROWING: u64 = 1 << 50;

pub(super) struct Scheme {
    /// How many processes take part. They are the first.
    pub processes: usize,
    pub program: Arc<Program>,
    /// How many of its relations have no rules.
    pub reads: usize,
    /// For each of its relations.
    pub needs: Vec<Need>,
    /// For each that has rules, the column that tells whose share a row is in.
    pub homes: Vec<usize>,
    /// Whether each row is derived by the only process that needs it.
    pub is_closed: bool,
}

/// The processes that must have a row.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Need {
    /// The owners of its values in these columns.
    pub columns: BTreeSet<usize>,
    pub is_broadcast: bool,
}

/// The process that owns a value. It is the same in all of them.
pub(super) fn owner(value: Value, interner: &Interner, processes: usize) -> usize {
    let hash = match value {
        Value::Int(number) => number.cast_unsigned(),
        Value::String(text) => FixedState::default().hash_one(interner.text(text)),
        _ => Row::of([value], interner).route(),
    };
    let mixed = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    ((mixed * processes as u64) >> 32) as usize
}

impl Need {
    pub fn is_only(&self, column: usize) -> bool {
        !self.is_broadcast && self.columns.iter().eq([&column])
    }
}

impl Scheme {
    pub fn on_one_process(subprogram: &Subprogram) -> Self {
        let count = subprogram.program.relations.len();
        Scheme {
            processes: 1,
            program: Arc::new(subprogram.program.clone()),
            reads: subprogram.reads,
            needs: vec![Need { is_broadcast: true, ..Need::default() }; count],
            homes: vec![0; count - subprogram.reads],
            is_closed: true,
        }
    }

    /// `sizes` has the number of rows of each relation that is read, in all the processes together.
    pub fn choose(subprogram: &Subprogram, sizes: &[u64], processes: usize) -> Self {
        if processes == 1 {
            return Scheme::on_one_process(subprogram);
        }
        let Subprogram { program, reads, .. } = subprogram;
        let weight = |atom: &Atom| sizes[..*reads].get(atom.relation.index()).copied().unwrap_or(GROWING);
        let mut relations = program.relations.clone();
        let mut rules = program.rules.clone();

        let pivot_in = |rule: &Rule, columns: &[usize]| {
            rule.head.terms[columns[rule.head.relation.index() - reads]].var()
        };
        let heaviest = |columns: &[usize]| {
            rules
                .iter()
                .flat_map(|rule| broadcast(rule, pivot_in(rule, columns)))
                .map(weight)
                .max()
                .unwrap_or(0)
        };
        let carried = subprogram.carried.iter().min_by_key(|columns| heaviest(columns));
        let carried =
            carried.filter(|columns| subprogram.needs_own_rounds || heaviest(columns) <= MOST_BROADCAST);
        let pivots = match carried {
            Some(columns) => rules.iter().map(|rule| pivot_in(rule, columns)).collect(),
            None => {
                rules = rules
                    .into_iter()
                    .flat_map(|rule| splitting::split(rule, &weight, &mut relations))
                    .collect();
                Vec::from_iter(rules.iter().map(|rule| best_pivot(rule, &weight)))
            }
        };

        let mut needs = vec![Need::default(); relations.len()];
        let own = |place: usize| carried.map(|columns| columns[place]);
        for (rule, &pivot) in rules.iter().zip(&pivots) {
            for atom in atoms(rule) {
                let need = &mut needs[atom.relation.index()];
                match atom.relation.index().checked_sub(*reads).and_then(own).or(column_of(pivot, atom)) {
                    Some(column) => _ = need.columns.insert(column),
                    None => need.is_broadcast = true,
                }
            }
        }
        let home = |(place, need): (usize, &mut Need)| {
            let home = own(place).or(need.columns.first().copied()).unwrap_or(0);
            need.columns.insert(home);
            home
        };
        let homes = needs[*reads..].iter_mut().enumerate().map(home).collect();

        let is_closed = carried.is_some();
        for (rule, pivot) in rules.iter_mut().zip(pivots) {
            let has_only_owned = |atom: &Atom| {
                (is_closed || atom.relation.index() < *reads)
                    && column_of(pivot, atom)
                        .is_some_and(|column| needs[atom.relation.index()].is_only(column))
            };
            if let Some(pivot) = pivot.filter(|_| !rule.body.atoms().any(has_only_owned)) {
                let call = Expr::Call {
                    function: IS_OWNED.to_owned(),
                    arguments: vec![Expr::Var(pivot)],
                    span: rule.span,
                };
                rule.body.premises.insert(0, Premise::Test(call));
            }
        }
        let program = Arc::new(stratified(relations, rules, *reads));
        Scheme { processes, program, reads: *reads, needs, homes, is_closed }
    }
}

/// The variable that leaves the least to be broadcast. With none, every process finds every solution.
pub(super) fn best_pivot(rule: &Rule, weight: &impl Fn(&Atom) -> u64) -> Option<Var> {
    let cost = |&var: &Var| {
        let rows = broadcast(rule, Some(var)).fold(0, |sum: u64, atom| sum.saturating_add(weight(atom)));
        (rows, !rule.head.terms.contains(&Term::Var(var)))
    };
    rule.body.atoms().flat_map(Atom::vars).min_by_key(cost)
}

pub(super) fn broadcast(rule: &Rule, pivot: Option<Var>) -> impl Iterator<Item = &Atom> {
    atoms(rule).filter(move |atom| column_of(pivot, atom).is_none())
}

/// Negated ones too.
fn atoms(rule: &Rule) -> impl Iterator<Item = &Atom> {
    rule.body.premises.iter().filter_map(|premise| match premise {
        Premise::Atom(atom) | Premise::Absent(atom) => Some(atom),
        _ => None,
    })
}

fn column_of(pivot: Option<Var>, atom: &Atom) -> Option<usize> {
    atom.terms.iter().position(|term| pivot.is_some() && term.var() == pivot)
}

#[cfg(test)]
mod tests {
    use bgl_base::Span;
    use bgl_ir::{Body, Relation, RelationId, Shape, Variables};

    use super::*;

    const LARGE: u64 = MOST_BROADCAST + 1;

    /// Relation 0 is read, and 1 has the rules. Each is a head and then a body, whose variables are letters.
    fn scheme(rules: &[&[(u32, &str)]], size: u64) -> Scheme {
        let relation = |name| Relation::new(name, vec!["A".into(), "B".into()], Shape::Set, Span::default());
        let rule = |atoms: &&[(u32, &str)]| {
            let mut variables = Variables::default();
            let vars = ["w", "x", "y", "z"].map(|name| variables.named(name));
            let atom = |&(relation, letters): &(u32, &str)| Atom {
                relation: RelationId(relation),
                terms: letters.bytes().map(|letter| Term::Var(vars[usize::from(letter - b'w')])).collect(),
            };
            let body =
                Body { premises: atoms[1..].iter().map(atom).map(Premise::Atom).collect(), ordered: false };
            Rule {
                label: String::new(),
                span: Span::default(),
                variables,
                head: atom(&atoms[0]),
                body,
                written: None,
            }
        };
        let whole = stratified(vec![relation("edge"), relation("path")], rules.iter().map(rule).collect(), 1);
        Scheme::choose(&Subprogram::of(&whole, &whole.strata[1], &[RelationId(0)]).unwrap(), &[size, 0], 4)
    }

    #[test]
    fn a_carried_column_needs_no_exchange_if_the_rest_is_small() {
        let closure: &[&[_]] = &[&[(1, "xy"), (0, "xy")], &[(1, "xz"), (1, "xy"), (0, "yz")]];
        let small = scheme(closure, 1000);
        assert!(small.is_closed && small.needs[0].is_broadcast && small.needs[1].is_only(0));
        let large = scheme(closure, LARGE);
        assert!(!large.is_closed && large.needs[0].is_only(0) && large.needs[1].is_only(1));
    }

    #[test]
    fn a_chain_of_large_atoms_is_split_so_that_none_is_broadcast() {
        let chain: &[&[_]] = &[&[(1, "wz"), (0, "wx"), (0, "xy"), (0, "yz")]];
        assert_eq!(scheme(chain, 1000).program.rules.len(), 1);
        let large = scheme(chain, LARGE);
        assert_eq!(large.program.rules.len(), 2);
        assert!(large.needs.iter().all(|need| !need.is_broadcast));
    }
}
