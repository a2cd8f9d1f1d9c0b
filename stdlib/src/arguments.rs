//! Reads a built-in's arguments by type, with the same messages and the same rule for null everywhere.

use std::fmt::Display;

use bgl_eval::{CallError, Interner, Registry, Value};
use bgl_ir::{Form, Part, Signature, Time};

use crate::faults::wrong_type;

/// Why a built-in has no result of its own.
pub(crate) enum Stop {
    /// It found null where it takes another type. A function then gives null, and a predicate is false.
    Missing,
    Failed(CallError),
}

impl Stop {
    /// What a function that stops so gives.
    pub fn result(self) -> Result<Value, CallError> {
        match self {
            Stop::Missing => Ok(Value::Null),
            Stop::Failed(error) => Err(error),
        }
    }
}

impl From<CallError> for Stop {
    fn from(error: CallError) -> Self {
        Stop::Failed(error)
    }
}

pub(crate) type Outcome<T = Value> = Result<T, Stop>;

/// Enters a function.
pub(crate) fn add_function(
    registry: &mut Registry,
    name: &'static str,
    signature: Signature,
    function: impl Fn(Arguments) -> Outcome + Send + Sync + 'static,
) {
    registry.add_function(name, signature, move |values, interner| {
        function(Arguments { name, values, interner }).or_else(Stop::result)
    });
}

/// Enters a predicate.
pub(crate) fn add_test(
    registry: &mut Registry,
    name: &'static str,
    signature: Signature,
    test: impl Fn(Arguments) -> Outcome<bool> + Send + Sync + 'static,
) {
    add_function(registry, name, signature, move |arguments| match test(arguments) {
        Err(Stop::Missing) => Ok(Value::Bool(false)),
        decided => decided.map(Value::Bool),
    });
}

/// Enters the function that gives a predicate's argument at `place` from its first `inputs` arguments. It gives
/// null where `part` finds none.
pub(crate) fn add_part(
    registry: &mut Registry,
    name: &'static str,
    place: usize,
    inputs: usize,
    part: impl Fn(Arguments) -> Option<Value> + Send + Sync + 'static,
) -> Part {
    let signature = Signature::exactly(inputs).total();
    add_function(registry, name, signature, move |arguments| part(arguments).ok_or(Stop::Missing));
    Part { argument: place, function: Some(name), inputs: (0..inputs).collect(), is_list: false }
}

/// One call. There are as many values as the signature allows.
#[derive(Clone, Copy)]
pub(crate) struct Arguments<'a> {
    pub name: &'static str,
    pub values: &'a [Value],
    pub interner: &'a Interner,
}

impl<'a> Arguments<'a> {
    pub fn integer(self, place: usize) -> Outcome<i64> {
        match self.values[place] {
            Value::Int(integer) => Ok(integer),
            _ => Err(self.mismatch(place, "an integer")),
        }
    }

    pub fn number(self, place: usize) -> Outcome<f64> {
        self.values[place].as_f64().ok_or_else(|| self.mismatch(place, "a number"))
    }

    pub fn string(self, place: usize) -> Outcome<&'a str> {
        self.as_string(place).ok_or_else(|| self.mismatch(place, "a string"))
    }

    pub fn as_string(self, place: usize) -> Option<&'a str> {
        if let Value::String(text) = self.values[place] { Some(self.interner.text(text)) } else { None }
    }

    /// A name's text, with its slash.
    pub fn name(self, place: usize) -> Outcome<&'a str> {
        self.as_name(place).ok_or_else(|| self.mismatch(place, "a name"))
    }

    /// To clauses, null and the booleans are names like any other.
    pub fn as_name(self, place: usize) -> Option<&'a str> {
        match self.values[place] {
            Value::Name(name) => Some(self.interner.text(name)),
            Value::Bool(truth) => Some(if truth { "/true" } else { "/false" }),
            Value::Null => Some("/null"),
            _ => None,
        }
    }

    pub fn list(self, place: usize) -> Outcome<&'a [Value]> {
        self.as_list(place).ok_or_else(|| self.mismatch(place, "a list"))
    }

    pub fn as_list(self, place: usize) -> Option<&'a [Value]> {
        if let Value::List(list) = self.values[place] { Some(self.interner.items(list)) } else { None }
    }

    pub fn compound(self, place: usize, form: Form) -> Outcome<&'a [Value]> {
        self.as_compound(place, form).ok_or_else(|| self.mismatch(place, form.type_name()))
    }

    pub fn as_compound(self, place: usize, form: Form) -> Option<&'a [Value]> {
        match self.values[place] {
            Value::Compound(found, id) if found == form => Some(self.interner.items(id)),
            _ => None,
        }
    }

    /// A time, which may be an open end.
    pub fn time(self, place: usize) -> Outcome<i64> {
        match self.values[place] {
            Value::Time(nanos) => Ok(nanos),
            _ => Err(self.mismatch(place, "a time")),
        }
    }

    /// A time that is not an open end.
    pub fn date(self, place: usize) -> Outcome<i64> {
        self.closed(self.time(place)?)
    }

    pub fn closed(self, time: i64) -> Outcome<i64> {
        if !Time(time).is_open() {
            return Ok(time);
        }
        let end = if Time(time) == Time::END { "end" } else { "start" };
        let message = format!("`{}` needs a date, but was given the open {end} of an interval", self.name);
        Err(CallError::new(message).with_hint("rule it out first by comparing it with a date").into())
    }

    pub fn duration(self, place: usize) -> Outcome<i64> {
        match self.values[place] {
            Value::Duration(nanos) => Ok(nanos),
            _ => Err(self.mismatch(place, "a duration")),
        }
    }

    /// What goes with the name at `place`, which must be one of `choices`.
    pub fn choice<T: Copy>(self, place: usize, choices: &[(&str, T)]) -> Outcome<T> {
        let given = self.as_name(place);
        let chosen = choices.iter().find(|(name, _)| Some(*name) == given);
        chosen.map(|&(_, choice)| choice).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
            self.failure(format_args!("takes one of {}, not {}", names.join(", "), self.shown(place)))
        })
    }

    pub fn shown(self, place: usize) -> impl Display {
        self.interner.abridge(self.values[place])
    }

    /// Stops at an argument that is not `wanted`.
    #[cold]
    pub fn mismatch(self, place: usize, wanted: &str) -> Stop {
        match (self.values[place], self.values.len()) {
            (Value::Null, _) => Stop::Missing,
            (found, 1) => wrong_type(self.name, wanted, found, self.interner).into(),
            (found, _) => {
                let wanted = format!("{wanted} as argument {}", place + 1);
                wrong_type(self.name, &wanted, found, self.interner).into()
            }
        }
    }

    /// Fails with a sentence whose subject is the built-in.
    #[cold]
    pub fn failure(self, rest: impl Display) -> Stop {
        CallError::new(format!("`{}` {rest}", self.name)).into()
    }

    /// Fails at a string that is not in the form that `hint` shows.
    #[cold]
    pub fn unreadable(self, place: usize, wanted: &str, hint: &str) -> Stop {
        let message = format!("`{}` cannot read {} as {wanted}", self.name, self.shown(place));
        CallError::new(message).with_hint(hint).into()
    }
}
