//! The relations that hold probabilities.

use bgl_base::Span;
use bgl_ir::uncertainty::Grounding;
use bgl_ir::{
    Atom, Constant, ESTIMATES, Merge, Program, Query, Relation, RelationId, Rule, Shape, Term, intrinsics,
};

use crate::passes::probabilistic::inference::{self, Inference, Shared};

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
        shared: &Shared,
        is_query: bool,
        explains: bool,
    ) -> Grounding {
        let Relation { name, columns, .. } = &program[self.asked];
        let names = [&self.text].into_iter().chain(columns).map(|name| Constant::string(name));
        let parameters = [Constant::Bool(is_query)].into_iter().chain(names).collect();
        let title = (format!("{name}.inference"), self.label(), program[self.chances].span);
        let mut inference = Inference::new(program, shared, intrinsics::INFER, parameters, title);
        if explains {
            inference.keep_rows();
        }
        inference.add_given();
        inference.list("asked", self.asked, None);
        inference.add_derivations();

        let (mut rule, answers) = inference.reading(inference.result);
        let grounding = Grounding { chances: self.chances, asked: self.asked, rows: inference.rows };
        let answer = inference::each(&mut rule, &answers[0], "Answer");
        let columns = program[self.chances].columns.iter().enumerate();
        let terms =
            columns.map(|(place, column)| inference::item(&mut rule, &answer, place, column)).collect();
        program.rules.push(Rule { head: Atom { relation: self.chances, terms }, ..rule });
        grounding
    }

    fn label(&self) -> String {
        format!("the probability of `{}`", self.text)
    }

    /// A rule that copies a relation to itself, and its variables.
    pub(super) fn reading(&self, program: &Program, relation: RelationId) -> (Rule, Vec<Term>) {
        inference::reading(program, relation, &self.label(), program[self.chances].span)
    }
}
