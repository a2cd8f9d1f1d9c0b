//! Calls of predicates.

use bgl_base::Span;
use bgl_ir::{Atom, Comparison, Expr, Premise, Relation, Shape, Term, Var, intrinsics};
use bgl_lang::ast::{self, ExprKind};
use bgl_lang::block_functions::{is_arithmetic, is_block_function};
use bgl_planner::passes::probabilistic::Target;

use super::{Binding, Lowerer, Type, all, build};
use crate::beliefs::draft::Draft;

/// Each double that is looked up doubles the number of look-ups, so any further ones are only compared.
const MOST_DOUBLES: usize = 3;

/// An argument that is the result of arithmetic. It must still find the integer of the same size.
struct Double {
    column: usize,
    value: Expr,
    span: Span,
}

impl Lowerer<'_, '_, '_> {
    /// A call of a predicate. It is a subgoal, and binds nothing.
    pub(super) fn predicate(&mut self, call: &ast::Call) -> Option<Expr> {
        self.frame.reads_graph = true;
        self.frame.reads_totals = true;
        let relation = self.context.predicate(&call.name, call.args.len());
        if relation.is_some_and(|relation| self.context.ir[relation].is_uncertain) {
            let message = format!(
                "`{}` rests on uncertain facts, so it has a probability and no truth value",
                call.name
            );
            return self.advise(
                call.span,
                &message,
                format!("write `P({}(…)) > 0.5`, or the like", call.name),
            );
        }
        let mut premises = Vec::new();
        let mut doubles = Vec::new();
        let terms = all(call.args.iter().enumerate().map(|(column, ast::Argument { name, value, .. })| {
            self.refuse_name(name.as_ref())?;
            if matches!(value.kind, ExprKind::Wildcard) {
                return Some(Term::Any);
            }
            let lowered = self.value(value)?.expr;
            if gives_double(value) {
                doubles.push(Double { column, value: lowered, span: value.span });
                return Some(Term::Any);
            }
            Some(self.term(lowered, "Argument", &mut premises))
        }));
        let atom = Atom { relation: relation?, terms: terms? };
        if doubles.is_empty() {
            premises.push(Premise::Atom(atom));
        } else {
            self.look_up_doubles(atom, doubles, &mut premises);
        }
        Some(exists(premises))
    }

    /// Whether a call in a block is one of a predicate.
    pub fn calls_predicate(&self, call: &ast::Call) -> bool {
        let name = call.name.as_str();
        !is_block_function(name) && !name.starts_with("fn:") && self.context.has_predicate(name)
    }

    /// Adds an atom for a call that binds `names`. Gives their variables.
    pub fn bind_by_call(
        &mut self,
        call: &ast::Call,
        names: &[&ast::Text],
        premises: &mut Vec<Premise>,
    ) -> Option<Vec<Var>> {
        // The planner joins such a test by the ids, where the atom alone would be tried for every pair of nodes.
        let ids = call.args.iter().filter(|it| is_id(&it.value)).count();
        if ids > 0 && call.args.iter().all(|it| is_id(&it.value) || is_simple(&it.value)) {
            premises.push(Premise::Test(self.predicate(&without_names(call, names))?));
        }
        let mut vars = Vec::new();
        for name in names {
            let var = *vars.push_mut(self.frame.variables.named(&***name));
            self.frame.bind(name, Binding::Value(var, Type::Any));
        }
        let test = self.predicate(call)?;
        let relation = self.context.predicate(&call.name, call.args.len())?;
        let terms = all(call.args.iter().map(|ast::Argument { value, .. }| {
            if matches!(value.kind, ExprKind::Wildcard) || gives_double(value) {
                return Some(Term::Any);
            }
            let lowered = self.value(value)?.expr;
            Some(self.term(lowered, "Argument", premises))
        }))?;
        premises.push(build::atom(relation, terms));
        premises.extend(call.args.iter().any(|it| gives_double(&it.value)).then_some(Premise::Test(test)));
        Some(vars)
    }

    fn refuse_name(&mut self, name: Option<&ast::Ident>) -> Option<()> {
        name.map_or(Some(()), |name| self.refuse(name.span, "the arguments of a predicate have no names"))
    }

    /// `P(call)`, for a predicate.
    pub(super) fn predicate_probability(&mut self, call: &ast::Call) -> Option<Expr> {
        let relation = self.context.predicate(&call.name, call.args.len())?;
        if !self.context.ir[relation].is_uncertain {
            return Some(build::choose(self.predicate(call)?, build::float(1.0), build::float(0.0)));
        }
        self.frame.reads_graph = true;
        self.frame.reads_totals = true;
        // The constants go in a rule of their own, so that only what they need is worked out.
        let mut asked = Draft::default();
        let mut keys = Vec::new();
        let mut whole_keys = Vec::new();
        let terms = all(call.args.iter().enumerate().map(|(column, ast::Argument { name, value, .. })| {
            self.refuse_name(name.as_ref())?;
            if matches!(value.kind, ExprKind::Wildcard) {
                return Some(Term::Any);
            }
            Some(match self.value(value)?.expr {
                Expr::Constant(constant) if !gives_double(value) => Term::Constant(constant),
                key => {
                    let whole = || Expr::call(intrinsics::INTEGER_IF_WHOLE, vec![key.clone()], value.span);
                    whole_keys.push(if gives_double(value) { whole() } else { key.clone() });
                    keys.push(key);
                    Term::Var(asked.variables.named(&self.context.ir[relation].columns[column]))
                }
            })
        }))?;
        let shown = |term: &Term| match term {
            Term::Var(var) => asked.variables.name(*var).to_owned(),
            Term::Constant(constant) => constant.to_string(),
            Term::Any => "_".to_owned(),
        };
        let text = format!("{}({})", call.name, terms.iter().map(shown).collect::<Vec<_>>().join(", "));
        let head: Vec<Term> = terms.iter().filter(|term| term.var().is_some()).cloned().collect();
        let set = Relation::new(
            format!("{}.{}", self.owner.prefix, call.name),
            head.iter().map(shown).collect(),
            Shape::Set,
            call.span,
        );
        let set = self.context.add_relation(Relation { is_uncertain: true, ..set });
        asked.body.premises.push(build::atom(relation, terms));
        self.context.add_rule(asked.derive(set, head, &self.owner.label, call.span));
        let target = Target::new(&mut self.context.ir, set, text, call.span);
        let chances = self.context.targets.push_mut(target).chances;

        let mut forms = vec![build::cell(chances, &whole_keys, 0)];
        forms.extend(
            call.args.iter().any(|it| gives_double(&it.value)).then(|| build::cell(chances, &keys, 0)),
        );
        forms.push(build::float(0.0));
        Some(Expr::Coalesce(forms))
    }

    /// Demands a row that fits `atom` and has each of the doubles, as a float or as an integer.
    fn look_up_doubles(&mut self, atom: Atom, mut doubles: Vec<Double>, premises: &mut Vec<Premise>) {
        // The arithmetic is reached, and so can fail, only if a row fits the other arguments. An input column
        // cannot be asked that.
        if !self.context.may_need_inputs(atom.relation) {
            premises.push(Premise::Test(exists(vec![Premise::Atom(atom.clone())])));
        }
        let compared = doubles.split_off(doubles.len().min(MOST_DOUBLES));
        let mut forms = vec![atom];
        for Double { column, value, span } in doubles {
            let float = self.hold(value, "Float", premises);
            let whole = Expr::call(intrinsics::INTEGER_IF_WHOLE, vec![Expr::Var(float)], span);
            let keys = [self.hold(whole, "Integer", premises), float].map(Term::Var);
            forms = forms.iter().flat_map(|form| keys.clone().map(|key| with(form, column, key))).collect();
        }
        let mut tests = Vec::new();
        for Double { column, value, span } in compared {
            let wanted = self.hold(value, "Float", premises);
            let found = self.frame.variables.hidden("Number");
            tests.push(Premise::Test(Expr::compare(
                Expr::Var(found),
                Comparison::Equal,
                Expr::Var(wanted),
                span,
            )));
            forms.iter_mut().for_each(|form| form.terms[column] = Term::Var(found));
        }
        let look_up = |form| exists([Premise::Atom(form)].into_iter().chain(tests.clone()).collect());
        premises.push(Premise::Test(Expr::Or(forms.into_iter().map(look_up).collect())));
    }
}

fn is_id(value: &ast::Expr) -> bool {
    matches!(&value.kind, ExprKind::Attribute(attribute) if attribute.name.as_str() == "id")
}

fn is_simple(value: &ast::Expr) -> bool {
    matches!(value.kind, ExprKind::Ident(_) | ExprKind::Literal(_) | ExprKind::Wildcard)
}

/// The call, with `_` in place of each of these names.
fn without_names(call: &ast::Call, names: &[&ast::Text]) -> ast::Call {
    let mut call = call.clone();
    for ast::Argument { value, .. } in &mut call.args {
        if matches!(&value.kind, ExprKind::Ident(name) if names.contains(&name)) {
            value.kind = ExprKind::Wildcard;
        }
    }
    call
}

fn gives_double(value: &ast::Expr) -> bool {
    match &value.kind {
        ExprKind::Arithmetic(..) | ExprKind::Negate(_) => true,
        ExprKind::Call(call) => is_arithmetic(call.name.as_str()),
        _ => false,
    }
}

fn with(atom: &Atom, column: usize, term: Term) -> Atom {
    let mut atom = atom.clone();
    atom.terms[column] = term;
    atom
}

fn exists(premises: Vec<Premise>) -> Expr {
    Expr::Exists(build::body(premises))
}
