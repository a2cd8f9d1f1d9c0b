//! Reads the rules of a shape. The syntax is the engine's, cut down to what the naive evaluator knows.
//!
//! A blank line ends a layer. A name gives away the rest: the last column of `min_…` or `max_…` is merged, and
//! `…_so_far` is not asked for.

use crate::oracle::dice::Dice;
use crate::oracle::program::{Atom, Body, Grouping, Premise, Program, Reducer, Relation, Rule, Term};
use crate::oracle::value::{Function, Value};

const OPERATORS: [&str; 6] = ["!=", "==", "<", "<=", ">", ">="];

/// A program with its premises in random order and no facts, and the name of each relation.
pub fn program(text: &str, dice: &mut Dice) -> (Program, Vec<String>) {
    let mut parser =
        Parser { dice, tokens: Vec::new(), variables: Vec::new(), names: Vec::new(), relations: Vec::new() };
    let layer = |layer: &str| layer.split_terminator('.').map(|rule| parser.rule(rule)).collect();
    let layers = text.trim().split("\n\n").map(layer).collect();
    (Program { relations: parser.relations, layers }, parser.names)
}

struct Parser<'a> {
    dice: &'a mut Dice,
    /// What is left of the rule at hand, in reverse.
    tokens: Vec<String>,
    variables: Vec<String>,
    names: Vec<String>,
    relations: Vec<Relation>,
}

impl Parser<'_> {
    fn rule(&mut self, text: &str) -> Rule {
        let spaced = ["(", ")", ",", ";"]
            .iter()
            .fold(text.to_owned(), |text, mark| text.replace(mark, &format!(" {mark} ")));
        self.tokens = spaced.split_whitespace().rev().map(str::to_owned).collect();
        self.variables.clear();
        let head = self.atom();
        self.relations[head.relation].is_asked = !self.names[head.relation].ends_with("_so_far");
        self.expect(":-");
        let bodies = self.list(";", Self::body);
        let grouping = self.takes("|>").then(|| self.grouping());
        assert!(self.tokens.is_empty(), "cannot read all of {text}");
        Rule { head, bodies, grouping }
    }

    fn body(&mut self) -> Body {
        self.list(",", |parser| (parser.premise(), parser.dice.below(100)))
    }

    fn premise(&mut self) -> Premise {
        match self.tokens.last().unwrap().chars().next().unwrap() {
            '!' => Premise::Negated(self.atom()),
            'a'..='z' => Premise::Atom(self.atom()),
            _ => {
                let var = self.variable();
                if self.takes("=") {
                    return Premise::Equate(var, self.term());
                }
                let operator = OPERATORS.into_iter().find(|operator| self.takes(operator)).unwrap();
                Premise::Compare(Term::Var(var), operator, self.term())
            }
        }
    }

    fn atom(&mut self) -> Atom {
        let name = self.next().replace('!', "");
        let terms = self.arguments(Self::term);
        let relation = number(&mut self.names, &name);
        if relation == self.relations.len() {
            let joins = [("min_", Function::Min), ("max_", Function::Max)];
            let lattice =
                joins.iter().find(|join| name.starts_with(join.0)).map(|join| (terms.len() - 1, join.1));
            self.relations.push(Relation { arity: terms.len(), lattice, facts: Vec::new(), is_asked: false });
        }
        Atom { relation, terms }
    }

    fn term(&mut self) -> Term {
        if let Some(function) = Function::ALL.into_iter().find(|function| self.takes(&function.to_string())) {
            return Term::Call(function, self.arguments(Self::term).try_into().unwrap());
        }
        match self.next() {
            word if word == "_" => Term::Wildcard,
            word if let Ok(number) = word.parse() => Term::Constant(Value::Int(number)),
            word => Term::Var(number(&mut self.variables, &word)),
        }
    }

    fn grouping(&mut self) -> Grouping {
        self.expect("do fn:group_by");
        let keys = self.arguments(Self::variable);
        self.expect(",");
        Grouping { keys, lets: self.list(",", Self::reduction) }
    }

    fn reduction(&mut self) -> (usize, Reducer) {
        self.expect("let");
        let result = self.variable();
        self.expect("=");
        let reducer = match (self.next().as_str(), &self.arguments(Self::variable)[..]) {
            ("fn:count", []) => Reducer::Count,
            ("fn:count_distinct", &[var]) => Reducer::CountDistinct(var),
            ("fn:sum", &[var]) => Reducer::Sum(var),
            ("fn:min", &[var]) => Reducer::Min(var),
            ("fn:max", &[var]) => Reducer::Max(var),
            (name, _) => panic!("`{name}` is not a reducer"),
        };
        (result, reducer)
    }

    fn variable(&mut self) -> usize {
        let name = self.next();
        number(&mut self.variables, &name)
    }

    fn arguments<T>(&mut self, item: fn(&mut Self) -> T) -> Vec<T> {
        self.expect("(");
        let items = if self.tokens.last().unwrap() == ")" { Vec::new() } else { self.list(",", item) };
        self.expect(")");
        items
    }

    fn list<T>(&mut self, separator: &str, item: fn(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.takes(separator) {
            items.push(item(self));
        }
        items
    }

    fn next(&mut self) -> String {
        self.tokens.pop().unwrap()
    }

    fn takes(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    fn expect(&mut self, tokens: &str) {
        tokens.split(' ').for_each(|token| assert_eq!(self.next(), token));
    }
}

/// The place of a name in a list, which gains it if it is new.
fn number(names: &mut Vec<String>, name: &str) -> usize {
    names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}
