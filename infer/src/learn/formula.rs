//! Probabilities that are computed from weights, and their derivatives.

use std::fmt::Write;

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Unary {
    Negate,
    Sigmoid,
    Exp,
    Ln,
    Sqrt,
    Abs,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

/// Its operands are earlier nodes, by their places.
#[derive(Clone, Copy, Debug)]
enum Node {
    Weight(usize),
    Input(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// An expression over weights, and over inputs that differ from one grounding to the next. The last node is its value.
#[derive(Debug, Default)]
pub struct Formula(Vec<Node>);

const UNARY: [(&str, Unary); 6] = [
    ("fn:minus", Unary::Negate),
    ("fn:sigmoid", Unary::Sigmoid),
    ("fn:exp", Unary::Exp),
    ("fn:ln", Unary::Ln),
    ("fn:sqrt", Unary::Sqrt),
    ("fn:abs", Unary::Abs),
];
const BINARY: [(&str, Binary); 7] = [
    ("fn:plus", Binary::Add),
    ("fn:minus", Binary::Subtract),
    ("fn:mult", Binary::Multiply),
    ("fn:float_div", Binary::Divide),
    ("fn:pow", Binary::Power),
    ("fn:min", Binary::Min),
    ("fn:max", Binary::Max),
];

impl Unary {
    /// Its value and its derivative.
    fn at(self, x: f64) -> [f64; 2] {
        match self {
            Unary::Negate => [-x, -1.0],
            Unary::Sigmoid => {
                let small = libm::exp(-x.abs());
                [if x >= 0.0 { 1.0 } else { small } / (1.0 + small), small / (1.0 + small).powi(2)]
            }
            Unary::Exp => [libm::exp(x); 2],
            Unary::Ln => [libm::log(x), 1.0 / x],
            Unary::Sqrt => [x.sqrt(), 0.5 / x.sqrt()],
            Unary::Abs => [x.abs(), x.signum()],
        }
    }
}

impl Binary {
    /// Its value and its two derivatives.
    fn at(self, x: f64, y: f64) -> [f64; 3] {
        match self {
            Binary::Add => [x + y, 1.0, 1.0],
            Binary::Subtract => [x - y, 1.0, -1.0],
            Binary::Multiply => [x * y, y, x],
            Binary::Divide => [x / y, 1.0 / y, -x / (y * y)],
            Binary::Power => {
                let power = libm::pow(x, y);
                [power, y * libm::pow(x, y - 1.0), if power == 0.0 { 0.0 } else { power * libm::log(x) }]
            }
            Binary::Min | Binary::Max if (x <= y) == (self == Binary::Min) => [x, 1.0, 0.0],
            Binary::Min | Binary::Max => [y, 0.0, 1.0],
        }
    }
}

impl Formula {
    /// Adds the parameter with this number, and gives its node.
    pub fn weight(&mut self, parameter: usize) -> usize {
        self.push(Node::Weight(parameter))
    }

    /// The same for the input at this place.
    pub fn input(&mut self, place: usize) -> usize {
        self.push(Node::Input(place))
    }

    /// The same for a call, if the function is known. One of two arguments is folded over any number.
    pub fn call(&mut self, function: &str, operands: &[usize]) -> Option<usize> {
        let (&first, rest) = operands.split_first()?;
        if let Some(&(_, unary)) = UNARY.iter().find(|(name, _)| *name == function && rest.is_empty()) {
            return Some(self.push(Node::Unary(unary, first)));
        }
        let &(_, binary) = BINARY.iter().find(|(name, _)| *name == function)?;
        Some(rest.iter().fold(first, |left, &right| self.push(Node::Binary(binary, left, right))))
    }

    fn push(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    /// For each node, its value and its derivative in each operand.
    fn forwards(&self, inputs: &[f64], parameters: &[f64]) -> Vec<[f64; 3]> {
        let mut nodes = Vec::<[f64; 3]>::with_capacity(self.0.len());
        for &node in &self.0 {
            nodes.push(match node {
                Node::Weight(number) => [parameters[number], 0.0, 0.0],
                Node::Input(place) => [inputs[place], 0.0, 0.0],
                Node::Unary(unary, operand) => {
                    let [value, slope] = unary.at(nodes[operand][0]);
                    [value, slope, 0.0]
                }
                Node::Binary(binary, left, right) => binary.at(nodes[left][0], nodes[right][0]),
            });
        }
        nodes
    }

    pub(super) fn value(&self, inputs: &[f64], parameters: &[f64]) -> f64 {
        self.forwards(inputs, parameters).last().map_or(0.0, |node| node[0])
    }

    /// Visits each weight with the derivative in it.
    pub(super) fn each_slope(&self, inputs: &[f64], parameters: &[f64], mut visit: impl FnMut(usize, f64)) {
        let nodes = self.forwards(inputs, parameters);
        // It is a tree, so each node is the operand of one other.
        let mut slopes = vec![1.0; nodes.len()];
        for (place, &node) in self.0.iter().enumerate().rev() {
            let [_, first, second] = nodes[place].map(|it| it * slopes[place]);
            match node {
                Node::Weight(number) if slopes[place].is_finite() => visit(number, slopes[place]),
                Node::Weight(_) | Node::Input(_) => {}
                Node::Unary(_, operand) => slopes[operand] = first,
                Node::Binary(_, left, right) => (slopes[left], slopes[right]) = (first, second),
            }
        }
    }

    /// As a program would write it, with each number to four significant digits.
    pub(super) fn text(&self, inputs: &[f64], parameters: &[f64]) -> String {
        let mut texts = Vec::<(String, u8)>::new();
        let short = |number: f64| (format!("{number:.3e}").parse().unwrap_or(number).to_string(), u8::MAX);
        for &node in &self.0 {
            texts.push(match node {
                Node::Weight(number) => short(parameters[number]),
                Node::Input(place) => short(inputs[place]),
                Node::Unary(unary, operand) => call_text(&UNARY, unary, &[&texts[operand].0]),
                Node::Binary(binary, left, right) => {
                    let operator = [Binary::Add, Binary::Subtract, Binary::Multiply, Binary::Divide];
                    match operator.iter().position(|&it| it == binary) {
                        Some(place) => operator_text(place, [&texts[left], &texts[right]]),
                        None => call_text(&BINARY, binary, &[&texts[left].0, &texts[right].0]),
                    }
                }
            });
        }
        texts.pop().unwrap_or_default().0
    }
}

/// A text comes with how tightly it binds.
fn call_text<T: PartialEq>(names: &[(&str, T)], function: T, operands: &[&str]) -> (String, u8) {
    let name = names.iter().find(|(_, other)| *other == function).map_or("", |(name, _)| name);
    (format!("{name}({})", operands.join(", ")), u8::MAX)
}

fn operator_text(place: usize, operands: [&(String, u8); 2]) -> (String, u8) {
    let own = place as u8 / 2;
    let mut text = String::new();
    for ((operand, binding), (least, after)) in
        operands.into_iter().zip([(own, [" + ", " - ", " * ", " / "][place]), (own + 1, "")])
    {
        _ = if *binding < least {
            write!(text, "({operand}){after}")
        } else {
            write!(text, "{operand}{after}")
        };
    }
    (text, own)
}
