//! Programs as the oracle sees them, and their text.

use std::fmt::{self, Display, Formatter};

use super::value::{Function, Row, Value};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub relations: Vec<Relation>,
    /// A rule negates and aggregates only the relations of earlier layers.
    pub layers: Vec<Vec<Rule>>,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub arity: usize,
    /// The merged column, and [`Function::Min`] or [`Function::Max`].
    pub lattice: Option<(usize, Function)>,
    pub facts: Vec<Row>,
    /// Whether the program has a query for it. The engine may free the others early, or never compute them.
    pub is_asked: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Atom,
    /// The alternatives that `;` joins.
    pub bodies: Vec<Body>,
    pub grouping: Option<Grouping>,
}

/// The premises in an order that can be run, each with a number that decides its place in the text.
pub type Body = Vec<(Premise, usize)>;

#[derive(Clone, Debug)]
pub enum Premise {
    Atom(Atom),
    /// Its unbound variables mean "for no value".
    Negated(Atom),
    Compare(Term, &'static str, Term),
    /// Binds the variable, or tests it.
    Equate(usize, Term),
    /// Alternatives in parentheses. Of their new variables, the rest of the rule has only the one that is given.
    Group(Vec<Vec<Premise>>, Option<usize>),
    NegatedGroup(Vec<Vec<Premise>>),
    /// Binds the variable to a count or a sum over a body in braces.
    Aggregate(usize, Reducer, Vec<Premise>),
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub relation: usize,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Term {
    Var(usize),
    Constant(Value),
    Wildcard,
    Call(Function, Box<[Term; 2]>),
}

#[derive(Clone, Debug)]
pub struct Grouping {
    pub keys: Vec<usize>,
    /// The variable that each `let` binds.
    pub lets: Vec<(usize, Reducer)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Reducer {
    Count,
    CountDistinct(usize),
    Sum(usize),
    Min(usize),
    Max(usize),
}

impl Rule {
    /// The relation of each atom that is not negated.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        self.bodies.iter().flatten().filter_map(|(premise, _)| match premise {
            Premise::Atom(atom) => Some(atom.relation),
            _ => None,
        })
    }
}

impl Function {
    pub fn of(self, left: Term, right: Term) -> Term {
        Term::Call(self, Box::new([left, right]))
    }
}

pub fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn variables(numbers: impl IntoIterator<Item = usize>) -> String {
    listed(numbers.into_iter().map(Term::Var))
}

fn either(alternatives: &[Vec<Premise>]) -> String {
    alternatives.iter().map(listed).collect::<Vec<_>>().join("; ")
}

pub fn stated(predicate: &str, rows: &[Row]) -> String {
    rows.iter().map(|row| format!(" {predicate}({}).", listed(row))).collect()
}

impl Program {
    pub fn has_rules(&self, relation: usize) -> bool {
        self.layers.iter().flatten().any(|rule| rule.head.relation == relation)
    }

    /// Declares every relation, so that none is unknown. `supply` gives the facts of those that have no rules.
    pub fn text(&self, mut supply: impl FnMut(&str, &[Row]) -> String) -> String {
        let mut text = String::new();
        for (number, relation) in self.relations.iter().enumerate() {
            let name = format!("r{number}");
            let atom = format!("{name}({})", variables(0..relation.arity));
            let descr = relation.lattice.map_or(String::new(), |(value, join)| {
                let keys = variables((0..relation.arity).filter(|&column| column != value));
                format!(" descr [fundep([{keys}], [V{value}]), merge([V{value}], \"{join}\")]")
            });
            let query = if relation.is_asked { format!(" {atom}?") } else { String::new() };
            let facts = if self.has_rules(number) {
                stated(&name, &relation.facts)
            } else {
                supply(&name, &relation.facts)
            };
            text += &format!("Decl {atom}{descr}.{query}{facts}\n");
        }
        self.layers.iter().flatten().fold(text, |text, rule| text + &format!("{rule}\n"))
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let written = |body: &Body| {
            let mut body: Vec<_> = body.iter().collect();
            body.sort_by_key(|(_, place)| place);
            listed(body.iter().map(|(premise, _)| premise))
        };
        write!(out, "{} :- {}", self.head, self.bodies.iter().map(written).collect::<Vec<_>>().join("; "))?;
        if let Some(Grouping { keys, lets }) = &self.grouping {
            write!(out, " |> do fn:group_by({})", variables(keys.iter().copied()))?;
            lets.iter().try_for_each(|(var, reducer)| write!(out, ", let V{var} = {reducer}"))?;
        }
        write!(out, ".")
    }
}

impl Display for Premise {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Premise::Atom(atom) => write!(out, "{atom}"),
            Premise::Negated(atom) => write!(out, "!{atom}"),
            Premise::Compare(left, operator, right) => write!(out, "{left} {operator} {right}"),
            Premise::Equate(var, term) => write!(out, "V{var} = {term}"),
            Premise::Group(alternatives, _) => write!(out, "({})", either(alternatives)),
            Premise::NegatedGroup(alternatives) => write!(out, "!({})", either(alternatives)),
            Premise::Aggregate(var, reducer, body) => {
                write!(out, "V{var} = {reducer} {{ {} }}", listed(body))
            }
        }
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "r{}({})", self.relation, listed(&self.terms))
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Term::Var(var) => write!(out, "V{var}"),
            Term::Constant(value) => write!(out, "{value}"),
            Term::Wildcard => write!(out, "_"),
            Term::Call(function, arguments) => {
                let [left, right] = arguments.each_ref().map(Term::to_string);
                // About half of the calls that have an infix form are written in it.
                let is_infix = left.bytes().chain(right.bytes()).fold(0, |all, byte| all ^ byte) % 2 == 0;
                match function {
                    Function::Plus if is_infix => write!(out, "({left} + {right})"),
                    Function::Minus if is_infix => write!(out, "({left} - {right})"),
                    Function::Mult if is_infix => write!(out, "({left} * {right})"),
                    _ => write!(out, "{function}({left}, {right})"),
                }
            }
        }
    }
}

impl Display for Reducer {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Reducer::Count => write!(out, "fn:count()"),
            Reducer::CountDistinct(var) => write!(out, "fn:count_distinct(V{var})"),
            Reducer::Sum(var) => write!(out, "fn:sum(V{var})"),
            Reducer::Min(var) => write!(out, "fn:min(V{var})"),
            Reducer::Max(var) => write!(out, "fn:max(V{var})"),
        }
    }
}
