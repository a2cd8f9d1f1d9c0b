//! Reduces bodies and facts to what type inference needs.

use bgl_ir::{Constant, Predicate, Relation, Sorts, Type};
use bgl_lang::ast::{self, Item, Premise, TermKind};
use hashbrown::HashMap;

use super::{Atom, Column, Conjunction, Constraints, Form, Operand, Signature};
use crate::clauses::{Context, GraphRelation, text};
use crate::lints::bodies::OwnedBody;

/// The place of each predicate among the signatures.
type Places<'a> = HashMap<&'a str, usize>;

impl Constraints {
    pub fn gather(context: &Context<'_>, items: &[&Item], bodies: &[OwnedBody<'_>]) -> Self {
        let mut constraints = Constraints::default();
        let mut places = Places::new();
        let premises = bodies.iter().flat_map(|it| &it.body.alternatives).flatten();
        for name in premises.filter_map(Premise::atom).map(|atom| atom.predicate.as_str()) {
            if let Some(predicate) = context.predicates.get(name).filter(|_| !places.contains_key(name)) {
                places.insert(name, constraints.predicates.len());
                constraints.predicates.push(signature(predicate, &context.ir[predicate.stored]));
            }
        }
        for fact in items.iter().filter(|item| is_fact(item)).flat_map(|item| item.heads()) {
            let Some(&place) = places.get(fact.predicate.as_str()) else { continue };
            for (column, term) in constraints.predicates[place].columns.iter_mut().zip(&fact.args) {
                column.stated = column.stated | sorts_of(term);
            }
        }
        for OwnedBody { body, owner } in bodies {
            let conjunction = |premises: &Vec<Premise>| {
                let mut builder =
                    Builder { places: &places, numbers: HashMap::new(), built: Conjunction::default() };
                premises.iter().for_each(|premise| builder.add_premise(premise));
                // A `let` may take the name of a variable that grouping has dropped.
                for binding in body.transforms.iter().flat_map(|transform| &transform.lets) {
                    builder.numbers.remove(&binding.variable.text);
                }
                builder.built.heads = owner.heads().filter_map(|head| builder.atom(head)).collect();
                builder.built
            };
            constraints.conjunctions.extend(body.alternatives.iter().map(conjunction));
        }
        constraints
    }
}

fn is_fact(item: &Item) -> bool {
    matches!(
        item,
        Item::Clause(ast::Clause { body: None, .. }) | Item::Choice(ast::Choice { body: None, .. })
    )
}

fn signature(predicate: &Predicate, stored: &Relation) -> Signature {
    let of_graph = GraphRelation::named(&predicate.name).map(graph_sorts);
    let column = |(place, name): (usize, &String)| {
        let is_merged = stored.columns[stored.key_count()..].contains(name);
        let mut types: Vec<Type> = predicate.bounds.iter().map(|bound| bound[place].clone()).collect();
        // The bounds of a posterior are about its observations.
        let says_nothing = types.contains(&Type::Any) || is_merged && stored.counts_derivations();
        let bound = match types.len() {
            _ if says_nothing => None,
            0 | 1 => types.pop(),
            _ => Some(Type::Union(types)),
        };
        let stated = match of_graph {
            Some(sorts) => sorts[place],
            None if is_merged || predicate.has_source => Sorts::ANY,
            None => Sorts::NONE,
        };
        Column { name: name.clone(), bound, stated }
    };
    let takes_rows = predicate.is_declared && !predicate.has_rules;
    Signature {
        name: predicate.name.clone(),
        columns: predicate.columns[..predicate.arity()].iter().enumerate().map(column).collect(),
        is_declared: predicate.is_declared || of_graph.is_some(),
        is_open: takes_rows || predicate.is_supplied || predicate.file.is_some(),
    }
}

