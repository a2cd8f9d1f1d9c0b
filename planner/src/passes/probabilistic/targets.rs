//! The relations that hold probabilities.

use bgl_base::Span;
use bgl_ir::{
    Atom, Body, Constant, ESTIMATES, Expr, Merge, Premise, Program, Query, Reduction, Relation, RelationId,
    Rule, Shape, Term, Variables, intrinsics,
};

use crate::passes::probabilistic::derivations::{self, Derivations};

/// An uncertain relation whose probabilities are wanted.
pub struct Target {
    asked: RelationId,
    /// Has the [`ESTIMATES`] of each of its facts whose probability is not 0.
    pub chances: RelationId,
    /// What messages call it.
    text: String,
}

impl Target {
    /// Adds the relation for the probabilities of `asked`. Its rules come later.
    pub fn new(program: &mut Program, asked: RelationId, text: String, span: Span) -> Self {
        let Relation { name, columns, .. } = &program[asked];
        let shape = Shape::Keyed { keys: columns.len(), merge: Merge::Unique };
        let columns = columns.iter().cloned().chain(ESTIMATES.map(String::from)).collect();
        Target {
            asked,
            chances: program.add_relation(Relation::new(format!("{name}.chances"), columns, shape, span)),
            text,
        }
    }

    /// Points the query at the probabilities of its facts and, if it has wildcards, at those of its rows too.
    pub(super) fn take_over(query: &mut Query, program: &mut Program) -> Vec<Target> {
        let mut targets = vec![Target::new(program, query.relation, query.text.clone(), query.span)];
        if program[query.relation].columns.len() > query.columns.len() {
            let rows = Relation::new(
                format!("{}.rows", query.predicate),
                query.columns.clone(),
                Shape::Set,
                query.span,
            );
            let rows = program.add_relation(Relation { is_uncertain: true, ..rows });
            let (mut rule, mut terms) = targets[0].reading(program, query.relation);
            terms.truncate(query.columns.len());
            rule.head = Atom { relation: rows, terms };
            program.rules.push(rule);
            query.projection =
                Some(targets.push_mut(Target::new(program, rows, query.text.clone(), query.span)).chances);
        }
        query.relation = targets[0].chances;
        query.is_uncertain = true;
        targets
    }

    /// Adds the rules of its chances. Only a query has a use for intervals and advice.
    pub(super) fn fill(
        &self,
        program: &mut Program,
        derivations: &Derivations,
        given: &[(RelationId, String)],
        is_query: bool,
    ) {
        let span = program[self.chances].span;
        let columns = program[self.asked].columns.clone();
        let names = [&self.text].into_iter().chain(&columns).map(|name| Constant::string(name));
        let parameters = [Constant::Bool(is_query)].into_iter().chain(names).collect();
        let infer = Reduction {
            reducer: intrinsics::INFER.to_owned(),
            parameters,
            inputs: 1 + derivations::COLUMNS.len(),
            outputs: 1,
        };
        let shape = Shape::Keyed { keys: 0, merge: Merge::Reduce(vec![infer]) };
        let mut inference = Relation::new(
            format!("{}.inference", program[self.asked].name),
            vec!["Answers".to_owned()],
            shape,
            span,
        );
        for (place, (relation, text)) in (0..).zip(given) {
            let fact = Constant::List([derivations.name(*relation)].into());
            inference.facts.push([
                Constant::string("given"),
                fact,
                Constant::Int(place),
                Constant::string(text),
                Constant::Null,
            ]);
        }
        let inference = program.add_relation(inference);
        let row = |role: &str, rest: Vec<Term>| {
            let terms = [Term::Constant(Constant::string(role))].into_iter().chain(rest).collect();
            Atom { relation: inference, terms }
        };

        for instances in derivations.behind(given.iter().map(|&(relation, _)| relation).chain([self.asked])) {
            let (rule, terms) = self.reading(program, instances);
            program.rules.push(Rule { head: row("derived", terms), ..rule });
        }
        let (mut rule, _) = self.reading(program, self.asked);
        let fact = rule.variables.hidden("Fact");
        rule.body.premises.push(Premise::Bind(fact, derivations.fact(&rule.head, span)));
        let rest = [Term::Var(fact)].into_iter().chain(vec![Term::Constant(Constant::Null); 3]).collect();
        program.rules.push(Rule { head: row("asked", rest), ..rule });
        self.unpack(program, inference);
    }

    /// Adds the rule that makes a row of each item of the reducer's list.
    fn unpack(&self, program: &mut Program, inference: RelationId) {
        let (mut rule, answers) = self.reading(program, inference);
        let answer = rule.variables.hidden("Answer");
        let mut terms = Vec::new();
        rule.body.premises.extend(Expr::of_term(&answers[0]).map(|answers| Premise::Each(answer, answers)));
        for (place, column) in (0..).zip(&program[self.chances].columns) {
            let var = rule.variables.hidden(column);
            let operands = vec![Expr::Var(answer), Expr::Constant(Constant::Int(place))];
            rule.body.premises.push(Premise::Bind(var, Expr::call("fn:list:get", operands, rule.span)));
            terms.push(Term::Var(var));
        }
        program.rules.push(Rule { head: Atom { relation: self.chances, terms }, ..rule });
    }

    /// A rule that copies a relation to itself, and its variables.
    pub(super) fn reading(&self, program: &Program, relation: RelationId) -> (Rule, Vec<Term>) {
        let mut variables = Variables::default();
        let terms: Vec<Term> =
            program[relation].columns.iter().map(|name| Term::Var(variables.hidden(name))).collect();
        let head = Atom { relation, terms: terms.clone() };
        let body = Body { premises: vec![Premise::Atom(head.clone())], ordered: false };
        let label = format!("the probability of `{}`", self.text);
        let span = program[self.chances].span;
        (Rule { label, span, variables, head, body, written: None }, terms)
    }
}
