//! Enters the functions that sum up a cell.
//!
//! The parameters of a cell that is not there are null, and so is any summary of them.

use bgl_eval::{CallError, Registry, Value};
use bgl_ir::{Parameters, Signature};

use super::{Conjugate, Summary};
use crate::faults::number;

#[inline]
fn parameters<const N: usize>(arguments: &[Value]) -> Option<[f64; N]> {
    let mut parameters = [0.0; N];
    for (parameter, argument) in parameters.iter_mut().zip(arguments) {
        *parameter = argument.as_f64()?;
    }
    Some(parameters)
}

/// Enters a function of the parameters of a cell.
pub(crate) fn summary<const N: usize>(
    registry: &mut Registry,
    name: &str,
    function: impl Fn([f64; N]) -> f64 + Send + Sync + 'static,
) {
    registry.add_function(name, Signature::exactly(N).total(), move |arguments, _| {
        Ok(parameters(arguments).map(&function).map_or(Value::Null, Value::Float))
    });
}

/// Enters the function from the parameters of a cell and a level to its quantile.
pub(super) fn quantile<F: Conjugate>(registry: &mut Registry, name: &str) {
    let width = F::FAMILY.columns.len();
    registry.add_function(name, Signature::exactly(width + 1), move |arguments, interner| {
        let level = number(arguments[width], interner)?;
        if level <= 0.0 || level >= 1.0 {
            return Err(CallError::new(format!("`quantile` needs a level between 0 and 1, not {level}")));
        }
        let cell: Option<Parameters> = arguments[..width].iter().map(|it| it.as_f64()).collect();
        Ok(cell.map_or(Value::Null, |cell| {
            Value::Float(F::from_parameters(&cell).summarise(Summary::Quantile(level)))
        }))
    });
}
