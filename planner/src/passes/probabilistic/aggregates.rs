//! Aggregates of uncertain facts, which become uncertain facts themselves: one for each value that a group can take.
//!
//! ```text
//! Before: size(K -> fn:count) :- lit(K, T).
//! After:  members(K, [T]) :- lit(K, T).   outcomes(K -> bg:outcomes) :- members(K, Id).
//!         size(K, N) :- outcomes(K, Group, All), [N] in All, Total = bg:total(…, Group, [N]).
//! ```
//!
//! A rule that reads such a cell in braces becomes two, one for a group that has rows and one for a group that has none.

use std::collections::BTreeSet;

use bgl_ir::uncertainty::UNCERTAIN_REDUCERS;
use bgl_ir::{
    Atom, Body, Constant, Expr, Merge, Premise, Program, Reduction, Relation, RelationId, Rule, Shape, Term,
    Var, Variables, intrinsics,
};

use crate::passes::magic_sets::UnlessGiven;
use crate::passes::probabilistic::list;

/// Whether it is an aggregate that can read uncertain facts.
pub(super) fn is_supported(relation: &Relation) -> bool {
    let Shape::Keyed { merge: Merge::Reduce(reductions), .. } = &relation.shape else { return false };
    reductions.iter().all(|it| UNCERTAIN_REDUCERS.contains(&it.reducer.as_str())) && relation.facts.is_empty()
}

/// Whether it lists the values that the groups of such an aggregate can take.
pub(super) fn lists_outcomes(relation: &Relation) -> bool {
    relation.reductions().iter().any(|it| it.reducer == intrinsics::OUTCOMES)
}

/// Rewrites each aggregate that is marked as uncertain, and the rules that read it.
pub(super) fn rewrite(program: &mut Program, unless_given: &mut UnlessGiven) {
    let is_aggregate = |id: &RelationId| program[*id].is_uncertain && program[*id].shape != Shape::Set;
    let aggregates = BTreeSet::from_iter(program.relation_ids().filter(is_aggregate));
    let mut place = 0;
    while place < program.rules.len() && !aggregates.is_empty() {
        match split_on_cell(&mut program.rules[place], &aggregates) {
            Some(for_no_rows) => {
                let errors = unless_given.get(&place).cloned();
                unless_given.extend(errors.map(|errors| (program.rules.len(), errors)));
                program.rules.push(for_no_rows);
            }
            None => place += 1,
        }
    }
    aggregates.into_iter().for_each(|aggregate| add_outcomes(program, aggregate));
}

/// Has the rule join the first such cell that it reads, and gives the rule for a group that has none.
fn split_on_cell(rule: &mut Rule, aggregates: &BTreeSet<RelationId>) -> Option<Rule> {
    let Rule { body, variables, .. } = rule;
    let mut found = None;
    body.for_each_expr_mut(&mut |expr| {
        if let Expr::Cell { relation, keys, .. } = expr
            && aggregates.contains(relation)
            && found.is_none()
        {
            let value = variables.hidden("Aggregate");
            found = Some((
                Atom { relation: *relation, terms: keys.iter().filter_map(crate::plan::as_term).collect() },
                value,
            ));
            *expr = Expr::Var(value);
        }
    });
    let (keys, value) = found?;
    let ending = |term: Term| Atom { terms: keys.terms.iter().cloned().chain([term]).collect(), ..keys };
    let mut for_no_rows = rule.clone();
    for_no_rows.body.premises.push(Premise::Absent(ending(Term::Any)));
    for_no_rows.body.premises.push(Premise::Bind(value, Expr::Constant(Constant::Null)));
    rule.body.premises.push(Premise::Atom(ending(Term::Var(value))));
    Some(for_no_rows)
}

