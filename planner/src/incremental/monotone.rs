//! Tells whether a recursion through lattices is monotone: whether a better value in a premise never gives a worse one.
//!
//! Only then is its result the same in whichever order values come, so that it can be maintained. Any other keeps traces of
//! the values that its rounds went through, and has to be computed again.

use bgl_ir::{Comparison, Constant, Expr, Merge, Premise, Relation, Rule, Shape, Term, Var};

use super::causes::inputs_of;

/// What the value of a cell rests on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dependence {
    /// On the derivations that give just that value.
    OnBestValue,
    /// On any derivation. A worse one may have started a cycle that then improved on it.
    OnAnyValue,
}

/// What the rules do with the values of their recursive premises.
#[derive(Default)]
struct Survey {
    /// One does not reach the head, or the join gives other values than those that it takes.
    has_loose_ends: bool,
    /// Arithmetic may improve a value.
    has_arithmetic: bool,
    /// Different values can give the same result.
    has_caps: bool,
    /// The factors of each product that has a value.
    factors: Vec<Expr>,
}

/// None, if the rules may not be monotone. They number the stratum's relations by their places in `own`.
pub(super) fn dependence(own: &[Relation], rules: &[Rule]) -> Option<Dependence> {
    let mut joins = Vec::new();
    for relation in own {
        match &relation.shape {
            Shape::Set => {}
            Shape::Keyed { merge: Merge::Lattice(join), .. } => joins.push(join.as_str()),
            _ => return None,
        }
    }
    joins.dedup();
    let [join] = joins[..] else { return joins.is_empty().then_some(Dependence::OnBestValue) };
    let mut survey = Survey { has_loose_ends: cap_of(join).is_none(), ..Survey::default() };
    rules.iter().try_for_each(|rule| survey.follow(own, join, rule))?;
    let is_loose = survey.has_loose_ends || survey.has_arithmetic && survey.has_caps;
    Some(if is_loose { Dependence::OnAnyValue } else { Dependence::OnBestValue })
}

/// If the rule multiplies a value, the same rule, made to fail if a factor is not positive. A negative factor is not
/// monotone, and a negative value would improve round a cycle.
pub(super) fn guarded(own: &[Relation], rule: &Rule) -> Option<Rule> {
    let mut survey = Survey::default();
    survey.follow(own, "fn:max", rule);
    survey.factors.first()?;
    let mut rule = rule.clone();
    let span = rule.span;
    let zero = || Expr::Constant(Constant::Int(0));
    for factor in survey.factors {
        let is_unfit = Expr::compare(factor, Comparison::LessOrEqual, zero(), span);
        let failure = Expr::call("fn:div", vec![zero(), zero()], span);
        let test = Expr::If(Box::new([is_unfit, failure, Expr::Constant(Constant::Bool(true))]));
        rule.body.premises.push(Premise::Test(test));
    }
    Some(rule)
}

/// For the least or the greatest value, the function that keeps the worse of two.
fn cap_of(join: &str) -> Option<&'static str> {
    match join {
        "fn:min" => Some("fn:max"),
        "fn:max" => Some("fn:min"),
        _ => None,
    }
}

