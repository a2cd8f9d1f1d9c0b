//! Enters extensions in a registry, behind checks that keep their faults out of the evaluator.

use std::panic::{self, AssertUnwindSafe};

use bgl_base::panic_message;
use bgl_eval::{CallError, Interner, Reducer, Registry, Value as Interned};
use bgl_ir::{Catalog, GraphFunction, Signature};
use bgl_lang::block_functions::is_block_function;
use bgl_lower::TRANSFORMS;

use super::{Extension, Extensions, Function};
use crate::value::well_formed;
use crate::{Diagnostic, Error, Fallible, Value};

impl Extensions {
    pub(crate) fn register(&self, registry: &mut Registry) -> Result<(), Error> {
        for (name, extension) in &self.0 {
            registry.withdraw(name);
            if let Some(fault) = misnomer(name, extension, registry) {
                return Err(Error::Program(vec![Diagnostic::error(format!(
                    "`{name}` cannot be registered: {fault}"
                ))]));
            }
            registry.may_be_slow = true;
            let guarded = |function: &Function| Guarded { name: name.clone(), function: function.clone() };
            let mut add = |signature, guarded: Guarded| {
                registry.add_function(name, signature, move |arguments, interner| {
                    guarded.call(arguments, interner)
                });
            };
            match extension {
                Extension::Function(arity, function) => add(Signature::exactly(*arity), guarded(function)),
                Extension::Lattice(join) => add(Signature::exactly(2).lattice(), guarded(join)),
                Extension::Reducer(reduce) => {
                    let reducer = guarded(reduce);
                    registry.add_reducer(name, Signature::exactly(1), move |_, _| Ok(reducer.clone()));
                }
                Extension::Metric(parameters, _) => {
                    let metric = GraphFunction { is_transform: false, parameters: parameters.clone() };
                    registry.add_graph_function(name, metric);
                }
                // `Transforms::declare` enters these.
                Extension::Transform(..) => {}
            }
        }
        Ok(())
    }
}

fn misnomer(name: &str, extension: &Extension, registry: &Registry) -> Option<&'static str> {
    let is_word = |word: &str| {
        word.starts_with(|letter: char| letter.is_ascii_lowercase())
            && word.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    };
    let follows = |prefix: &str| name.strip_prefix(prefix).is_some_and(|rest| rest.split(':').all(is_word));
    let is_built_in =
        registry.names().contains(&name) || is_block_function(name) || TRANSFORMS.contains(&name);
    match extension {
        _ if is_built_in || name == "fn:group_by" => Some("it is built in"),
        Extension::Function(..) => (!follows("fn:") && !follows(":") && !name.starts_with('@'))
            .then_some("name it like `fn:twice` or `:is_even`"),
        Extension::Reducer(_) | Extension::Lattice(_) => {
            (!follows("fn:")).then_some("name it like `fn:median`")
        }
        Extension::Metric(..) | Extension::Transform(..) => {
            (!is_word(name)).then_some("name it like `mean_degree`")
        }
    }
}

#[derive(Clone)]
struct Guarded {
    name: String,
    function: Function,
}

impl Guarded {
    fn call(&self, arguments: &[Interned], interner: &Interner) -> Result<Interned, CallError> {
        let result = guard(&self.name, || (self.function)(&Value::copies_of(arguments, interner)));
        match result? {
            value if self.name.starts_with(':') && !matches!(value, Value::Bool(_)) => {
                Err(CallError::new(format!("`{}` gave {value}, and not true or false", self.name)))
            }
            value => intern_result(&self.name, &value, interner),
        }
    }
}

/// Keeps every value, so that the result cannot depend on the order in which threads find them.
impl Reducer for Guarded {
    type State = Vec<Interned>;

    fn add(&self, values: &mut Vec<Interned>, inputs: &[Interned], _: &Interner) -> Result<(), CallError> {
        values.extend(inputs.iter().filter(|&&input| input != Interned::Null));
        Ok(())
    }

    fn merge(&self, values: &mut Vec<Interned>, others: Vec<Interned>, _: &Interner) {
        values.extend(others);
    }

    fn finish(
        &self,
        mut values: Vec<Interned>,
        outputs: &mut Vec<Interned>,
        interner: &Interner,
    ) -> Result<(), CallError> {
        values.sort_unstable_by(|&left, &right| interner.total_order(left, right));
        self.call(&values, interner).map(|result| outputs.push(result))
    }
}

/// Calls the host's code, and puts a failure or a panic into words.
pub(super) fn guard<T>(name: &str, call: impl FnOnce() -> Fallible<T>) -> Result<T, CallError> {
    match panic::catch_unwind(AssertUnwindSafe(call)) {
        Ok(result) => {
            result.map_err(|error| CallError::new(format!("`{name}` failed ({error})")).caused_by(error))
        }
        Err(payload) => Err(CallError::new(format!("`{name}` panicked ({})", panic_message(&*payload)))),
    }
}

pub(super) fn intern_result(name: &str, result: &Value, interner: &Interner) -> Result<Interned, CallError> {
    well_formed::intern(result, interner)
        .map_err(|fault| CallError::new(format!("`{name}` gave a wrong result ({fault})")))
}
