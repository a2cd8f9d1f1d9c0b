//! Choices without variables, which are the rows of conditional probability tables.
//!
//! A network can have a hundred thousand, so those with the same predicates become data for one rule:
//!
//! ```text
//! Before: 0.9::wet(1); 0.1::wet(0) :- rain(1).   0.2::wet(1); 0.8::wet(0) :- rain(0).
//! After:  wet(X) :- wet.heads(Id, X), wet.table(Id, Y, Number, Chances), rain(Y), wet.outcomes(Id, Heads),
//!                   Draw = bg:draw(Number, Heads, Chances).
//! ```

use std::sync::Arc;

use bgl_base::Span;
use bgl_ir::{Atom, Constant, Expr, Premise, Relation, RelationId, Shape, Term, intrinsics};
use bgl_lang::ast;
use hashbrown::HashMap;

use super::conjunction::Conjunction;
use super::{body, rule};
use crate::clauses::Context;

/// With fewer cells than this, a rule for each costs less.
const FEWEST_CELLS: usize = 8;

/// The name and the arity of the heads, and then those of each premise.
type Signature<'c> = Vec<(&'c str, usize)>;

#[derive(Default)]
pub(super) struct Tables<'c> {
    cell_counts: HashMap<Signature<'c>, usize>,
    /// There is none for a signature with a predicate that is unknown, or no plain set.
    tables: HashMap<Signature<'c>, Option<Table>>,
}

struct Table {
    heads: RelationId,
    outcomes: RelationId,
    rows: RelationId,
    /// Numbers each list of heads.
    ids: HashMap<Arc<[Constant]>, i64>,
}

/// For each premise, the atoms that it is in turn. There are none unless all are plain positive atoms.
fn conditions<'c>(choice: &'c ast::Choice) -> Option<Vec<&'c [ast::Atom]>> {
    if let Some(table) = &choice.table {
        return Some(table.conditions.iter().map(Vec::as_slice).collect());
    }
    let body = choice.body.as_deref()?;
    let ([premises], []) = (&body.alternatives[..], &body.transforms[..]) else { return None };
    let is_plain = |atom: &ast::Atom| {
        atom.timing.is_none()
            && !body::is_built_in(atom)
            && atom.args.iter().all(|it| it.variable().is_none())
    };
    let plain = |premise: &'c ast::Premise| match premise {
        ast::Premise::Atom(atom) if is_plain(atom) => Some(std::slice::from_ref(atom)),
        _ => None,
    };
    premises.iter().map(plain).collect()
}

fn signature<'c>(choice: &'c ast::Choice, conditions: &[&'c [ast::Atom]]) -> Option<Signature<'c>> {
    let form = |atom: &'c ast::Atom| (atom.predicate.as_str(), atom.args.len());
    let head = form(&choice.heads[0].atom);
    let has_one_predicate = choice.heads.iter().all(|it| form(&it.atom) == head);
    has_one_predicate.then(|| [head].into_iter().chain(conditions.iter().map(|it| form(&it[0]))).collect())
}

impl<'c> Tables<'c> {
    pub fn survey(context: &Context<'_>, choices: &[&'c ast::Choice]) -> Self {
        let mut tables = Tables::default();
        // A proof shows each clause as it is written.
        for choice in choices.iter().filter(|_| !context.explains) {
            if let Some(signature) = conditions(choice).and_then(|it| signature(choice, &it)) {
                let cells = choice.table.as_ref().map_or(choice.heads.len(), |table| table.chances.len());
                *tables.cell_counts.entry(signature).or_default() += cells;
            }
        }
        tables
    }

    /// Adds the rows of a choice, if it belongs in a table. `count` numbers the choices of the program.
    pub fn add(
        &mut self,
        context: &mut Context<'_>,
        choice: &'c ast::Choice,
        chances: &[f64],
        count: &mut i64,
    ) -> Option<()> {
        let conditions = conditions(choice)?;
        let signature = signature(choice, &conditions)?;
        self.cell_counts.get(&signature).filter(|&&cells| cells >= FEWEST_CELLS)?;
        let facts = |atoms: &[ast::Atom]| atoms.iter().map(|it| rule::stated_fact(it, false)).collect();
        let conditions: Vec<Vec<Vec<Constant>>> = conditions.into_iter().map(facts).collect::<Option<_>>()?;

        let predicate = context.predicates.get(signature[0].0)?;
        let is_possible =
            |head: usize| chances[head..].iter().step_by(choice.heads.len()).any(|&it| it > 0.0);
        let possible = Vec::from_iter((0..choice.heads.len()).filter(|&head| is_possible(head)));
        let head = |&place: &usize| {
            let fact = rule::stated_fact(&choice.heads[place].atom, false)?;
            predicate.admits(&fact).then(|| Constant::List(fact.into()))
        };
        let heads = possible.iter().map(head).collect::<Option<_>>()?;

        let table =
            self.tables.entry(signature).or_insert_with_key(|it| Table::new(context, it, choice.span));
        let table = table.as_mut()?;
        let id = table.id_of(context, heads);
        for (row, chances) in chances.chunks(choice.heads.len()).enumerate() {
            *count += 1;
            let values = ast::picks(&conditions, row).flatten().cloned();
            let places = choice.table.as_ref().map_or(&[][..], |table| &table.places);
            let chance = |&head: &usize| match places
                .get(row * chances.len() + head)
                .filter(|_| chances[head] > 0.0)
            {
                Some(&span) => context.unknowns.parameter(span, Some(chances[head])),
                None => Constant::float(chances[head]),
            };
            let chances = Constant::List(possible.iter().map(chance).collect());
            context.ir[table.rows]
                .facts
                .push([id.clone(), Constant::Int(*count), chances].into_iter().chain(values));
        }
        Some(())
    }
}

