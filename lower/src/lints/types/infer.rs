//! Takes sorts through the rules to a fixpoint, and finds where they clash.

use std::collections::BTreeMap;

use bgl_base::Diagnostic;
use bgl_ir::Sorts;
use bgl_lang::ast::CompareOp;

use super::{Atom, Clash, Conjunction, Constraints, Effect, Form, Known, Operand, Origin, Signature};
use crate::lints::TableSummary;

/// By predicate, what each column may hold.
type Contents = [Vec<Sorts>];

impl Constraints {
    /// A warning for each clash, when the predicates have these tables.
    pub fn mismatches(&self, tables: &BTreeMap<String, TableSummary>) -> Vec<Diagnostic> {
        let mut contents: Vec<Vec<Sorts>> =
            self.predicates.iter().map(|it| it.given(tables.get(&it.name))).collect();
        self.propagate(&mut contents);
        let clashes =
            self.conjunctions.iter().flat_map(|it| Typing::of(it, &self.predicates, &contents).clashes);
        clashes.map(|clash| clash.warning()).collect()
    }

    fn propagate(&self, contents: &mut Contents) {
        let mut readers = vec![Vec::new(); contents.len()];
        let mut waiting = Vec::new();
        for (number, conjunction) in
            self.conjunctions.iter().enumerate().filter(|(_, it)| !it.heads.is_empty())
        {
            conjunction.atoms.iter().for_each(|atom| readers[atom.predicate].push(number));
            waiting.push(number);
        }
        while let Some(number) = waiting.pop() {
            let conjunction = &self.conjunctions[number];
            let typing = Typing::of(conjunction, &self.predicates, contents);
            let sorts_of =
                |head: &Atom| Vec::from_iter(head.operands.iter().map(|it| typing.known(it).sorts));
            let rows: Vec<Vec<Sorts>> = conjunction.heads.iter().map(sorts_of).collect();
            for (head, row) in conjunction.heads.iter().zip(rows) {
                let columns =
                    contents[head.predicate].iter_mut().zip(&self.predicates[head.predicate].columns);
                for ((held, column), sorts) in columns.zip(row) {
                    if column.bound.is_none() && *held | sorts != *held {
                        *held = *held | sorts;
                        waiting.extend(&readers[head.predicate]);
                    }
                }
            }
        }
    }
}

impl Signature {
    /// What its columns hold before any rule has run.
    fn given(&self, table: Option<&TableSummary>) -> Vec<Sorts> {
        let sorts = |(place, column): (usize, &super::Column)| match (&column.bound, table) {
            (Some(bound), _) => bound.sorts(),
            (None, Some(table)) => column.stated | table.sorts.get(place).copied().unwrap_or_default(),
            (None, None) if self.is_open => Sorts::ANY,
            (None, None) => column.stated,
        };
        self.columns.iter().enumerate().map(sorts).collect()
    }
}

/// The sorts of the variables of one conjunction.
struct Typing<'a> {
    conjunction: &'a Conjunction,
    variables: Vec<Known<'a>>,
    clashes: Vec<Clash<'a>>,
}

impl<'a> Typing<'a> {
    fn of(conjunction: &'a Conjunction, predicates: &'a [Signature], contents: &Contents) -> Self {
        let unknown = Known { sorts: Sorts::ANY, origin: Origin::Other };
        let variables = vec![unknown; conjunction.variables.len()];
        let mut typing = Typing { conjunction, variables, clashes: Vec::new() };
        let columns = |atom: &'a Atom| {
            let column = move |(place, operand)| {
                let origin = Origin::Column(&predicates[atom.predicate], place);
                (operand, Known { sorts: contents[atom.predicate][place], origin })
            };
            atom.operands.iter().enumerate().map(column)
        };
        for (operand, column) in conjunction.atoms.iter().flat_map(columns) {
            typing.test(operand, column, Effect::NeverMatches);
            typing.narrow(operand, column);
        }
        for (left, _, right) in conjunction.comparisons.iter().filter(|(_, op, _)| *op == CompareOp::Unify) {
            typing.compare(left, CompareOp::Unify, right);
            typing.narrow(left, typing.known(right));
            typing.narrow(right, typing.known(left));
        }
        for (left, op, right) in conjunction.comparisons.iter().filter(|(_, op, _)| *op != CompareOp::Unify) {
            typing.compare(left, *op, right);
        }
        for (operand, column) in conjunction.negations.iter().flat_map(columns) {
            typing.test(operand, column, Effect::AlwaysHolds);
        }
        typing
    }

    fn known(&self, operand: &'a Operand) -> Known<'a> {
        match &operand.form {
            &Form::Variable(number) => self.variables[number],
            Form::Constant(value) => Known { sorts: Sorts::of(value), origin: Origin::Constant(value) },
            &Form::Other(sorts) => Known { sorts, origin: Origin::Other },
        }
    }

    /// Leaves a variable only the sorts that it shares with `other`.
    fn narrow(&mut self, operand: &Operand, other: Known<'a>) {
        let Form::Variable(number) = operand.form else { return };
        let own = &mut self.variables[number];
        let sorts = own.sorts & other.sorts;
        if sorts != own.sorts {
            *own = Known { sorts, origin: other.origin };
        }
    }

    fn compare(&mut self, left: &'a Operand, op: CompareOp, right: &'a Operand) {
        // The warning points at the constant, if there is one.
        let [own, other] =
            if matches!(right.form, Form::Variable(_)) { [left, right] } else { [right, left] };
        let other = self.known(other);
        let are_numbers = self.known(own).sorts.meets(Sorts::NUMBER) && other.sorts.meets(Sorts::NUMBER);
        match op {
            CompareOp::Unify => self.test(own, other, Effect::NeverMatches),
            CompareOp::Ne => self.test(own, other, Effect::AlwaysHolds),
            // The others go by a number's size, whatever its sort.
            _ if are_numbers => {}
            CompareOp::Eq => self.test(own, other, Effect::NeverMatches),
            _ => self.test(own, other, Effect::Unordered),
        }
    }

    /// Notes a clash if the operand is never the same as `other`. What has no values clashes with nothing.
    fn test(&mut self, operand: &'a Operand, other: Known<'a>, effect: Effect) {
        let own = self.known(operand);
        let is_clash = match (&operand.form, other.origin) {
            (Form::Constant(value), Origin::Column(predicate, place))
                if let Some(bound) = &predicate.columns[place].bound
                    && !matches!(effect, Effect::Unordered) =>
            {
                !bound.admits(value)
            }
            // Two constants that are compared are plain to see.
            (Form::Constant(_), Origin::Constant(_)) => false,
            _ => own.sorts != Sorts::NONE && other.sorts != Sorts::NONE && !own.sorts.meets(other.sorts),
        };
        if is_clash {
            let variable = match operand.form {
                Form::Variable(number) => Some(&self.conjunction.variables[number]),
                _ => None,
            };
            self.clashes.push(Clash { sides: [own, other], variable, effect, span: operand.span });
        }
    }
}
