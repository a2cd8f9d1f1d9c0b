use bgl_base::FileId;
use bgl_ir::{Premise, Program, Signature};
use bgl_lower::{Options, compile};

use super::*;

/// Relations that all have the same profile.
struct World<'a> {
    program: &'a Program,
    delta: RelationId,
    profile: fn(usize) -> Profile,
}

struct NoFunctions;

impl Catalog for NoFunctions {
    fn function(&self, _: &str) -> Option<&Signature> {
        None
    }

    fn reducer(&self, _: &str) -> Option<&Signature> {
        None
    }

    fn names(&self) -> Vec<&str> {
        Vec::new()
    }
}

impl Statistics for World<'_> {
    fn profile(&self, source: Source) -> Profile {
        let relation = if let Source::Full(relation) = source { relation } else { self.delta };
        (self.profile)(self.program[relation].columns.len())
    }
}

/// 100,000 rows over 5,000 values, in every layout.
fn even(arity: usize) -> Profile {
    let layout = |column| Layout {
        set_column: Some(column),
        keys: 5e3,
        regrouped: 0.0,
        indexed: 0.0,
        has_false_repeats: false,
    };
    let layouts = (0..arity).map(layout).collect();
    Profile {
        rows: 1e5,
        distinct: vec![5e3; arity],
        skew: vec![1.0; arity],
        layouts,
        is_stable: true,
        has_intervals: false,
    }
}

/// Two or three rows for most values and a great many for one, as a file gives them.
fn with_a_hub(arity: usize) -> Profile {
    let flat = Layout { set_column: None, keys: 5e4, regrouped: 0.0, indexed: 5e4, has_false_repeats: true };
    let view = |column| Layout {
        set_column: Some(column),
        keys: 2e4,
        regrouped: 5e4,
        indexed: 2e4,
        has_false_repeats: false,
    };
    let layouts = [flat].into_iter().chain((0..arity).map(view)).collect();
    Profile {
        rows: 5e4,
        distinct: vec![2e4; arity],
        skew: vec![3e3; arity],
        layouts,
        is_stable: true,
        has_intervals: false,
    }
}

fn lowered(text: &str) -> Program {
    let (file, _) = bgl_lang::parse(FileId(0), &format!("Decl e(A, B). Decl f(A, B). {text}"));
    std::sync::Arc::unwrap_or_clone(compile(&[file], &Options::default(), &NoFunctions).unwrap().compiled.ir)
}

fn outline(text: &str) -> String {
    outline_for(even, text)
}

/// The plan of the last rule, by the kinds of its steps. If it is recursive, it reads a delta.
fn outline_for(profile: fn(usize) -> Profile, text: &str) -> String {
    let program = lowered(text);
    let rule = program.rules.last().unwrap();
    let relation = rule.head.relation;
    let head = &rule.head.terms;
    let delta = rule
        .body
        .premises
        .iter()
        .position(|premise| matches!(premise, Premise::Atom(atom) if atom.relation == relation));
    let stratum = program.strata.iter().find(|stratum| stratum.relations.contains(&relation)).unwrap();
    let goal = Goal::Set { head, set_column: delta.map(|_| carried_column(&program, stratum, relation)) };
    let request = Request {
        body: &rule.body,
        variable_count: rule.variables.iter().len(),
        delta,
        surrounding: None,
        is_nested: false,
        goal,
    };
    let plan = plan(&request, &World { program: &program, delta: relation, profile }, &NoFunctions).unwrap();
    let name = |held: &Held| rule.variables.name(held.var);
    let step = |step: &Step<'_>| match &step.operation {
        Operation::Scan(Scan { tail: Tail::Hold(held), .. }) => format!("hold {}", name(held)),
        Operation::Scan(Scan { tail: Tail::Narrow(held), .. }) => format!("narrow {}", name(held)),
        Operation::Subtract(_, held) => format!("subtract {}", name(held)),
        Operation::Expand(held) => format!("each {}", name(held)),
        _ => "other".to_owned(),
    };
    let pipeline = |pipeline: &Pipeline<'_>| {
        let steps: Vec<String> = pipeline.steps.iter().map(step).collect();
        format!("{} => {}", steps.join(", "), pipeline.carried.as_ref().map_or("rows", name))
    };
    plan.pipelines.iter().map(pipeline).collect::<Vec<_>>().join("; ")
}

fn slicings(text: &str) -> Vec<Vec<usize>> {
    let program = lowered(text);
    slice_columns(&program, program.strata.iter().find(|stratum| stratum.recursive).unwrap())
}

#[test]
fn a_carried_variable_is_never_expanded_in_any_order_of_premises() {
    for body in ["p(X, Y), e(Y, Z)", "e(Y, Z), p(X, Y)"] {
        assert_eq!(
            outline(&format!("p(X, Y) :- e(X, Y). p(X, Z) :- {body}.")),
            "hold X, hold Z, each Z => X"
        );
    }
}

#[test]
fn a_negation_of_a_carried_variable_is_a_difference() {
    let plan = outline("p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), e(Y, Z), !f(X, Z).");
    assert_eq!(plan, "hold X, hold Z, each Z, subtract X => X");
}

#[test]
fn a_cycle_is_closed_by_an_intersection() {
    let plan = outline("t(A, B, C) :- e(A, B), e(B, C), e(A, C).");
    assert_eq!((plan.matches("narrow").count(), plan.matches("each").count()), (1, 1), "{plan}");
}

#[test]
fn hubs_make_intersections_worthwhile_in_a_sparse_graph() {
    let clique = "k(A, B, C, D) :- e(A, B), e(B, C), e(A, C), e(A, D), e(B, D), e(C, D).";
    let intersections = |profile| outline_for(profile, clique).matches("narrow").count();
    let without_hubs = |arity| Profile { skew: vec![1.0; arity], ..with_a_hub(arity) };
    assert!(intersections(with_a_hub) > intersections(without_hubs));
}

#[test]
fn a_dead_variable_is_projected_away_between_joins() {
    let plan = outline("s(X, Y) :- e(X, Y). s(X, Y) :- s(A, B), e(A, X), e(B, Y).");
    assert_eq!(plan.matches("=>").count(), 2, "{plan}");
}

#[test]
fn a_recursion_is_sliced_only_by_a_column_that_every_rule_keeps() {
    assert_eq!(slicings("p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), e(Y, Z)."), [[0]]);
    assert_eq!(
        slicings("p(X, Y) :- e(X, Y). q(Z, X) :- p(X, Y), e(Y, Z). p(X, Y) :- q(Y, X).")
            .concat()
            .iter()
            .sum::<usize>(),
        1
    );
    assert!(slicings("p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), p(Y, Z).").is_empty());
    assert!(slicings("p(X, Y) :- e(X, Y). p(Y, X) :- p(X, Y).").is_empty());
}