impl Table {
    /// Adds its relations and its rule.
    fn new(context: &mut Context<'_>, signature: &[(&str, usize)], span: Span) -> Option<Self> {
        let plain_set = |&(name, arity): &(&str, usize)| {
            let id = context.predicates.find(name)?;
            let entry = &context.predicates[id];
            let relation = entry.storage.relation;
            let is_plain = context.ir[relation].shape == Shape::Set && entry.predicate.columns.len() == arity;
            is_plain.then_some((id, relation))
        };
        let predicates = signature.iter().map(plain_set).collect::<Option<Vec<_>>>()?;
        predicates[1..].iter().for_each(|&(id, _)| context.predicates[id].predicate.is_read = true);

        let mut rule = Conjunction::default();
        let [id, number, heads, chances, draw] =
            ["Id", "Number", "Heads", "Chances", "Draw"].map(|name| rule.variables.hidden(name));
        let mut atoms = Vec::new();
        for (&(_, relation), &(_, arity)) in predicates.iter().zip(signature) {
            atoms.push(Atom { relation, terms: (0..arity).map(|_| Term::Var(rule.temporary())).collect() });
        }
        let head = atoms.remove(0);
        let name = signature[0].0;
        let mut add = |role: &str, vars: Vec<bgl_ir::Var>| {
            let columns = vars.iter().map(|&var| rule.variables.name(var).to_owned()).collect();
            let relation =
                context.add_relation(Relation::new(format!("{name}.{role}"), columns, Shape::Set, span));
            rule.premises
                .push(Premise::Atom(Atom { relation, terms: vars.into_iter().map(Term::Var).collect() }));
            relation
        };
        let table = Table {
            heads: add("heads", [id].into_iter().chain(head.vars()).collect()),
            rows: add(
                "table",
                [id, number, chances].into_iter().chain(atoms.iter().flat_map(Atom::vars)).collect(),
            ),
            outcomes: add("outcomes", vec![id, heads]),
            ids: HashMap::new(),
        };
        rule.premises.extend(atoms.into_iter().map(Premise::Atom));
        let parts = [number, heads, chances].map(Expr::Var).into();
        rule.premises.push(Premise::Bind(draw, Expr::call(intrinsics::DRAW, parts, span)));
        rule.derive(context, head, &format!("the table of `{name}`"), span);
        Some(table)
    }

    fn id_of(&mut self, context: &mut Context<'_>, heads: Arc<[Constant]>) -> Constant {
        let next = self.ids.len() as i64;
        let add = |heads: &Arc<[Constant]>| {
            for head in heads.iter() {
                let Constant::List(values) = head else { continue };
                context.ir[self.heads]
                    .facts
                    .push([Constant::Int(next)].into_iter().chain(values.iter().cloned()));
            }
            context.ir[self.outcomes].facts.push([Constant::Int(next), Constant::List(Arc::clone(heads))]);
            next
        };
        Constant::Int(*self.ids.entry(heads).or_insert_with_key(add))
    }
}
