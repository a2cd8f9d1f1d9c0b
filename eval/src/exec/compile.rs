//! Turns plans into bytecode.

use bgl_ir::{self as ir, Body, Rule, Term, Var, Variables};
use bgl_planner::plan::{self, Goal, Operation, Pipeline, Plan, Request};

use super::op::{
    Access, Bytecode, End, Expr, Finish, Op, Operand, Register, Role, Scan, Shown, Step, Tail, WindowEnd,
};
use super::{CompiledRule, Estimates};
use crate::CallError;
use crate::context::Context;

/// A loop with this many passes is long enough to be divided evenly among threads.
const ENOUGH_PASSES: f64 = 200.0;

pub(super) type Compiled<T> = Result<T, CallError>;

/// Which of a variable's two registers are filled.
#[derive(Clone, Copy, Default)]
pub(super) struct Filled {
    pub(super) id: bool,
    pub(super) value: bool,
}

/// Compiles the bytecode of one rule or fold, whose pieces share their registers.
pub(crate) struct Compiler<'c> {
    pub(super) context: &'c Context,
    pub(super) estimates: Estimates<'c>,
    variables: &'c Variables,
    pub(super) filled: Vec<Filled>,
    pub(super) compiled_rule: CompiledRule,
    accesses: Vec<Access>,
    /// The steps so far of the innermost body.
    steps: Vec<Step>,
}

