//! Calls of the metrics and transforms that the host has registered.

use bgl_ir::GraphFunction;
use bgl_ir::beliefs::{GraphId, HostCall, Step};
use bgl_lang::ast::Call;

use super::{Arguments, Lowerer, Type, Typed, all, build};

impl Lowerer<'_, '_, '_> {
    pub(super) fn host_metric(&mut self, call: &Call, function: &GraphFunction) -> Option<Typed> {
        self.draft_for(&call.name)?;
        let names: Vec<&str> = function.parameters.iter().map(String::as_str).chain(["graph"]).collect();
        let arguments = self.arguments(call, &names, function.parameters.len())?;
        self.on_graph(&arguments, |this| {
            let name = call.name.as_str();
            let call = this.host_call(&arguments, function)?;
            let scalar = this.scalar(name);
            let graph = this.graph()?;
            this.draft()?.push(Step::Measure { call, scalar, graph });
            Some(Type::Any.of(build::read(scalar)))
        })
    }

    pub fn host_transform(&mut self, call: &Call, function: &GraphFunction, graph: GraphId) -> Option<Step> {
        let names: Vec<&str> = function.parameters.iter().map(String::as_str).collect();
        let arguments = self.arguments(call, &names, names.len())?;
        Some(Step::Transform { call: self.host_call(&arguments, function)?, graph })
    }

    /// Adds the steps that work out the arguments.
    fn host_call(&mut self, arguments: &Arguments<'_>, function: &GraphFunction) -> Option<HostCall> {
        let scalars = all(function.parameters.iter().map(|name| {
            let value = self.required(arguments, name)?;
            let scalar = self.scalar(name);
            self.assign(scalar, |this| this.value(value)).map(|_| scalar)
        }))?;
        let name = arguments.callee();
        Some(HostCall { name: name.to_string(), span: name.span, arguments: scalars })
    }
}