fn add_outcomes(program: &mut Program, aggregate: RelationId) {
    let old = program[aggregate].clone();
    let Relation { name, columns, span, .. } = &old;
    let keys = old.key_count();
    let inputs = (keys..old.head_width()).map(|place| format!("Input{place}"));
    let member_columns =
        Vec::from_iter(columns[..keys].iter().cloned().chain(inputs).chain(["Id".to_owned()]));
    let members = Relation::new(format!("{name}.members"), member_columns.clone(), Shape::Set, *span);
    let members = program.add_relation(Relation { is_uncertain: true, ..members });
    let mut label = String::new();
    for (number, rule) in program.rules.iter_mut().filter(|rule| rule.head.relation == aggregate).enumerate()
    {
        rule.head.relation = members;
        identify_rows(rule, number);
        label.clone_from(&rule.label);
    }

    let form = |it: &Reduction| {
        Constant::List([Constant::string(&it.reducer), Constant::Int(it.inputs as i64)].into())
    };
    let reduction = Reduction {
        reducer: intrinsics::OUTCOMES.to_owned(),
        parameters: vec![
            Constant::Int(keys as i64),
            Constant::List(old.reductions().iter().map(form).collect()),
        ],
        inputs: member_columns.len(),
        outputs: 2,
    };
    let outcome_columns =
        columns[..keys].iter().cloned().chain(["Group", "Outcomes"].map(String::from)).collect();
    let shape = Shape::Keyed { keys, merge: Merge::Reduce(vec![reduction]) };
    let outcomes =
        program.add_relation(Relation::new(format!("{name}.outcomes"), outcome_columns, shape, *span));
    let atom = |relation, vars: &[&[Var]]| Atom {
        relation,
        terms: vars.concat().into_iter().map(Term::Var).collect(),
    };
    let mut add_rule = |variables, head, premises| {
        let body = Body { premises, ordered: false };
        program.rules.push(Rule { label: label.clone(), span: *span, variables, head, body, written: None });
    };

    let mut variables = Variables::default();
    let row = Vec::from_iter(member_columns.iter().map(|column| variables.hidden(column)));
    add_rule(variables, atom(outcomes, &[&row[..keys], &row]), vec![Premise::Atom(atom(members, &[&row]))]);

    let mut variables = Variables::default();
    let row = Vec::from_iter(columns.iter().map(|column| variables.hidden(column)));
    let [group, all, outcome, total] =
        ["Group", "Outcomes", "Outcome", "Total"].map(|it| variables.hidden(it));
    let mut premises = vec![
        Premise::Atom(atom(outcomes, &[&row[..keys], &[group, all]])),
        Premise::Each(outcome, Expr::Var(all)),
    ];
    for (place, &result) in (0..).zip(&row[keys..]) {
        let operands = vec![Expr::Var(outcome), Expr::Constant(Constant::Int(place))];
        premises.push(Premise::Bind(result, Expr::call("fn:list:get", operands, *span)));
    }
    // Grounding fills in the name of the members.
    let operands = vec![Expr::Constant(Constant::Null), Expr::Var(group), Expr::Var(outcome)];
    premises.push(Premise::Bind(total, Expr::call(intrinsics::TOTAL, operands, *span)));
    add_rule(variables, atom(aggregate, &[&row]), premises);
    program[aggregate] = Relation { shape: Shape::Set, subquery: None, ..old };
}

/// Ends the head with what tells each solution of the body from every other, as each counts once.
fn identify_rows(rule: &mut Rule, number: usize) {
    let mut vars = BTreeSet::new();
    for premise in &mut rule.body.premises {
        match premise {
            Premise::Atom(atom) => {
                let wildcards = atom.terms.iter_mut().filter(|term| **term == Term::Any);
                wildcards.for_each(|term| *term = Term::Var(rule.variables.hidden("_")));
                vars.extend(atom.vars());
            }
            Premise::Each(var, _) => _ = vars.insert(*var),
            _ => {}
        }
    }
    let id = rule.variables.hidden("Id");
    let parts = vars.into_iter().map(Expr::Var).chain([Expr::Constant(Constant::Int(number as i64))]);
    rule.body.premises.push(Premise::Bind(id, list(parts, rule.span)));
    rule.head.terms.push(Term::Var(id));
}