impl<'c> Compiler<'c> {
    /// The first `given` variables will be loaded before each run.
    pub(crate) fn new(
        context: &'c Context,
        estimates: Estimates<'c>,
        variables: &'c Variables,
        given: usize,
    ) -> Self {
        let filled = variables.iter().map(|var| Filled { id: var.index() < given, value: false }).collect();
        let compiled_rule = CompiledRule { ids: vec![0; variables.iter().len()], ..CompiledRule::default() };
        Compiler {
            context,
            estimates,
            variables,
            filled,
            compiled_rule,
            accesses: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub(crate) fn finish(self) -> CompiledRule {
        self.compiled_rule
    }

    /// The bytecode of a rule, and the head's set column.
    pub(crate) fn rule(
        &mut self,
        rule: &Rule,
        delta: Option<usize>,
        set_column: Option<usize>,
    ) -> Compiled<(Vec<Bytecode>, Option<usize>)> {
        let head = &rule.head.terms[..];
        let relation = &self.context.program[rule.head.relation];
        let wanted = rule.head.vars();
        let goal = if relation.gathers_rows() {
            Goal::Set { head, set_column }
        } else if relation.counts_derivations() {
            Goal::Counted(wanted.collect())
        } else {
            Goal::Distinct(wanted.collect())
        };
        let plan = self.plan(&Request { delta, ..self.request(&rule.body, goal) })?;
        let mut bytecodes = Vec::new();
        for pipeline in &plan.pipelines {
            let shared_passes = self.steps_of(pipeline, rule.body.ordered, true)?;
            let stage_width = pipeline.stage.len().checked_sub(1);
            let stage: Vec<Term> = pipeline.stage.iter().copied().map(Term::Var).collect();
            let finish = match (stage_width, plan.set_column) {
                (Some(last), _) => self.emit_row(&stage, last, pipeline),
                (None, Some(column)) => self.emit_row(head, column, pipeline),
                (None, None) => {
                    let (key, values) = head.split_at(relation.key_count());
                    let key = key.iter().map(|term| self.id_of(term)).collect();
                    Finish::EmitCell { key, values: values.iter().map(|term| self.value_of(term)).collect() }
                }
            };
            self.end(finish, &pipeline.shown, pipeline.carried);
            if relation.is_demand
                && let Some(Step { op: Op::End(end), role }) = self.steps.last_mut()
            {
                end.is_tolerant = true;
                role.reads = rule.head.vars().map(Var::index).collect();
            }
            bytecodes.push(Bytecode { cost: pipeline.cost, shared_passes, stage_width, ..self.bytecode() });
        }
        Ok((bytecodes, plan.set_column))
    }

    /// Some bytecode that binds a variable for the bytecode compiled after it.
    pub(crate) fn binding(&mut self, var: Var, expr: &ir::Expr, shown: &[Var]) -> Compiled<Bytecode> {
        self.bind(var.index(), expr, Role::default())?;
        self.end(Finish::Nothing, shown, None);
        Ok(self.bytecode())
    }

    /// Some bytecode that emits the cells of a write.
    pub(crate) fn write(&mut self, write: &ir::Write, shown: &[Var]) -> Compiled<Bytecode> {
        let outputs = write.keys.iter().chain(&write.values);
        let surrounding = self.variables.iter().filter(|&var| self.is_bound(var)).collect();
        self.steps =
            self.nested(&write.body, surrounding, Goal::Distinct(mentions(outputs)), shown, |compiler| {
                let key = write.keys.iter().map(|part| compiler.interned(part)).collect::<Compiled<_>>()?;
                Ok(Finish::EmitCell { key, values: compiler.exprs(&write.values)? })
            })?;
        Ok(self.bytecode())
    }

    /// Some bytecode that emits the `wanted` variables of each solution, once the `given` ones are loaded.
    pub(crate) fn solutions(&mut self, body: &Body, given: &[Var], wanted: &[Var]) -> Compiled<Bytecode> {
        given.iter().for_each(|var| self.filled[var.index()].id = true);
        let request = self.request(body, Goal::Counted(wanted.to_vec()));
        self.steps =
            self.enclosed(&Request { surrounding: Some(given.to_vec()), ..request }, &[], |compiler| {
                let values = wanted.iter().map(|&var| Expr::Operand(compiler.operand(var))).collect();
                Ok(Finish::EmitCell { key: Box::default(), values })
            })?;
        Ok(self.bytecode())
    }

    /// The steps of a body within an expression or an action. What it binds is forgotten afterwards.
    pub(super) fn nested(
        &mut self,
        body: &Body,
        surrounding: Vec<Var>,
        goal: Goal<'_>,
        also_shown: &[Var],
        finish: impl FnOnce(&mut Self) -> Compiled<Finish>,
    ) -> Compiled<Vec<Step>> {
        let request = Request { surrounding: Some(surrounding), is_nested: true, ..self.request(body, goal) };
        self.enclosed(&request, also_shown, finish)
    }

    fn enclosed(
        &mut self,
        request: &Request<'_>,
        also_shown: &[Var],
        finish: impl FnOnce(&mut Self) -> Compiled<Finish>,
    ) -> Compiled<Vec<Step>> {
        let filled = self.filled.clone();
        let outer_steps = std::mem::take(&mut self.steps);
        let plan = self.plan(request)?;
        for pipeline in &plan.pipelines {
            self.steps_of(pipeline, request.body.ordered, false)?;
        }
        let surrounding = request.surrounding.as_deref().unwrap_or_default();
        let known = plan.pipelines.iter().flat_map(|pipeline| &pipeline.shown);
        let own = known.filter(|var| !surrounding.contains(var));
        let finish = finish(self)?;
        self.end(finish, &also_shown.iter().chain(own).copied().collect::<Vec<_>>(), None);
        self.filled = filled;
        Ok(std::mem::replace(&mut self.steps, outer_steps))
    }

    fn request<'b>(&self, body: &'b Body, goal: Goal<'b>) -> Request<'b> {
        let variable_count = self.variables.iter().len();
        Request { body, variable_count, delta: None, surrounding: None, is_nested: false, goal }
    }

    fn plan<'b>(&self, request: &Request<'b>) -> Compiled<Plan<'b>> {
        plan::plan(request, &self.estimates, &*self.context.registry)
            .ok_or_else(|| CallError::new("no order of the premises binds every variable"))
    }

    fn bytecode(&mut self) -> Bytecode {
        let steps = std::mem::take(&mut self.steps);
        let accesses = std::mem::take(&mut self.accesses);
        Bytecode { steps, accesses, cost: 0.0, shared_passes: None, stage_width: None }
    }

