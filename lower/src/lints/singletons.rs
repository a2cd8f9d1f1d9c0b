//! Variables that occur once. Most only name a column, so one is reported just if it is a typo of another
//! variable, or if the premise that has it is joined to nothing.

use bgl_base::{Diagnostic, Lint, Span, is_typo};
use bgl_lang::ast::{self, CompareOp, ExprKind, Item, Part, Premise, TermKind};
use hashbrown::HashMap;

use super::bodies::{OwnedBody, Owner};
use crate::clauses::is_built_in;

/// Looking for a typo compares each singleton with every mention, so a generated rule with more goes without.
const MOST_MENTIONS: usize = 1_000;

/// What a part of a statement does with its variables.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It has rows: an atom, or a chain of a pattern.
    Rows,
    Negated,
    /// It is in parentheses or in braces, where it need not be joined to the rest.
    Nested,
    /// It ties its variables together, as a comparison does.
    Tie,
    /// It only reads them: a head, an action or `!=`.
    Use,
}

struct Mention<'a> {
    name: &'a str,
    span: Span,
    /// Its place in [`Statement::parts`].
    part: usize,
    /// Whether it needs no second mention, as a name that starts with `_` does not.
    is_label: bool,
}

#[derive(Default)]
struct Statement<'a> {
    parts: Vec<Role>,
    mentions: Vec<Mention<'a>>,
    /// Those whose variables have yet to be added.
    aggregates: Vec<&'a ast::Aggregate>,
}

pub(super) fn in_body(OwnedBody { body, owner }: &OwnedBody<'_>) -> Vec<Diagnostic> {
    if matches!(owner, Owner::Query | Owner::Nested) {
        return Vec::new();
    }
    let check = |premises: &Vec<Premise>| {
        let mut statement = Statement::default();
        premises.iter().for_each(|premise| statement.add_premise(premise));
        statement.add_uses(&body.transforms, *owner);
        statement.add_aggregates();
        statement.warnings()
    };
    body.alternatives.iter().flat_map(check).collect()
}

pub(super) fn in_belief_rule(item: &Item) -> Option<Vec<Diagnostic>> {
    let Item::Rule(rule) = item else { return None };
    let mut statement = Statement::default();
    for chain in &rule.pattern {
        statement.parts.push(Role::Rows);
        statement.add_chain(chain);
    }
    let conjuncts = rule.conditions.iter().flat_map(|condition| match &condition.kind {
        ExprKind::And(operands) => &operands[..],
        _ => std::slice::from_ref(condition),
    });
    for conjunct in conjuncts {
        statement.parts.push(Role::Tie);
        statement.add_expr(conjunct);
    }
    statement.parts.push(Role::Use);
    for action in &rule.actions {
        statement.add_action(action);
    }
    Some(statement.warnings())
}

/// The outermost aggregates in a term.
fn aggregates_in(term: &ast::Term) -> Vec<&ast::Aggregate> {
    let mut found = Vec::new();
    Part::Term(term).walk(&mut |part| {
        let Part::Term(ast::Term { kind: TermKind::Aggregate(aggregate), .. }) = part else { return true };
        found.push(&**aggregate);
        false
    });
    found
}

impl<'a> Statement<'a> {
    fn add(&mut self, name: &'a str, span: Span) {
        let part = self.parts.len() - 1;
        self.mentions.push(Mention { name, span, part, is_label: name.starts_with('_') });
    }

    fn add_ident(&mut self, name: &'a ast::Ident) {
        self.add(name.as_str(), name.span);
    }

    fn add_term(&mut self, term: &'a ast::Term) {
        Part::Term(term).variables_outside_braces().into_iter().for_each(|(name, span)| self.add(name, span));
        self.aggregates.extend(aggregates_in(term));
    }

    fn add_premise(&mut self, premise: &'a Premise) {
        self.parts.push(match premise {
            Premise::Comparison(comparison) if comparison.op == CompareOp::Ne => Role::Use,
            Premise::Atom(atom) if !is_built_in(atom) => Role::Rows,
            Premise::Negated(atom) if !is_built_in(atom) => Role::Negated,
            Premise::Group(_) => Role::Nested,
            _ => Role::Tie,
        });
        premise.terms().into_iter().for_each(|term| self.add_term(term));
    }

    fn add_aggregates(&mut self) {
        while let Some(aggregate) = self.aggregates.pop() {
            self.parts.push(Role::Use);
            aggregate.call.args.iter().for_each(|input| self.add_term(input));
            for premise in aggregate.body.alternatives.iter().flatten() {
                self.parts.push(if premise.atom().is_some() { Role::Nested } else { Role::Tie });
                premise.terms().into_iter().for_each(|term| self.add_term(term));
            }
        }
    }

    /// The transforms and the head.
    fn add_uses(&mut self, transforms: &'a [ast::Transform], owner: Owner<'a>) {
        self.parts.push(Role::Use);
        for transform in transforms {
            transform.terms().for_each(|term| self.add_term(term));
        }
        owner.heads().flat_map(ast::Atom::terms).for_each(|term| self.add_term(term));
        match owner {
            Owner::Clause(Item::Choice(choice)) => {
                choice.heads.iter().for_each(|head| self.add_term(&head.chance))
            }
            Owner::Observation(observation) => {
                self.add_observed(observation);
                observation.expressions().into_iter().for_each(|expr| self.add_expr(expr));
            }
            _ => {}
        }
    }

