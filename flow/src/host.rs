//! What a flow needs of whoever runs it.

use bgl_eval::{Database, RunError, Value};
use bgl_ir::beliefs::{HostCall, Step};

use crate::Graph;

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

    /// Makes a graph on the same model.
    fn transform(
        &mut self,
        call: &HostCall,
        arguments: &[Value],
        graph: &Graph,
        database: &Database,
    ) -> Result<Graph, RunError>;

    /// Sees each step that has been taken, with the graphs of the flow as they are now.
    fn after(&mut self, _step: &Step, _graphs: &[Option<Graph>], _database: &mut Database) {}
}
