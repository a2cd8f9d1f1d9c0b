//! Prolog's operators, and ProbLog's `::` and `<-`. The higher a priority, the more loosely it binds.

pub(super) const CLAUSE: u16 = 1200;

/// Which operand may have the operator's own priority.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grouping {
    Left,
    Right,
    Neither,
}

pub(super) fn infix(name: &str) -> Option<(u16, Grouping)> {
    Some(match name {
        ":-" | "<-" | "-->" => (CLAUSE, Grouping::Neither),
        ";" => (1100, Grouping::Right),
        "->" | "*->" => (1050, Grouping::Right),
        "," => (1000, Grouping::Right),
        "::" => (1000, Grouping::Neither),
        "=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=" | "=.." | "is" | "=:=" | "=\\=" | "<"
        | ">" | "=<" | ">=" | "=@=" | "\\=@=" | "=>" => (700, Grouping::Neither),
        ":" => (600, Grouping::Right),
        "+" | "-" | "/\\" | "\\/" | "xor" => (500, Grouping::Left),
        "*" | "/" | "//" | "mod" | "rem" | "div" | "<<" | ">>" => (400, Grouping::Left),
        "**" => (200, Grouping::Neither),
        "^" => (200, Grouping::Right),
        _ => return None,
    })
}

/// The highest priority that its operand may have.
pub(super) fn prefix(name: &str) -> Option<u16> {
    match name {
        ":-" | "?-" => Some(CLAUSE - 1),
        "\\+" | "not" => Some(900),
        "-" | "+" | "\\" => Some(200),
        _ => None,
    }
}
