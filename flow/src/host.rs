//! What a flow needs of whoever runs it.

use bgl_eval::{Database, RunError, Value};
use bgl_ir::beliefs::{HostCall, Step};

use crate::{Graph, Transforms};

/// Runs the metrics and transforms that it has registered, and may follow each step.
pub trait Host {
    /// Works out a metric.
    fn measure(
        &mut self,
        call: &HostCall,
        arguments: &[Value],
        graph: &Graph,
        database: &Database,
    ) -> Result<Value, RunError>;

    /// The transforms that flows can call.
    fn transforms(&self) -> &Transforms;

    /// Sees each step that has been taken, with the graphs of the flow as they are now.
    fn after(&mut self, _step: &Step, _graphs: &[Option<Graph>], _database: &mut Database) {}
}
