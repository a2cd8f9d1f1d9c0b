//! The IR as text, for `bgl explain`.

mod scope;

use std::fmt::{self, Display, Formatter};

use hashbrown::HashMap;

use crate::{
    Action, Call, Callee, Constraint, Filter, Fold, Merge, Program, Reduction, Relation, RelationId, Rule,
    Shape, SortKey, Stratum,
};
use scope::Scope;

/// Shows the parts of one program. Making one takes time in proportion to the number of relations.
pub struct Printer<'a> {
    program: &'a Program,
    names: Vec<String>,
}

impl<'a> Printer<'a> {
    /// A printer for the program's rules, and for folds over its relations.
    pub fn new(program: &'a Program) -> Self {
        Printer { program, names: distinct(program.relations.iter().map(Relation::full_name)) }
    }

    /// The relation's name, numbered if an earlier relation has the same one.
    pub fn name(&self, relation: RelationId) -> &str {
        &self.names[relation.index()]
    }

    /// One line, such as `path(X, Z) :- path(X, Y), edge(Y, Z).`
    pub fn rule(&self, rule: &Rule) -> String {
        let scope = Scope::new(self, &rule.variables);
        format!("{}{}.", scope.atom(&rule.head), scope.condition(&rule.body))
    }

    /// A line for the visit, and an indented line for each action. Each line ends in a line feed.
    pub fn fold(&self, fold: &Fold) -> String {
        let scope = Scope::new(self, &fold.variables);
        let width = self.program[fold.matches].columns.len();
        let columns: Vec<&str> = fold.variables.iter().take(width).map(|var| scope.var(var)).collect();
        let mut text = format!("for each {}({})", self.name(fold.matches), columns.join(", "));
        if !fold.order.is_empty() {
            let key = |key: &SortKey| {
                format!("{}{}", columns[key.column], if key.descending { " descending" } else { "" })
            };
            text += &format!(" by {}", listed(fold.order.iter().map(key)));
        }
        text += if fold.until_fixpoint { ", until a fixpoint:\n" } else { ":\n" };
        self.actions(&scope, &fold.actions, "  ", &mut text);
        text
    }

    fn actions(&self, scope: &Scope<'_>, actions: &[Action], indent: &str, text: &mut String) {
        for action in actions {
            *text += indent;
            match action {
                Action::Let(var, value) => {
                    *text += &format!("let {} = {}\n", scope.var(*var), scope.expr(value))
                }
                Action::Write(write) => {
                    let keys = scope.exprs(&write.keys);
                    let values = scope.exprs(&write.values);
                    let name = self.name(write.relation);
                    let condition = scope.condition(&write.body);
                    *text += &format!("set {name}[{keys}] = ({values}){condition}\n");
                }
                Action::Once(actions) => {
                    *text += "once:\n";
                    self.actions(scope, actions, &format!("{indent}  "), text);
                }
            }
        }
    }

    /// All that decides a stratum's contents, but for its facts and the contents of what it reads.
    pub fn definition(&self, stratum: &Stratum) -> String {
        let relations = stratum.relations.iter().map(|&relation| self.shape(relation));
        joined(relations.chain(stratum.rules.iter().map(|&rule| self.rule(&self.program.rules[rule]))), "\n")
    }

    fn declaration(&self, id: RelationId) -> String {
        match (self.shape(id), self.program[id].facts.len()) {
            (text, 0) => text,
            (text, 1) => format!("{text}, with 1 fact"),
            (text, count) => format!("{text}, with {count} facts"),
        }
    }

