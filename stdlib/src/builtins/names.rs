//! The parts of names such as `/rock/flint`.

use bgl_eval::Registry;
use bgl_ir::Signature;

use crate::arguments::{add_function, add_test};

pub(super) fn register(registry: &mut Registry) {
    let one = || Signature::exactly(1);
    add_function(registry, "fn:name:to_string", one(), |call| Ok(call.interner.string(call.name(0)?)));
    add_function(registry, "fn:name:root", one(), |call| {
        Ok(parts(call.name(0)?).next().map_or(call.values[0], |root| call.interner.name(root)))
    });
    add_function(registry, "fn:name:tip", one(), |call| {
        Ok(parts(call.name(0)?).last().map_or(call.values[0], |tip| call.interner.name(tip)))
    });
    add_function(registry, "fn:name:list", one(), |call| {
        Ok(call.interner.list(parts(call.name(0)?).map(|part| call.interner.name(part))))
    });
    add_test(registry, ":match_prefix", Signature::exactly(2), |call| {
        let prefix = call.name(1)?;
        Ok(call.as_name(0).is_some_and(|name| name != prefix && name.starts_with(prefix)))
    });
}

/// Each part, with the slash before it.
fn parts(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(start, _)| {
        let rest = &name[start..];
        rest[1..].find('/').map_or(rest, |length| &rest[..=length])
    })
}