impl Survey {
    /// Follows the values of the recursive premises through a rule. None, if one goes where it must not.
    fn follow(&mut self, own: &[Relation], join: &str, rule: &Rule) -> Option<()> {
        let is_lattice = |relation: usize| own.get(relation).is_some_and(|it| it.shape != Shape::Set);
        let recursive = rule.body.atoms().filter(|atom| is_lattice(atom.relation.index()));
        // Each variable that has such a value, with the premises that it comes from.
        let mut values: Vec<(Var, Vec<usize>)> = Vec::new();
        let mut count = 0;
        for atom in recursive {
            match atom.terms.last()? {
                Term::Constant(_) => return None,
                term => values.extend(term.var().map(|var| (var, vec![count]))),
            }
            count += 1;
        }
        let stored = values.len();
        let sources = |values: &[(Var, Vec<usize>)], vars: &[Var]| {
            Vec::from_iter(values.iter().filter(|it| vars.contains(&it.0)).flat_map(|it| it.1.clone()))
        };
        let mut others =
            Vec::from_iter(rule.body.premises.iter().filter(|it| !matches!(it, Premise::Atom(_))));
        while let Some(place) = others.iter().position(|it| is_next(it, &others, &values)) {
            let premise = others.remove(place);
            let is_value = |var: Var| values.iter().any(|it| it.0 == var);
            match premise {
                Premise::Bind(var, expr) => {
                    self.check_value(expr, join, &is_value)?;
                    values.push((*var, sources(&values, &inputs_of(premise))));
                }
                Premise::Test(test) => check_test(test, join, &is_value)?,
                _ => return None,
            }
        }
        // A value that is bound twice, or that another atom has, is compared for equality.
        let is_value = |var: &Var| values.iter().any(|it| it.0 == *var);
        let bindings = rule
            .body
            .atoms()
            .flat_map(|atom| atom.vars())
            .chain(rule.body.premises.iter().filter_map(Premise::target));
        let distinct =
            (0..values.len()).all(|place| values[..place].iter().all(|it| it.0 != values[place].0));
        let keys = &rule.head.terms[..own[rule.head.relation.index()].key_count()];
        let is_in_key = keys.iter().filter_map(Term::var).any(|var| is_value(&var));
        let is_left_over = others.iter().any(|premise| inputs_of(premise).iter().any(is_value));
        let result = Vec::from_iter(rule.head.terms[keys.len()..].iter().filter_map(Term::var));
        let reaching = sources(&values, &result);
        self.has_loose_ends |= stored < count || !(0..count).all(|premise| reaching.contains(&premise));
        (distinct && bindings.filter(is_value).count() == values.len() && !is_in_key && !is_left_over)
            .then_some(())
    }

    /// Whether the expression never gets worse as values get better.
    fn check_value(&mut self, expr: &Expr, join: &str, is_value: &dyn Fn(Var) -> bool) -> Option<()> {
        let has_value = |expr: &Expr| has_value(expr, is_value);
        if !has_value(expr) || matches!(expr, Expr::Var(_)) {
            return Some(());
        }
        let Expr::Call { function, arguments, .. } = expr else { return None };
        let cap = cap_of(join)?;
        match (function.as_str(), &arguments[..]) {
            ("fn:plus" | "fn:float:plus", _) => self.has_arithmetic = true,
            ("fn:minus" | "fn:float:minus", [_, amount]) if !has_value(amount) => self.has_arithmetic = true,
            ("fn:mult" | "fn:float:mult", [_, _]) if join == "fn:max" => {
                self.has_arithmetic = true;
                self.factors.extend_from_slice(arguments);
            }
            (function, [_, _]) if function == cap => self.has_caps = true,
            _ => return None,
        }
        arguments.iter().try_for_each(|argument| self.check_value(argument, join, is_value))
    }
}

/// Whether the premise uses a value, and waits for none that one of the `others` computes.
fn is_next(premise: &Premise, others: &[&Premise], values: &[(Var, Vec<usize>)]) -> bool {
    let uses_value =
        |premise: &Premise| inputs_of(premise).iter().any(|var| values.iter().any(|it| it.0 == *var));
    let inputs = inputs_of(premise);
    let is_awaited =
        |other: &&Premise| other.target().is_some_and(|var| inputs.contains(&var)) && uses_value(other);
    uses_value(premise) && !others.iter().any(is_awaited)
}

/// Whether a test that passes still does as values get better.
fn check_test(test: &Expr, join: &str, is_value: &dyn Fn(Var) -> bool) -> Option<()> {
    let Expr::Compare { comparison, operands, .. } = test else { return None };
    let (value, comparison, limit) = match &**operands {
        [value, limit] if has_value(value, is_value) => (value, *comparison, limit),
        [limit, value] => (value, comparison.mirrored(), limit),
    };
    let is_kept = matches!(
        (join, comparison),
        ("fn:min", Comparison::Less | Comparison::LessOrEqual)
            | ("fn:max", Comparison::Greater | Comparison::GreaterOrEqual)
    );
    (is_kept && matches!(value, Expr::Var(_)) && !has_value(limit, is_value)).then_some(())
}

fn has_value(expr: &Expr, is_value: &dyn Fn(Var) -> bool) -> bool {
    let mut has_value = false;
    crate::plan::each_variable(expr, &mut |var| has_value |= is_value(var));
    has_value
}