fn graph_sorts(relation: GraphRelation) -> [Sorts; 4] {
    match relation {
        GraphRelation::Node => [Sorts::NODE, Sorts::STRING, Sorts::INT | Sorts::STRING, Sorts::NONE],
        GraphRelation::Attribute => [Sorts::NODE, Sorts::STRING, Sorts::ANY, Sorts::FLOAT],
        GraphRelation::Edge | GraphRelation::Link => [Sorts::NODE, Sorts::STRING, Sorts::NODE, Sorts::FLOAT],
        GraphRelation::Belief => [Sorts::NODE, Sorts::STRING, Sorts::ANY, Sorts::NONE],
        GraphRelation::EdgeBelief => [Sorts::NODE, Sorts::STRING, Sorts::NODE, Sorts::ANY],
    }
}

/// Those that a term can have, whatever its variables are.
fn sorts_of(term: &ast::Term) -> Sorts {
    match &term.kind {
        TermKind::Literal(_) => text::constant(term).as_ref().map_or(Sorts::ANY, Sorts::of),
        TermKind::Node(_) => Sorts::NODE,
        TermKind::List(_) => Sorts::LIST,
        TermKind::Map(_) | TermKind::Struct(_) | TermKind::Bytes(_) => Sorts::COMPOUND,
        TermKind::Time(_) | TermKind::Now => Sorts::TIME,
        TermKind::Duration(_) => Sorts::DURATION,
        TermKind::Probability(_) | TermKind::Parameter(_) | TermKind::Decision => Sorts::FLOAT,
        TermKind::Condition(_) => Sorts::BOOL,
        TermKind::Arithmetic(..) | TermKind::Negate(_) => Sorts::NUMBER | Sorts::TIME | Sorts::DURATION,
        TermKind::Variable(_) | TermKind::Wildcard | TermKind::Call(_) | TermKind::Aggregate(_) => Sorts::ANY,
    }
}

struct Builder<'a> {
    places: &'a Places<'a>,
    numbers: HashMap<ast::Text, usize>,
    built: Conjunction,
}

impl Builder<'_> {
    fn add_premise(&mut self, premise: &Premise) {
        match premise {
            // The first item stands for all of a list whose items are of one sort.
            Premise::Atom(atom)
                if atom.predicate.as_str() == ":list:member"
                    && let [member, list] = &atom.args[..]
                    && let TermKind::List(items) = &list.kind
                    && let [first, others @ ..] = &items[..]
                    && text::constant(first).is_some()
                    && others.iter().all(|other| sorts_of(other) == sorts_of(first)) =>
            {
                let comparison = (self.operand(member), ast::CompareOp::Unify, self.operand(first));
                self.built.comparisons.push(comparison);
            }
            Premise::Atom(atom) => {
                let atom = self.atom(atom);
                self.built.atoms.extend(atom);
            }
            Premise::Negated(atom) => {
                let atom = self.atom(atom);
                self.built.negations.extend(atom);
            }
            Premise::Comparison(ast::Comparison { left, op, right }) => {
                let comparison = (self.operand(left), *op, self.operand(right));
                self.built.comparisons.push(comparison);
            }
            // It is checked as a body of its own.
            Premise::Group(_) => {}
        }
    }

    /// None for a built-in predicate, and for a head that no body reads.
    fn atom(&mut self, atom: &ast::Atom) -> Option<Atom> {
        let predicate = *self.places.get(atom.predicate.as_str())?;
        Some(Atom { predicate, operands: atom.args.iter().map(|term| self.operand(term)).collect() })
    }

    fn operand(&mut self, term: &ast::Term) -> Operand {
        let form = match (&term.kind, text::constant(term)) {
            (TermKind::Variable(name), _) => {
                Form::Variable(*self.numbers.entry(name.clone()).or_insert_with(|| {
                    self.built.variables.push(name.clone());
                    self.built.variables.len() - 1
                }))
            }
            (_, Some(Constant::Null) | None) => Form::Other(sorts_of(term)),
            (_, Some(value)) => Form::Constant(value),
        };
        Operand { form, span: term.span }
    }
}