    /// The relation's shape, name and columns, with `->` after a key.
    fn shape(&self, id: RelationId) -> String {
        let relation = &self.program[id];
        let name = self.name(id);
        let (keys, values) = relation.columns.split_at(relation.key_count());
        let keys = keys.join(", ");
        let values = values.join(", ");
        let keyed = format!("{name}({keys}{}-> {values})", if keys.is_empty() { "" } else { " " });
        let text = match &relation.shape {
            Shape::Set => format!("set {name}({keys})"),
            Shape::Bag => format!("bag {name}({keys})"),
            Shape::Keyed { merge: Merge::Unique, .. } => format!("map {keyed}"),
            Shape::Keyed { merge: Merge::Lattice(join), .. } => format!("lattice {keyed} by {join}"),
            Shape::Keyed { merge: Merge::Routine(routine), .. } => {
                format!("lattice {keyed} by {}", self.name(self.program.routines[*routine].answers))
            }
            Shape::Keyed { merge: Merge::Intervals, .. } => format!("intervals {keyed}"),
            Shape::Keyed { merge: Merge::Reduce(reductions), .. } => {
                format!("reduce {keyed} by {}", listed(reductions.iter().map(reducer)))
            }
            Shape::Keyed { merge: Merge::Window(reduction), .. } => {
                format!("window {keyed} by {}", reducer(reduction))
            }
        };
        let text = self.program.iterated(id).iter().fold(text, |text, part| {
            let last = self.name(part.last);
            let next = self.name(part.next);
            format!("{text}, from {last}, updated by {next} until within {:?}", part.tolerance)
        });
        let constraint = relation.constraint.iter().map(|constraint| self.constraint(relation, constraint));
        let limit = relation.size_limit.map(|limit| format!("until it has {limit} rows"));
        let call = relation.call.iter().map(|call| self.call(relation, call));
        listed([text].into_iter().chain(constraint).chain(limit).chain(call))
    }

    fn constraint(&self, relation: &Relation, constraint: &Constraint) -> String {
        match constraint {
            Constraint::Choice(domains) => {
                let names = |domain: &Vec<usize>| listed(domain.iter().map(|&it| &relation.columns[it]));
                listed(domains.iter().map(|domain| format!("one row for each ({})", names(domain))))
            }
            Constraint::Subsumption(subsumed) => format!("without {}", self.name(*subsumed)),
            Constraint::Classes => "by union-find".to_owned(),
        }
    }

    fn call(&self, relation: &Relation, call: &Call) -> String {
        let asked = self.name(call.asked);
        match &call.callee {
            Callee::Routine(routine) => {
                format!("from {} for each {asked}", self.name(self.program.routines[*routine].answers))
            }
            Callee::Source { filters, .. } => {
                let filter = |Filter { column, comparison, value }: &Filter| {
                    format!(", with {}{}{value}", relation.columns[*column], scope::operator(*comparison))
                };
                format!("from its source for each {asked}{}", joined(filters.iter().map(filter), ""))
            }
        }
    }

    /// Of the chosen strata, the relations that have no rules, and then the others in the order that they are computed.
    pub fn strata(&self, is_chosen: impl Fn(&Stratum) -> bool) -> impl Display {
        let is_input = |stratum: &&Stratum| {
            let first = &self.program[stratum.relations[0]];
            stratum.rules.is_empty() && first.call.is_none() && first.iteration.is_none()
        };
        let chosen = self.program.strata.iter().filter(|stratum| is_chosen(stratum));
        let (inputs, derived): (Vec<_>, Vec<_>) = chosen.partition(is_input);
        fmt::from_fn(move |out| {
            if !inputs.is_empty() {
                writeln!(out, "inputs")?;
            }
            for &relation in inputs.iter().flat_map(|stratum| &stratum.relations) {
                writeln!(out, "  {}", self.declaration(relation))?;
            }
            for (number, stratum) in (1..).zip(&derived) {
                if number > 1 || !inputs.is_empty() {
                    writeln!(out)?;
                }
                self.stratum(number, stratum, out)?;
            }
            Ok(())
        })
    }

    fn stratum(&self, number: usize, stratum: &Stratum, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "stratum {number}{}", if stratum.recursive { " (recursive)" } else { "" })?;
        for &relation in &stratum.relations {
            writeln!(out, "  {}", self.declaration(relation))?;
        }
        let mut label = "";
        for rule in stratum.rules.iter().map(|&rule| &self.program.rules[rule]) {
            if rule.label != label {
                label = &rule.label;
                writeln!(out, "  # {label}")?;
            }
            writeln!(out, "  {}", self.rule(rule))?;
        }
        Ok(())
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Printer::new(self).strata(|_| true).fmt(out)
    }
}

/// A reducer with its parameters, if it has any.
fn reducer(reduction: &Reduction) -> String {
    match &reduction.parameters[..] {
        [] => reduction.reducer.clone(),
        parameters => format!("{}<{}>", reduction.reducer, listed(parameters)),
    }
}

fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    joined(items, ", ")
}

fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// The names, with `'2`, `'3` and so on after those that repeat.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let number = |name: &'a str| match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
        1 => name.to_owned(),
        count => format!("{name}'{count}"),
    };
    names.map(number).collect()
}
