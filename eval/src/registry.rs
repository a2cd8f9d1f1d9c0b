//! The functions and reducers that a program may call. The evaluator has none of its own.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use bgl_ir::{Catalog, Constant, Family, GraphFunction, Signature};

use crate::reducer::{AnyReducer, Reducer};
use crate::value::{Packed, each_unpacked, unpacked};
use crate::{CallError, Interner, Value};

pub(crate) type Function = Arc<dyn Callable>;
type ReducerMaker = Arc<dyn Fn(&[Value], &Interner) -> Result<Arc<dyn AnyReducer>, CallError> + Send + Sync>;

/// A function as the machine calls it. Packed values travel in the processor's registers.
pub(crate) trait Callable: Send + Sync {
    fn call(&self, arguments: &[Packed], interner: &Interner) -> Result<Packed, CallError>;

    fn call_binary(&self, left: Packed, right: Packed, interner: &Interner) -> Result<Packed, CallError>;

    /// Calls it for each row of the columns.
    fn call_each(
        &self,
        arguments: &[&[Packed]],
        results: &mut [Packed],
        interner: &Interner,
    ) -> Result<(), CallError>;
}

impl<F: Fn(&[Value], &Interner) -> Result<Value, CallError> + Send + Sync> Callable for F {
    fn call(&self, arguments: &[Packed], interner: &Interner) -> Result<Packed, CallError> {
        Packed::of_result(unpacked(arguments, interner, |values| self(values, interner))?, interner)
    }

    fn call_binary(&self, left: Packed, right: Packed, interner: &Interner) -> Result<Packed, CallError> {
        Packed::of_result(self(&[left.value(interner), right.value(interner)], interner)?, interner)
    }

    fn call_each(
        &self,
        arguments: &[&[Packed]],
        results: &mut [Packed],
        interner: &Interner,
    ) -> Result<(), CallError> {
        each_unpacked(
            arguments,
            results.len(),
            interner,
            #[inline(always)]
            |row, values| {
                Packed::of_result(self(values, interner)?, interner).map(|result| results[row] = result)
            },
        )
    }
}

/// Functions and reducers by name. One name may be both, as `fn:min` is.
#[derive(Clone, Default)]
pub struct Registry {
    functions: BTreeMap<String, (Signature, Function)>,
    reducers: BTreeMap<String, (Signature, ReducerMaker)>,
    /// Flows run these, so only their signatures are here.
    graph_functions: BTreeMap<String, GraphFunction>,
    families: Vec<&'static Family>,
    /// The names that were entered after [`reserve_names`](Self::reserve_names), if that has been called.
    unreserved: Option<Vec<String>>,
    /// Whether some call might take long, so that runs must look for an interrupt often.
    pub may_be_slow: bool,
}

impl Registry {
    /// Enters a pure function. It is only ever called with a number of arguments that `signature` allows.
    pub fn add_function(
        &mut self,
        name: &str,
        signature: Signature,
        function: impl Fn(&[Value], &Interner) -> Result<Value, CallError> + Send + Sync + 'static,
    ) {
        self.unreserved.iter_mut().for_each(|names| names.push(name.to_owned()));
        self.functions.insert(name.to_owned(), (signature, Arc::new(function)));
    }

    /// Gives a function a second name, and tells whether there is such a function.
    pub fn add_alias(&mut self, alias: &str, name: &str) -> bool {
        let found = self.functions.get(name).cloned();
        found.map(|function| self.functions.insert(alias.to_owned(), function)).is_some()
    }

    /// Enters a reducer, which `make` sets up from the parameters of each use.
    pub fn add_reducer<R: Reducer>(
        &mut self,
        name: &str,
        signature: Signature,
        make: impl Fn(&[Value], &Interner) -> Result<R, CallError> + Send + Sync + 'static,
    ) {
        let make: ReducerMaker =
            Arc::new(move |parameters, interner| Ok(Arc::new(make(parameters, interner)?)));
        self.unreserved.iter_mut().for_each(|names| names.push(name.to_owned()));
        self.reducers.insert(name.to_owned(), (signature, make));
    }

