//! The ground instances of the rules of uncertain relations.

use std::collections::BTreeMap;

use bgl_base::Span;
use bgl_ir::{Atom, Constant, Expr, Premise, Printer, Program, Relation, RelationId, Rule, Shape, Term};

use crate::passes::probabilistic::{DRAW, TOSS, TOTAL, aggregates, list};

pub(super) const COLUMNS: [&str; 4] = ["Fact", "Needs", "Excludes", "Toss"];

pub(super) struct Derivations {
    /// For each uncertain relation, the set of its instances and the uncertain relations that they mention.
    by_relation: BTreeMap<RelationId, (RelationId, Vec<RelationId>)>,
    /// For the outcomes of each aggregate, its members.
    members: BTreeMap<RelationId, RelationId>,
    pub names: Vec<String>,
}

impl Derivations {
    /// Adds their rules. It also takes the negations of uncertain facts out of the rules that find what is possible.
    pub fn new(program: &mut Program) -> Self {
        let printer = Printer::new(program);
        let names = program.relation_ids().map(|relation| printer.name(relation).to_owned()).collect();
        let listing =
            program.rules.iter().filter(|rule| aggregates::lists_outcomes(&program[rule.head.relation]));
        let members = listing.filter_map(|rule| {
            Some((
                rule.head.relation,
                rule.body.atoms().find(|atom| program[atom.relation].is_uncertain)?.relation,
            ))
        });
        let mut derivations = Derivations { by_relation: BTreeMap::new(), members: members.collect(), names };
        for place in 0..program.rules.len() {
            let Program { relations, rules, .. } = program;
            let head = &relations[rules[place].head.relation.index()];
            if !head.is_uncertain && !head.is_demand {
                continue;
            }
            let is_uncertain = |atom: &Atom| relations[atom.relation.index()].is_uncertain;
            let is_doubt = |it: &mut Premise| matches!(it, Premise::Absent(atom) if is_uncertain(atom));
            let negations: Vec<Premise> = rules[place].body.premises.extract_if(.., is_doubt).collect();
            if head.is_uncertain {
                let rule = program.rules[place].clone();
                program.rules[place].body.premises.retain(|premise| draw(premise).is_none());
                derivations.add_twin(rule, &negations, program);
            }
        }
        derivations
    }

    fn add_twin(&mut self, mut rule: Rule, negations: &[Premise], program: &mut Program) {
        let span = rule.span;
        let mut derived = self.fact(&rule.head, span);
        if let Some(vars) = rule.body.premises.iter().find_map(draw).map(Expr::vars) {
            // One instance stands for all the heads of a row, so what lists or demands those is left out.
            let is_needed =
                |atom: &Atom| program[atom.relation].is_uncertain || atom.vars().any(|it| vars.contains(&it));
            rule.body.premises.retain(|it| !matches!(it, Premise::Atom(atom) if !is_needed(atom)));
            derived = Expr::Constant(self.name(rule.head.relation));
        }
        let members = rule.body.atoms().find_map(|atom| self.members.get(&atom.relation)).copied();
        let mut needs = Vec::new();
        let mut random_choice = Term::Constant(Constant::Null);
        for premise in &mut rule.body.premises {
            match premise {
                Premise::Atom(atom) if program[atom.relation].is_uncertain => {
                    let wildcards = atom.terms.iter_mut().filter(|term| **term == Term::Any);
                    wildcards.for_each(|term| *term = Term::Var(rule.variables.hidden("_")));
                    needs.push(atom.clone());
                }
                Premise::Bind(var, Expr::Call { function, .. }) if function == TOSS || function == DRAW => {
                    random_choice = Term::Var(*var)
                }
                Premise::Bind(var, Expr::Call { function, arguments, .. }) if function == TOTAL => {
                    arguments[0] = Expr::Constant(members.map_or(Constant::Null, |it| self.name(it)));
                    random_choice = Term::Var(*var)
                }
                _ => {}
            }
        }
        let negated =
            |premise: &Premise| if let Premise::Absent(atom) = premise { Some(atom.clone()) } else { None };
        let excludes: Vec<Atom> = negations.iter().filter_map(negated).collect();
        let [needed, excluded] =
            [&needs, &excludes].map(|all| list(all.iter().map(|it| self.fact(it, span)), span));
        let mut terms = Vec::new();
        for (name, value) in COLUMNS.into_iter().zip([derived, needed, excluded]) {
            let var = rule.variables.hidden(name);
            rule.body.premises.push(Premise::Bind(var, value));
            terms.push(Term::Var(var));
        }
        terms.push(random_choice);

        let (relation, mentioned) = self.by_relation.entry(rule.head.relation).or_insert_with(|| {
            let of = &program[rule.head.relation];
            let name = format!("{}.derivations", of.full_name());
            let columns = COLUMNS.map(String::from).into();
            (program.add_relation(Relation::new(name, columns, Shape::Set, of.span)), Vec::new())
        });
        mentioned.extend(needs.iter().chain(&excludes).map(|atom| atom.relation).chain(members));
        program.rules.push(Rule { head: Atom { relation: *relation, terms }, written: None, ..rule });
    }

    /// The value that stands for the fact.
    pub fn fact(&self, atom: &Atom, span: Span) -> Expr {
        let name = Expr::Constant(self.name(atom.relation));
        list([name].into_iter().chain(atom.terms.iter().filter_map(Expr::of_term)), span)
    }

    pub fn name(&self, relation: RelationId) -> Constant {
        Constant::string(&self.names[relation.index()])
    }

    /// These uncertain relations and all that they rest on, each with its set of instances if it has rules.
    pub fn behind(
        &self,
        relations: impl IntoIterator<Item = RelationId>,
    ) -> BTreeMap<RelationId, Option<RelationId>> {
        let mut found = BTreeMap::new();
        let mut unvisited = Vec::from_iter(relations);
        while let Some(relation) = unvisited.pop() {
            let own = self.by_relation.get(&relation);
            if found.insert(relation, own.map(|&(instances, _)| instances)).is_none() {
                unvisited.extend(own.into_iter().flat_map(|(_, mentioned)| mentioned));
            }
        }
        found
    }
}

/// The call that picks one of the heads of a table's row, if the premise binds that.
fn draw(premise: &Premise) -> Option<&Expr> {
    match premise {
        Premise::Bind(_, call @ Expr::Call { function, .. }) if function == DRAW => Some(call),
        _ => None,
    }
}
