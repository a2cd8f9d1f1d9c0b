//! The body of a rule, in the terms of one call of it.

use bgl_base::Span;
use bgl_ir::{Body, Comparison, Expr, Premise, Rule, Term, Var, Variables};

/// Whether no constant in the rule's head differs from the argument in its place.
pub(super) fn may_match(rule: &Rule, arguments: &[Term]) -> bool {
    let clash =
        |pair: (&Term, &Term)| matches!(pair, (Term::Constant(left), Term::Constant(right)) if left != right);
    !rule.head.terms.iter().zip(arguments).any(clash)
}

/// Premises that hold when the rule derives `arguments`. Its other variables become hidden ones of `variables`.
pub(super) fn instantiate(rule: &Rule, arguments: &[Term], variables: &mut Variables) -> Vec<Premise> {
    let terms = vec![None; rule.variables.iter().len()];
    let mut renaming = Renaming { names: &rule.variables, span: rule.span, variables, terms };
    let mut premises = Vec::new();
    for (parameter, argument) in rule.head.terms.iter().zip(arguments) {
        match parameter {
            _ if *argument == Term::Any => {}
            Term::Var(var) if renaming.terms[var.index()].is_none() => {
                renaming.terms[var.index()] = Some(argument.clone());
            }
            _ => {
                let mut parameter = parameter.clone();
                renaming.term(&mut parameter);
                if parameter != *argument {
                    premises.push(equate(argument, value(&parameter), rule.span));
                }
            }
        }
    }
    let mut body = rule.body.premises.clone();
    body.iter_mut().for_each(|premise| renaming.premise(premise));
    premises.extend(body);
    premises
}

/// Puts in the place of each variable of the rule the term that `terms` has for it.
pub(super) fn substitute(rule: &mut Rule, terms: Vec<Term>) {
    let names = rule.variables.clone();
    let terms = terms.into_iter().map(Some).collect();
    let mut renaming = Renaming { names: &names, span: rule.span, variables: &mut rule.variables, terms };
    rule.head.terms.iter_mut().for_each(|term| renaming.term(term));
    rule.body.premises.iter_mut().for_each(|premise| renaming.premise(premise));
}

/// What stands for each variable of a rule.
struct Renaming<'a> {
    names: &'a Variables,
    span: Span,
    variables: &'a mut Variables,
    terms: Vec<Option<Term>>,
}

impl Renaming<'_> {
    fn var(&mut self, var: Var) -> Term {
        let fresh = || Term::Var(self.variables.hidden(self.names.name(var)));
        self.terms[var.index()].get_or_insert_with(fresh).clone()
    }

    fn term(&mut self, term: &mut Term) {
        if let Term::Var(var) = *term {
            *term = self.var(var);
        }
    }

    fn premise(&mut self, premise: &mut Premise) {
        match premise {
            Premise::Atom(atom) | Premise::Absent(atom) => {
                atom.terms.iter_mut().for_each(|term| self.term(term))
            }
            Premise::Test(expr) => self.expr(expr),
            Premise::Bind(var, expr) => {
                self.expr(expr);
                *premise = equate(&self.var(*var), expr.clone(), self.span);
            }
            Premise::Each(var, list) => {
                self.expr(list);
                // A constant cannot stand where a variable is bound, so it is looked for in a subgoal.
                match self.var(*var) {
                    Term::Var(renamed) => *var = renamed,
                    constant => {
                        let item = self.variables.hidden(self.names.name(*var));
                        let premises =
                            vec![Premise::Bind(item, value(&constant)), Premise::Each(item, list.clone())];
                        *premise = Premise::Test(Expr::Exists(Body { premises, ordered: false }));
                    }
                }
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) => *expr = value(&self.var(*var)),
            Expr::Exists(body) | Expr::Aggregate { body, .. } => {
                body.premises.iter_mut().for_each(|premise| self.premise(premise));
            }
            _ => {}
        }
        expr.operands_mut().iter_mut().for_each(|operand| self.expr(operand));
    }
}

fn equate(term: &Term, expr: Expr, span: Span) -> Premise {
    match term {
        Term::Var(var) => Premise::Bind(*var, expr),
        _ => Premise::Test(Expr::compare(value(term), Comparison::Same, expr, span)),
    }
}

fn value(term: &Term) -> Expr {
    Expr::of_term(term).expect("a wildcard stands for no variable")
}