    /// Keeps a host from taking the names that are entered so far. Those that come later give way to a host's.
    pub fn reserve_names(&mut self) {
        self.unreserved = Some(Vec::new());
    }

    /// Removes the function and the reducer of this name, unless the name is reserved.
    pub fn withdraw(&mut self, name: &str) {
        if self.unreserved.iter().flatten().any(|other| other == name) {
            self.functions.remove(name);
            self.reducers.remove(name);
        }
    }

    /// Lets belief models name a posterior family. Its functions and its reducer are entered as any others are.
    pub fn add_family(&mut self, family: &'static Family) {
        self.families.push(family);
    }

    /// Lets flows call a metric or a transform.
    pub fn add_graph_function(&mut self, name: &str, function: GraphFunction) {
        self.graph_functions.insert(name.to_owned(), function);
    }

    /// A line for each entry, which tells it from one that is called in another way.
    pub fn signatures(&self) -> impl Iterator<Item = String> {
        let functions =
            self.functions.iter().map(|(name, (it, _))| format!("function {name} {:?}", it.arity));
        let reducers = self.reducers.iter().map(|(name, (it, _))| format!("reducer {name} {:?}", it.arity));
        let others =
            self.graph_functions.iter().map(|(name, it)| format!("graph {name} {:?}", it.parameters));
        functions.chain(reducers).chain(others)
    }

    pub(crate) fn callable(&self, name: &str, arguments: usize) -> Result<Function, CallError> {
        lookup(&self.functions, name, arguments).cloned()
    }

    pub(crate) fn make_reducer(
        &self,
        reduction: &bgl_ir::Reduction,
        interner: &Interner,
    ) -> Result<Arc<dyn AnyReducer>, CallError> {
        let parameters: Vec<Value> =
            reduction.parameters.iter().map(|value| interner.constant(value)).collect();
        lookup(&self.reducers, &reduction.reducer, reduction.inputs)?(&parameters, interner)
    }
}

fn lookup<'a, T>(
    entries: &'a BTreeMap<String, (Signature, T)>,
    name: &str,
    arguments: usize,
) -> Result<&'a T, CallError> {
    match entries.get(name) {
        Some((signature, entry)) if signature.arity.contains(&arguments) => Ok(entry),
        _ => Err(CallError::new(format!("no `{name}` of {arguments} arguments is registered"))),
    }
}

impl Catalog for Registry {
    fn function(&self, name: &str) -> Option<&Signature> {
        self.functions.get(name).map(|(signature, _)| signature)
    }

    fn reducer(&self, name: &str) -> Option<&Signature> {
        self.reducers.get(name).map(|(signature, _)| signature)
    }

    fn families(&self) -> &[&'static Family] {
        &self.families
    }

    fn graph_function(&self, name: &str) -> Option<&GraphFunction> {
        self.graph_functions.get(name)
    }

    fn evaluate(&self, function: &str, arguments: &[Constant]) -> Option<Constant> {
        const MOST_BYTES_KEPT: usize = 1 << 20;
        thread_local! {
            /// Making one costs more than most calls do.
            static SCRATCH: RefCell<Interner> = RefCell::default();
        }
        let (signature, function) = self.functions.get(function).filter(|_| !self.may_be_slow)?;
        if signature.volatile || !signature.arity.contains(&arguments.len()) {
            return None;
        }
        SCRATCH.with_borrow_mut(|interner| {
            let values: Vec<_> =
                arguments.iter().map(|it| Packed::new(interner.constant(it), interner)).collect();
            // Calls on a large value could take long, and nothing may ever need them.
            let result = function.call(&values, interner).ok().map(|it| it.value(interner));
            let result = result.filter(|&it| interner.is_small(it)).map(|it| interner.to_constant(it));
            if interner.footprint() > MOST_BYTES_KEPT {
                *interner = Interner::default();
            }
            result
        })
    }

    fn names(&self) -> Vec<&str> {
        self.functions.keys().chain(self.reducers.keys()).map(String::as_str).collect()
    }
}