    /// Adds a pipeline's steps. If it is to be shared among threads, tells how long the shared loop is.
    fn steps_of(&mut self, pipeline: &Pipeline<'_>, ordered: bool, is_shared: bool) -> Compiled<Option<f64>> {
        let longest = pipeline.steps.iter().map(|step| step.passes).fold(2.0, f64::max).min(ENOUGH_PASSES);
        let shared = pipeline.steps.iter().position(|step| is_shared && step.passes >= longest);
        let mut shared_passes = None;
        for (place, step) in pipeline.steps.iter().enumerate() {
            self.step(&step.operation, Role { premise: step.premise, ordered, ..Role::default() })?;
            match self.steps.last_mut().map(|step| &mut step.op) {
                Some(
                    Op::Scan(Scan { is_shared, .. })
                    | Op::Window { scan: Scan { is_shared, .. }, .. }
                    | Op::Expand { is_shared, .. },
                ) if shared == Some(place) => {
                    *is_shared = true;
                    shared_passes = Some(step.passes);
                }
                _ => self.fuse_expansion(),
            }
        }
        Ok(shared_passes)
    }

    /// Turns a scan that holds a set, and the step after it that expands the set, into one step.
    fn fuse_expansion(&mut self) {
        if let [.., Step { op: Op::Scan(scan), .. }, Step { op: Op::Expand { slot, into, .. }, .. }] =
            &mut self.steps[..]
            && matches!(scan.tail, Tail::Hold(held) if held == *slot)
        {
            scan.tail = Tail::Each(*into);
            self.steps.pop();
        }
    }

    fn step(&mut self, operation: &Operation<'_>, mut role: Role) -> Compiled<()> {
        let op = match operation {
            Operation::Scan(scan) => Op::Scan(self.scan(scan, &mut role)),
            Operation::Window(scan, window) => {
                let [from, until] = [&window.from, &window.until].map(|end| {
                    let end = end
                        .as_ref()
                        .map(|it| Ok(WindowEnd { value: self.expr(&it.value)?, is_strict: it.is_strict }));
                    end.transpose()
                });
                let ends: Compiled<_> = from.and_then(|from| Ok([from, until?]));
                Op::Window { ends: Box::new(ends?), scan: self.scan_by(scan, Some(window.extent), &mut role) }
            }
            Operation::Each(var, list) => {
                role.reads = registers_of(list);
                role.writes = vec![var.index()];
                let op = self.each(var.index(), list)?;
                self.filled[var.index()] = Filled { id: false, value: true };
                op
            }
            Operation::Among(var, list) => {
                role.reads = registers_of(list);
                role.reads.push(var.index());
                Op::Test(self.among(*var, list)?)
            }
            Operation::Present(scan) | Operation::Absent(scan) => {
                let scan = self.scan(scan, &mut role);
                role.writes.drain(..).for_each(|register| self.filled[register] = Filled::default());
                Op::Probe { scan, expected: matches!(operation, Operation::Present(_)) }
            }
            Operation::Subtract(scan, held) => {
                role.reads.push(held.var.index());
                Op::Subtract { scan: self.scan(scan, &mut role), slot: held.slot, buffer: self.new_buffer() }
            }
            Operation::Exclude(held, term) => {
                let id = self.id_of(term);
                role.reads.extend([held.var.index(), id]);
                Op::Exclude { id, slot: held.slot, buffer: self.new_buffer() }
            }
            Operation::Expand(held) => {
                role.reads.push(held.var.index());
                Op::Expand { slot: held.slot, into: self.bind_id(held.var, &mut role), is_shared: false }
            }
            Operation::Bind(var, expr) => return self.bind(var.index(), expr, role),
            Operation::Test(expr) => {
                role.reads = registers_of(expr);
                Op::Test(self.expr(expr)?)
            }
            Operation::Check(var, expr) => {
                role.reads = registers_of(expr);
                role.reads.push(var.index());
                Op::Test(self.comparison(&ir::Expr::Var(*var), ir::Comparison::Same, expr, None)?)
            }
        };
        self.push(op, role);
        Ok(())
    }

    /// A range is counted through, and its list is never made.
    fn each(&mut self, register: Register, list: &ir::Expr) -> Compiled<Op> {
        Ok(match (list, list.operands()) {
            (ir::Expr::Call { function, span, .. }, [low, high]) if function == ir::intrinsics::RANGE => {
                Op::Range(register, Box::new([self.expr(low)?, self.expr(high)?]), *span)
            }
            _ => Op::Each(register, self.expr(list)?),
        })
    }

