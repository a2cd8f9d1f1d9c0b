//! Puts a clash of types into words, with a way to end it.

use bgl_base::{Diagnostic, Lint};
use bgl_ir::{Constant, Sorts};

use super::{Clash, Effect, Known, Origin};

/// The sorts that a column of a file has only if a bound says so, each with the type to write.
const DECLARABLE: [(Sorts, &str); 6] = [
    (Sorts::BOOL, "/bool"),
    (Sorts::TIME, "/time"),
    (Sorts::DURATION, "/duration"),
    (Sorts::NAME, "/name"),
    (Sorts::FLOAT, "/float64"),
    (Sorts::STRING, "/string"),
];

impl Clash<'_> {
    pub fn warning(&self) -> Diagnostic {
        let [own, other] = self.sides;
        let first = match (self.variable, own.origin) {
            (Some(name), Origin::Column(..)) => {
                format!("`{name}` is from {}, which {}", own.subject(), own.predicate())
            }
            (Some(name), _) => format!("`{name}` {}", own.predicate()),
            (None, _) => format!("{} {}", own.subject(), own.predicate()),
        };
        let effect = match self.effect {
            Effect::NeverMatches => "this never matches",
            Effect::AlwaysHolds => "this always holds",
            Effect::Unordered => "they have no order",
        };
        let message = format!("{first}, but {} {}, so {effect}", other.subject(), other.predicate());
        Diagnostic::warning(Lint::TypeMismatch, self.span, message).with_hint(self.hint())
    }

    fn hint(&self) -> String {
        let [own, other] = self.sides;
        let either =
            |find: fn(Known<'_>, Known<'_>) -> Option<String>| find(own, other).or_else(|| find(other, own));
        let fixes: Vec<String> =
            either(retyped_column).into_iter().chain(either(rewritten_constant)).collect();
        if !fixes.is_empty() {
            fixes.join("; or ")
        } else if (own.sorts | other.sorts).meets(Sorts::NODE) {
            "a node is not its id: write `Label[Id]` to get one from the other".to_owned()
        } else if own.sorts.meets(Sorts::NUMBER) && other.sorts.meets(Sorts::NUMBER) {
            "an integer is never the same as a float; use two variables, and compare them with `==`"
                .to_owned()
        } else {
            "check the order of the arguments, or convert one side with a function".to_owned()
        }
    }
}

impl Known<'_> {
    fn subject(self) -> String {
        match self.origin {
            Origin::Column(it, place) if it.is_declared => {
                format!("column `{}` of `{}`", it.columns[place].name, it.name)
            }
            Origin::Column(it, place) => format!("argument {} of `{}`", place + 1, it.name),
            Origin::Constant(value) => format!("`{value}`"),
            Origin::Other => "this value".to_owned(),
        }
    }

    fn predicate(self) -> String {
        let nouns = self.sorts.nouns();
        match self.origin {
            Origin::Column(it, place) if let Some(bound) = &it.columns[place].bound => {
                format!("takes `{bound}`")
            }
            Origin::Column(..) => format!("has only {}s", Vec::from_iter(nouns).join("s and ")),
            _ if self.sorts == Sorts::INT => "is an integer".to_owned(),
            _ => format!("is a {}", Vec::from_iter(nouns).join(" or a ")),
        }
    }
}

/// The bound that would make a column of data hold what `wanted` is.
fn retyped_column(column: Known<'_>, wanted: Known<'_>) -> Option<String> {
    let Origin::Column(predicate, place) = column.origin else { return None };
    let is_guessed = predicate.is_open && predicate.columns[place].bound.is_none();
    let is_convertible = |sort: Sorts| match sort {
        Sorts::FLOAT => column.sorts == Sorts::INT,
        Sorts::STRING => column.sorts.meets(Sorts::NUMBER),
        _ => column.sorts == Sorts::STRING,
    };
    let (_, kind) = DECLARABLE
        .iter()
        .find(|&&(sort, _)| is_guessed && wanted.sorts.meets(sort) && is_convertible(sort))?;
    Some(format!("give {} the type `{kind}` in a `bound`", column.subject()))
}

/// The constant as a value of the sorts that `wanted` has.
fn rewritten_constant(constant: Known<'_>, wanted: Known<'_>) -> Option<String> {
    let Origin::Constant(value) = constant.origin else { return None };
    let wants = |sorts| wanted.sorts.meets(sorts);
    let written = match value {
        Constant::Int(number) if wants(Sorts::FLOAT) => format!("{number}.0"),
        Constant::Float(number) if wants(Sorts::INT) && number.fract() == 0.0 => format!("{:.0}", number.0),
        Constant::String(text) if wants(Sorts::NUMBER) && text.parse::<f64>().is_ok() => text.to_string(),
        Constant::String(text) if wants(Sorts::TIME) && bgl_base::parse_time(text).is_ok() => {
            text.to_string()
        }
        Constant::String(text) if wants(Sorts::DURATION) && bgl_base::parse_duration(text).is_ok() => {
            text.to_string()
        }
        Constant::String(text) if wants(Sorts::NAME | Sorts::BOOL) && is_name(text) => {
            format!("/{}", text.trim_start_matches('/'))
        }
        Constant::Int(_) | Constant::Float(_) | Constant::Bool(_) | Constant::Name(_)
            if wants(Sorts::STRING) =>
        {
            format!("\"{}\"", value.to_string().trim_start_matches('/'))
        }
        _ => return None,
    };
    Some(format!("write `{written}`"))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|letter| letter.is_alphanumeric() || "/_-".contains(letter))
}
