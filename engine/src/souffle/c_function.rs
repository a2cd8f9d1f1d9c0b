//! Calls a function of a shared library, whose signature only the program knows.
//!
//! Each possible signature has a call of its own here. libffi would take any, but it needs a C build that `make` drives.
#![allow(unsafe_code)]

use std::error::Error;
use std::ffi::{CStr, CString, c_char};
use std::path::Path;
use std::sync::Arc;

use bgl_eval::{CallError, Interner, Value};
use bgl_lang::ast::interface::{Functor, Kind};

/// The most arguments of a function, and the place after which none can be a float.
const MOST_ARGUMENTS: usize = 12;
const MOST_MIXED: usize = 4;

type Address = unsafe extern "C" fn();

pub(super) struct SharedLibrary(libloading::Library);

impl SharedLibrary {
    pub fn open(path: &Path) -> Result<Self, String> {
        // SAFETY: loading runs the library's own code, which the user has asked for by name.
        let library = unsafe { libloading::Library::new(path) };
        library.map(SharedLibrary).map_err(|error| error.source().unwrap_or(&error).to_string())
    }
}

pub(super) struct CFunction {
    address: Address,
    functor: Functor,
    /// It keeps the address valid.
    _library: Arc<SharedLibrary>,
}

/// An integer and a pointer are passed alike.
#[derive(Clone, Copy)]
enum Argument {
    Word(u64),
    Float(f64),
}

/// Takes arguments off the slice, one for each `mixed` or `word`, and calls the address with all that were taken.
macro_rules! dispatch {
    ($address:ident, $rest:expr, [$($taken:ident: $type:ty),*], []) => {
        std::mem::transmute::<Address, unsafe extern "C" fn($($type),*) -> Returned>($address)($($taken),*)
    };
    ($address:ident, $rest:expr, [$($taken:ident: $type:ty),*], [mixed $($more:ident)*]) => {
        match *$rest {
            [Argument::Float(next), ref rest @ ..] => dispatch!($address, rest, [$($taken: $type,)* next: f64], [$($more)*]),
            _ => dispatch!($address, $rest, [$($taken: $type),*], [word $($more)*]),
        }
    };
    ($address:ident, $rest:expr, [$($taken:ident: $type:ty),*], [word $($more:ident)*]) => {
        match *$rest {
            [Argument::Word(next), ref _rest @ ..] => dispatch!($address, _rest, [$($taken: $type,)* next: u64], [$($more)*]),
            _ => dispatch!($address, $rest, [$($taken: $type),*], []),
        }
    };
}

/// # Safety
///
/// The function must take just these arguments, and return that type.
unsafe fn call<Returned>(address: Address, arguments: &[Argument]) -> Returned {
    // SAFETY: the caller vouches for the signature, and `find` has refused any that is not among these.
    unsafe {
        dispatch!(address, arguments, [], [mixed mixed mixed mixed word word word word word word word word])
    }
}

impl CFunction {
    /// None, if the library lacks it. Otherwise the function, or why it cannot be called.
    pub fn find(library: &Arc<SharedLibrary>, functor: &Functor) -> Option<Result<Self, String>> {
        // SAFETY: the address is called only by the signature that the program declares.
        let address = *unsafe { library.0.get::<Address>(functor.name.as_str()) }.ok()?;
        let Functor { arguments, result, .. } = functor;
        let fault = if arguments.iter().chain([result]).any(|kind| matches!(kind, Kind::Composite(_))) {
            "C has no form for a record or a branch".to_owned()
        } else if arguments.len() > MOST_ARGUMENTS
            || arguments.iter().skip(MOST_MIXED).any(|&it| it == Kind::Float)
        {
            format!("it can have {MOST_ARGUMENTS} arguments, and floats only among the first {MOST_MIXED}")
        } else if usize::BITS != u64::BITS {
            "this build of bgl is not one of 64 bits".to_owned()
        } else {
            return Some(Ok(CFunction { address, functor: functor.clone(), _library: Arc::clone(library) }));
        };
        Some(Err(fault))
    }

    /// It gives null for an argument of another type, as the operators do.
    #[inline]
    pub fn call(&self, values: &[Value], interner: &Interner) -> Result<Value, CallError> {
        let mut arguments = [Argument::Word(0); MOST_ARGUMENTS];
        let mut texts = Vec::new();
        for ((argument, &value), kind) in arguments.iter_mut().zip(values).zip(&self.functor.arguments) {
            *argument = match (value, kind) {
                (Value::Int(bits), Kind::Number | Kind::Unsigned) => Argument::Word(bits.cast_unsigned()),
                (Value::Float(number), Kind::Float) => Argument::Float(number),
                (Value::String(text), Kind::Symbol) => {
                    let text = CString::new(interner.text(text))
                        .map_err(|_| self.failure("was given a symbol with a NUL in it"))?;
                    Argument::Word(texts.push_mut(text).as_ptr().expose_provenance() as u64)
                }
                _ => return Ok(Value::Null),
            };
        }
        let arguments = &arguments[..values.len()];
        // SAFETY: the program declares this signature, and Soufflé would trust it likewise. A symbol that comes back is
        // copied before `texts` is dropped, as it may be a part of one.
        unsafe {
            Ok(match self.functor.result {
                Kind::Float => Value::Float(call(self.address, arguments)),
                Kind::Symbol => match call::<u64>(self.address, arguments) as usize {
                    0 => return Err(self.failure("gave a null pointer")),
                    address => interner.string(
                        &CStr::from_ptr(std::ptr::with_exposed_provenance::<c_char>(address))
                            .to_string_lossy(),
                    ),
                },
                _ => Value::Int(call::<u64>(self.address, arguments).cast_signed()),
            })
        }
    }

    #[cold]
    fn failure(&self, what: &str) -> CallError {
        CallError::new(format!("`@{}` {what}", self.functor.name))
    }
}
