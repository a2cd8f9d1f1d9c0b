//! The one time that a whole run calls now.

use std::time::SystemTime;

use bgl_eval::{CallError, Registry, Value};
use bgl_ir::{Signature, Time};

/// Makes `now` the time that rules see.
pub fn set_clock(registry: &mut Registry, now: SystemTime) {
    let nanos = match now.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => i64::try_from(after.as_nanos()),
        Err(before) => i64::try_from(before.duration().as_nanos()).map(|nanos| -nanos),
    };
    let nanos = nanos.ok().filter(|&nanos| !Time(nanos).is_open());
    let signature = Signature { total: nanos.is_some(), volatile: true, ..Signature::exactly(0) };
    registry.add_function("fn:time:now", signature, move |_, _| {
        nanos
            .map(Value::Time)
            .ok_or_else(|| CallError::new("the clock is set outside the years 1678 to 2261"))
    });
}