    fn emit_row(&mut self, terms: &[Term], set_column: usize, pipeline: &Pipeline<'_>) -> Finish {
        let others = terms.iter().enumerate().filter(|&(column, _)| column != set_column);
        let key = others.map(|(_, term)| self.id_of(term)).collect();
        match pipeline.carried {
            Some(held) => Finish::EmitSet { key, slot: held.slot },
            None => Finish::EmitMember { key, member: self.id_of(&terms[set_column]) },
        }
    }

    fn end(&mut self, finish: Finish, known: &[Var], carried: Option<plan::Held>) {
        let show = |&var: &Var| match carried {
            Some(held) if held.var == var => (var, Shown::Held(held.slot)),
            _ => (var, Shown::Single(self.operand(var))),
        };
        let shown = known.iter().filter(|&&var| self.variables.is_named(var)).map(show).collect();
        self.push(Op::End(End { finish, is_tolerant: false, shown }), Role::default());
    }

    fn bind(&mut self, register: Register, expr: &ir::Expr, role: Role) -> Compiled<()> {
        let op = Op::Bind(register, self.expr(expr)?);
        self.filled[register] = Filled { id: false, value: true };
        self.push(op, Role { reads: registers_of(expr), writes: vec![register], ..role });
        Ok(())
    }

    pub(super) fn bind_id(&mut self, var: Var, role: &mut Role) -> Register {
        self.filled[var.index()] = Filled { id: true, value: false };
        role.writes.push(var.index());
        var.index()
    }

    /// A register with the id of the expression's value, after adding any steps that it takes.
    fn interned(&mut self, expr: &ir::Expr) -> Compiled<Register> {
        let register = match expr {
            ir::Expr::Var(var) => var.index(),
            _ => {
                let register = self.new_register(0);
                self.bind(register, expr, Role::default())?;
                register
            }
        };
        Ok(self.with_id(register))
    }

    /// A register with the id of the term, after adding any step that it takes.
    pub(super) fn id_of(&mut self, term: &Term) -> Register {
        match term {
            Term::Var(var) => self.with_id(var.index()),
            Term::Constant(constant) => self.constant_id(constant),
            Term::Any => self.constant_id(&ir::Constant::Null),
        }
    }

    fn value_of(&mut self, term: &Term) -> Expr {
        Expr::Operand(if let Term::Var(var) = term {
            self.operand(*var)
        } else {
            Operand::Id(self.id_of(term))
        })
    }

    fn with_id(&mut self, register: Register) -> Register {
        if !std::mem::replace(&mut self.filled[register].id, true) {
            self.push(Op::Intern(register), Role { reads: vec![register], ..Role::default() });
        }
        register
    }

    pub(super) fn constant_id(&mut self, constant: &ir::Constant) -> Register {
        let interner = &self.context.interner;
        self.new_register(interner.id(interner.constant(constant)).0)
    }

    pub(super) fn new_register(&mut self, id: u32) -> Register {
        self.compiled_rule.ids.push(id);
        self.filled.resize(self.compiled_rule.ids.len(), Filled { id: true, value: false });
        self.compiled_rule.ids.len() - 1
    }

    pub(super) fn access(&mut self, access: Access) -> usize {
        self.accesses.iter().position(|other| *other == access).unwrap_or_else(|| {
            self.accesses.push(access);
            self.accesses.len() - 1
        })
    }

    pub(super) fn operand(&self, var: Var) -> Operand {
        if self.filled[var.index()].value { Operand::Value(var.index()) } else { Operand::Id(var.index()) }
    }

    pub(super) fn is_bound(&self, var: Var) -> bool {
        self.filled[var.index()].id || self.filled[var.index()].value
    }

    pub(super) fn new_buffer(&mut self) -> usize {
        self.compiled_rule.buffers += 1;
        self.compiled_rule.buffers - 1
    }

    fn push(&mut self, op: Op, role: Role) {
        self.steps.push(Step { op, role });
    }
}

/// The variables that these expressions mention, in order and once each.
pub(super) fn mentions<'e>(exprs: impl IntoIterator<Item = &'e ir::Expr>) -> Vec<Var> {
    let mut vars = Vec::new();
    exprs.into_iter().for_each(|expr| plan::each_variable(expr, &mut |var| vars.push(var)));
    vars.sort_unstable();
    vars.dedup();
    vars
}

fn registers_of(expr: &ir::Expr) -> Vec<Register> {
    mentions([expr]).into_iter().map(Var::index).collect()
}
