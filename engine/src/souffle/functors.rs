//! Finds the function behind each functor that a program calls: in a shared library, or else among those that are registered.

use std::path::PathBuf;
use std::sync::Arc;

use bgl_base::Diagnostic;
use bgl_eval::{CallError, Registry};
use bgl_ir::{Catalog, Signature};
use bgl_lang::ast::interface::{Functor, Kind};

use super::c_function::{CFunction, SharedLibrary};
use crate::options::Libraries;

fn open(libraries: &Libraries) -> Result<Vec<Arc<SharedLibrary>>, String> {
    let current = [PathBuf::from(".")];
    let folders = if libraries.folders.is_empty() { &current[..] } else { &libraries.folders };
    let open = |name: &String| {
        let file = PathBuf::from(libloading::library_filename(name));
        let Some(path) = folders.iter().map(|folder| folder.join(&file)).find(|path| path.is_file()) else {
            let searched = Vec::from_iter(folders.iter().map(|it| it.display().to_string())).join("` or `");
            return Err(format!(
                "there is no library `{}` in `{searched}`; name its folder with `-L`",
                file.display()
            ));
        };
        SharedLibrary::open(&path)
            .map(Arc::new)
            .map_err(|reason| format!("cannot load `{}`: {reason}", path.display()))
    };
    libraries.names.iter().map(open).collect()
}

/// Enters each functor under its name, with `@` before it. Gives an error for each that has no function. Such a program can
/// be checked, but not run.
pub(crate) fn link(
    functors: &[&Functor],
    libraries: &Libraries,
    registry: &mut Registry,
) -> Result<Vec<Diagnostic>, Box<Diagnostic>> {
    let opened = open(libraries).map_err(|message| Diagnostic::error(None, message))?;
    let mut missing = Vec::new();
    for functor in functors {
        let name = format!("@{}", functor.name);
        let arity = Signature::exactly(functor.arguments.len());
        let found =
            opened.iter().filter(|_| !functor.is_stateful).find_map(|it| CFunction::find(it, functor));
        match found {
            _ if registry.function(&name).is_some() => {}
            Some(Ok(function)) => {
                let signature =
                    Signature { total: matches!(functor.result, Kind::Number | Kind::Unsigned), ..arity };
                registry
                    .add_function(&name, signature, move |values, interner| function.call(values, interner));
            }
            Some(Err(reason)) => {
                return Err(Diagnostic::error(
                    functor.name.span,
                    format!("`{name}` cannot come from a library: {reason}"),
                )
                .into());
            }
            None if registry.add_alias(&name, &format!("fn:{}", functor.name)) => {}
            None => {
                let error = missing.push_mut(no_function(functor, libraries)).clone();
                registry.add_function(&name, arity, move |_, _| Err(CallError::new(error.message.clone())));
            }
        }
    }
    Ok(missing)
}

fn no_function(Functor { name, is_stateful, .. }: &Functor, libraries: &Libraries) -> Diagnostic {
    let hint = match libraries.names.is_empty() {
        _ if *is_stateful => format!(
            "a `stateful` one needs Soufflé's C++ classes, so register `fn:{name}` from Rust or Python"
        ),
        true => format!("name its library with `-l`, or register `fn:{name}` from Rust or Python"),
        false => "no library that `-l` names has it; in C++, declare it `extern \"C\"`".to_owned(),
    };
    Diagnostic::error(name.span, format!("there is no function for the functor `{name}`")).with_hint(hint)
}
