//! Programs as the oracle sees them, and their text.

use std::fmt::{self, Display, Formatter};

/// An integer, or a string that sorts as its number does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Int(i64),
    Text(u32),
}

pub type Row = Vec<Value>;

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
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Atom,
    /// The premises in an order that can be run, each with a number that decides its place in the text.
    pub body: Vec<(Premise, usize)>,
    pub grouping: Option<Grouping>,
}

#[derive(Clone, Debug)]
pub enum Premise {
    Atom(Atom),
    /// Its unbound variables mean "for no value".
    Negated(Atom),
    Compare(Term, &'static str, Term),
    /// Binds the variable, or tests it.
    Equate(usize, Term),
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Plus,
    Minus,
    Mult,
    Div,
    Mod,
    Min,
    Max,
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
    Sum(usize),
    Min(usize),
    Max(usize),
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

/// Declares and queries every relation, so that none is unknown and all are compared.
impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (number, relation) in self.relations.iter().enumerate() {
            let atom = format!("r{number}({})", variables(0..relation.arity));
            write!(out, "Decl {atom}")?;
            if let Some((value, join)) = relation.lattice {
                let keys = variables((0..relation.arity).filter(|&column| column != value));
                write!(out, " descr [fundep([{keys}], [V{value}]), merge([V{value}], \"{join}\")]")?;
            }
            write!(out, ". {atom}?")?;
            relation.facts.iter().try_for_each(|fact| write!(out, " r{number}({}).", listed(fact)))?;
            writeln!(out)?;
        }
        self.layers.iter().flatten().try_for_each(|rule| writeln!(out, "{rule}"))
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut body: Vec<_> = self.body.iter().collect();
        body.sort_by_key(|(_, place)| place);
        write!(out, "{} :- {}", self.head, listed(body.iter().map(|(premise, _)| premise)))?;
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
            Term::Call(function, arguments) => write!(out, "{function}({})", listed(arguments.iter())),
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(number) => write!(out, "{number}"),
            Value::Text(number) => write!(out, "\"s{number:07}\""),
        }
    }
}

impl Display for Function {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "fn:{}", format!("{self:?}").to_lowercase())
    }
}

impl Display for Reducer {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Reducer::Count => write!(out, "fn:count()"),
            Reducer::Sum(var) => write!(out, "fn:sum(V{var})"),
            Reducer::Min(var) => write!(out, "fn:min(V{var})"),
            Reducer::Max(var) => write!(out, "fn:max(V{var})"),
        }
    }
}