    fn add_observed(&mut self, observation: &'a ast::Observation) {
        observation.subject_variables().into_iter().for_each(|name| self.add_ident(name));
        // An outcome can be a variable too.
        if let ast::Outcome::Mode(word) = &observation.outcome {
            self.add_ident(word);
        }
    }

    fn add_chain(&mut self, chain: &'a ast::Chain) {
        chain.first.variable.iter().for_each(|name| self.add_ident(name));
        for (edge, node) in &chain.hops {
            // It is usual to name every edge, needed or not.
            let part = self.parts.len() - 1;
            let label =
                |name: &'a ast::Ident| Mention { name: name.as_str(), span: name.span, part, is_label: true };
            self.mentions.extend(edge.variable.as_ref().map(label));
            node.variable.iter().for_each(|name| self.add_ident(name));
        }
    }

    fn add_expr(&mut self, expr: &'a ast::Expr) {
        expr.walk(&mut |part| match &part.kind {
            ExprKind::Ident(name) => self.add(name, part.span),
            ExprKind::Exists(subgoal) => self.add_chain(&subgoal.chain),
            _ => {}
        });
    }

    fn add_action(&mut self, action: &'a ast::Action) {
        match &action.kind {
            ast::ActionKind::Observe(observation) => self.add_observed(observation),
            _ => action.targets().into_iter().for_each(|name| self.add_ident(name)),
        }
        action.expressions().into_iter().for_each(|expr| self.add_expr(expr));
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        self.mentions.iter().for_each(|mention| *counts.entry(mention.name).or_default() += 1);
        let is_single = |it: &&Mention<'_>| {
            let has_rows = matches!(self.parts[it.part], Role::Rows | Role::Negated | Role::Nested);
            counts[it.name] == 1 && !it.is_label && has_rows
        };
        let singletons: Vec<&Mention<'_>> = self.mentions.iter().filter(is_single).collect();
        if singletons.is_empty() || self.mentions.len() > MOST_MENTIONS {
            return Vec::new();
        }
        let typos: Vec<Diagnostic> = singletons.iter().filter_map(|it| self.typo(it, &singletons)).collect();
        if typos.is_empty() { self.open_join(&singletons).into_iter().collect() } else { typos }
    }

    fn typo(&self, singleton: &Mention<'_>, singletons: &[&Mention<'_>]) -> Option<Diagnostic> {
        // Two names in one atom are two columns. Of two singletons, the later is taken for the mistake.
        let is_beside =
            |name: &str| self.mentions.iter().any(|it| it.part == singleton.part && it.name == name);
        let is_later = |name: &str| singletons.iter().any(|it| it.name == name && it.part > singleton.part);
        let is_meant = |it: &&Mention<'_>| {
            !it.is_label && is_typo(singleton.name, it.name) && !is_beside(it.name) && !is_later(it.name)
        };
        let meant = self.mentions.iter().find(is_meant)?;
        let name = singleton.name;
        let message = format!("`{name}` occurs only once, so it matches any value");
        let hint = format!("did you mean `{}`? If any value will do, write `_` or `_{name}`", meant.name);
        Some(Diagnostic::warning(Lint::SingletonVariable, singleton.span, message).with_hint(hint))
    }

    fn open_join(&self, singletons: &[&Mention<'_>]) -> Option<Diagnostic> {
        let groups = self.groups();
        let has_rows = |mention: &&Mention<'_>| self.parts[mention.part] == Role::Rows;
        let is_apart = |singleton: &Mention<'_>| {
            self.mentions.iter().filter(has_rows).any(|other| groups[other.part] != groups[singleton.part])
        };
        let is_open = |singleton: &Mention<'_>| {
            let role = self.parts[singleton.part];
            is_apart(singleton)
                && (role == Role::Rows || role == Role::Negated && self.is_alone(singleton.part))
        };
        let singleton = singletons.iter().rev().find(|singleton| is_open(singleton))?;
        let name = singleton.name;
        let effect = match self.parts[singleton.part] {
            Role::Negated => "so this negation holds for every row of the other premises or for none",
            _ => {
                "and nothing joins this premise to the others, so every row of it pairs with every row of them"
            }
        };
        let others = singletons.iter().filter(|other| groups[other.part] != groups[singleton.part]);
        let hint = match Vec::from_iter(others)[..] {
            [only] => format!("if it is the same as `{}`, use one name; if not, write `_{name}`", only.name),
            _ => {
                format!("use the variable that it should match; if any value will do, write `_` or `_{name}`")
            }
        };
        let message = format!("`{name}` occurs only once, {effect}");
        Some(Diagnostic::warning(Lint::SingletonVariable, singleton.span, message).with_hint(hint))
    }

    /// Whether no variable of the part is mentioned outside it.
    fn is_alone(&self, part: usize) -> bool {
        let mut own = self.mentions.iter().filter(|it| it.part == part);
        own.all(|it| self.mentions.iter().all(|other| other.part == part || other.name != it.name))
    }

    /// For each part, the first of those that shared variables connect it to.
    fn groups(&self) -> Vec<usize> {
        let mut groups: Vec<usize> = (0..self.parts.len()).collect();
        let mut first_parts: HashMap<&str, usize> = HashMap::new();
        for mention in self.mentions.iter().filter(|it| self.parts[it.part] != Role::Use) {
            let first = groups[*first_parts.entry(mention.name).or_insert(mention.part)];
            let own = groups[mention.part];
            groups
                .iter_mut()
                .filter(|group| **group == own.max(first))
                .for_each(|group| *group = own.min(first));
        }
        groups
    }
}
