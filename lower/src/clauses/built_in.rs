//! Built-in predicates. All are tests, and some can first work out arguments from others.

use bgl_ir::{Body, Expr, Part, Premise, Var};
use bgl_lang::ast;
use hashbrown::HashMap;

use super::conjunction::{Conjunction, Withheld};
use super::{all, term};
use crate::clauses::Context;

/// One use of a built-in predicate.
struct Lowered {
    /// What gives each argument that is a variable, and that the predicate can bind.
    parts: Vec<Premise>,
    test: Option<Expr>,
}

impl Conjunction {
    pub fn add_built_in(&mut self, context: &mut Context<'_>, atom: &ast::Atom) -> Option<()> {
        let variable = |outer: &mut Self, name: &ast::Text| Some(outer.variable(name));
        let Lowered { parts, test } = self.lower_built_in(context, atom, variable)?;
        for part in parts {
            match part {
                Premise::Each(key, keys) if test.is_some() => self.key_choices.push((key, keys)),
                other => self.premises.push(other),
            }
        }
        self.premises.extend(test.map(Premise::Test));
        Some(())
    }

    /// A variable that only this atom mentions, where the predicate can bind it, means "for no value".
    pub fn add_negated_built_in(&mut self, context: &mut Context<'_>, atom: &ast::Atom) -> Option<()> {
        let mut own: HashMap<ast::Text, Var> = HashMap::new();
        let variable = |outer: &mut Self, name: &ast::Text| {
            let is_own = !outer.scope.contains_key(name);
            is_own.then(|| *own.entry(name.clone()).or_insert_with(|| outer.variables.hidden(&**name)))
        };
        let Lowered { parts: mut premises, test } = self.lower_built_in(context, atom, variable)?;
        self.withheld.extend(own.into_keys().map(|name| (name, Withheld::Negated(atom.span))));
        let holds = match test {
            Some(test) if premises.is_empty() => test,
            _ => {
                premises.extend(test.map(Premise::Test));
                Expr::Exists(Body { premises, ordered: false })
            }
        };
        self.premises.push(Premise::Test(Expr::Not(Box::new(holds))));
        Some(())
    }

    /// `variable` gives the variable that a name stands for where the predicate can bind it, unless it must not.
    fn lower_built_in(
        &mut self,
        context: &mut Context<'_>,
        atom: &ast::Atom,
        mut variable: impl FnMut(&mut Self, &ast::Text) -> Option<Var>,
    ) -> Option<Lowered> {
        if atom.timing.is_some() {
            context.error(atom.span, format!("`{}` is built in, and has no intervals", atom.predicate));
            return None;
        }
        let signature = context.catalog.function(atom.predicate.as_str());
        let Some(signature) = signature.filter(|signature| !signature.parts.is_empty()) else {
            let test = self.call(context, &atom.predicate, &atom.args, atom.span)?;
            return Some(Lowered { parts: Vec::new(), test: Some(test) });
        };
        term::check_arity(context, &atom.predicate, signature, atom.args.len())?;

        let mut targets = vec![None; atom.args.len()];
        for part in &signature.parts {
            targets[part.argument] = match &atom.args[part.argument].kind {
                ast::TermKind::Wildcard => Some(self.temporary()),
                ast::TermKind::Variable(name) => variable(self, name),
                _ => None,
            };
        }
        let argument = |(term, target): (&ast::Term, &Option<Var>)| {
            target.map(Expr::Var).or_else(|| self.expr(context, term))
        };
        let arguments = all(atom.args.iter().zip(&targets).map(argument))?;

        let source = |part: &Part| match part.function {
            Some(function) => Expr::call(
                function,
                part.inputs.iter().map(|&place| arguments[place].clone()).collect(),
                atom.span,
            ),
            None => arguments[part.inputs[0]].clone(),
        };
        let bound = || signature.parts.iter().filter_map(|part| Some((part, targets[part.argument]?)));
        let premise = |(part, var): (&Part, Var)| {
            if part.is_list { Premise::Each(var, source(part)) } else { Premise::Bind(var, source(part)) }
        };
        let parts = bound().map(premise).collect();
        let is_exact = bound().any(|(part, _)| part.function.is_none());
        Some(Lowered {
            parts,
            test: (!is_exact).then(|| Expr::call(atom.predicate.as_str(), arguments, atom.span)),
        })
    }
}
