//! Compiles the reading of one atom.

use bgl_ir::Term;
use bgl_planner::plan::{self, Use};

use super::compile::{Compiler, Filled};
use super::op::{Access, Operand, Role, Scan, Tail};

impl Compiler<'_> {
    pub(super) fn scan(&mut self, scan: &plan::Scan, role: &mut Role) -> Scan {
        self.scan_by(scan, None, role)
    }

    pub(super) fn scan_by(
        &mut self,
        scan: &plan::Scan,
        window: Option<plan::Extent>,
        role: &mut Role,
    ) -> Scan {
        let mut columns = Vec::new();
        let mut key = Vec::new();
        let mut binds = Vec::new();
        let mut repeats = Vec::new();
        for (column, usage) in scan.keys.iter().enumerate() {
            match usage {
                Use::Skip => {}
                Use::Bind(var) => binds.push((column, self.bind_id(*var, role))),
                Use::Repeat(var) => repeats.push((column, var.index())),
                Use::Match(term) => {
                    columns.push(column);
                    key.push(self.id_of(term));
                }
            }
        }
        role.reads.extend(&key);
        if window.is_none()
            && let Some(place) = self.estimates.telling_column(scan, &columns)
        {
            let lookup = (columns.remove(place), key.remove(place));
            repeats.extend(columns.drain(..).zip(key.drain(..)));
            columns = vec![lookup.0];
            key = vec![lookup.1];
        }
        let access =
            self.access(Access { source: scan.source, set_column: scan.set_column, columns, window });
        Scan {
            access,
            key: key.into(),
            binds: binds.into(),
            repeats: repeats.into(),
            tail: self.tail(&scan.tail, role),
            is_shared: false,
        }
    }

    fn tail(&mut self, tail: &plan::Tail, role: &mut Role) -> Tail {
        match tail {
            plan::Tail::Ignore => Tail::Ignore,
            plan::Tail::Values(uses) => self.value_uses(uses, role),
            plan::Tail::Member(Use::Skip) => Tail::Each(self.new_register(0)),
            plan::Tail::Member(Use::Bind(var)) => Tail::Each(self.bind_id(*var, role)),
            plan::Tail::Member(Use::Repeat(var)) => Tail::Contains(var.index()),
            plan::Tail::Member(Use::Match(term)) => {
                let register = self.id_of(term);
                role.reads.push(register);
                Tail::Contains(register)
            }
            plan::Tail::Hold(held) => {
                role.writes.push(held.var.index());
                Tail::Hold(held.slot)
            }
            plan::Tail::Narrow(held) => {
                role.reads.push(held.var.index());
                Tail::Narrow { slot: held.slot, buffer: self.new_buffer() }
            }
        }
    }

    fn value_uses(&mut self, uses: &[Use], role: &mut Role) -> Tail {
        let mut binds = Vec::new();
        let mut matches = Vec::new();
        for (column, usage) in uses.iter().enumerate() {
            match usage {
                Use::Skip => {}
                Use::Bind(var) => {
                    self.filled[var.index()] = Filled { id: false, value: true };
                    role.writes.push(var.index());
                    binds.push((column, var.index()));
                }
                Use::Repeat(var) => matches.push((column, self.operand(*var))),
                Use::Match(Term::Var(var)) => {
                    role.reads.push(var.index());
                    matches.push((column, self.operand(*var)));
                }
                Use::Match(term) => matches.push((column, Operand::Id(self.id_of(term)))),
            }
        }
        Tail::Values { binds: binds.into(), matches: matches.into() }
    }
}
