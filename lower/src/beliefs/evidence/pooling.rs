//! Fits priors to the statistics of the observed cells: one to all of them, and one to each pool that is large enough.

use bgl_base::Lint;
use bgl_ir::beliefs::{Place, PosteriorSlot, Warnings};
use bgl_ir::{Comparison, Constant, Expr, RelationId, Shape, Term};

use super::builder::{Builder, Summary};
use super::observation::NOTHING;
use crate::beliefs::draft::{Draft, value_of};
use crate::beliefs::expr::build::index;
use crate::beliefs::priors::Start;

/// A pool with fewer observed cells takes the fit of the whole.
const FEWEST_CELLS: usize = 5;

impl Builder<'_> {
    /// Fills `fits`, the slot that has the fits of `slot`.
    pub fn fit(&mut self, slot: RelationId, fits: RelationId) {
        if self.is_update {
            return self.fill(fits, fits);
        }
        let contents = self.add_contents(fits);
        // It may be only a peer that pools this slot.
        let Some(posterior) = self.model.posterior(slot) else { return };
        let Some(pooling) = posterior.prior.pooling else { return };

        let (draft, _, statistics) = self.unforced_cells(posterior);
        let whole = self.add_fitter(posterior, ":fit", Vec::new());
        self.derive_at(self.program[slot].span, whole, statistics, draft);
        let (draft, row) = self.fits_with(whole, Comparison::Greater, 0);
        self.derive(contents, [vec![NOTHING], row].concat(), draft);
        self.warn_of_few_cells(posterior, whole);

        let (mut draft, keys, statistics) = self.unforced_cells(posterior);
        let start = Start { model: self.model, slot, contents: &|slot| self.contents_of(slot) };
        let Some(pool) = start.pool(pooling, &Vec::from_iter(keys.iter().map(value_of))) else { return };
        let pool = draft.bind("Pool", pool);
        draft.test_known(value_of(&pool), self.span);
        let each = self.add_fitter(posterior, ":fit_by", vec!["Pool".to_owned()]);
        self.derive_at(self.program[slot].span, each, [vec![pool], statistics].concat(), draft);
        let (draft, row) = self.fits_with(each, Comparison::GreaterOrEqual, FEWEST_CELLS);
        self.derive(contents, row, draft);
    }

    /// A body over the cells that are not forced, with their keys and their statistics.
    fn unforced_cells(&self, posterior: PosteriorSlot<'_>) -> (Draft, Vec<Term>, Vec<Term>) {
        let slot = posterior.cells;
        let (mut draft, mut keys) = self.read(self.statistics[&slot], posterior.prior.family.columns.len());
        let statistics = keys.split_off(self.program[slot].key_count());
        if let Some(&forced) = self.forced.get(&slot) {
            draft.exclude(self.program, forced, &keys);
        }
        (draft, keys, statistics)
    }

    fn add_fitter(
        &mut self,
        PosteriorSlot { cells, prior, .. }: PosteriorSlot<'_>,
        suffix: &str,
        keys: Vec<String>,
    ) -> RelationId {
        let summary = Summary {
            reducer: &prior.family.fitting_reducer(),
            parameters: prior.parameters.constants(),
            inputs: prior.family.columns.len(),
            outputs: &[prior.family.columns, &["Cells"]].concat(),
        };
        self.add_summaries_by(keys, cells, suffix, summary)
    }

    /// A body over the fits whose numbers of cells compare so with `count`.
    fn fits_with(&self, fitter: RelationId, comparison: Comparison, count: usize) -> (Draft, Vec<Term>) {
        let (mut draft, row) = Draft::reading(self.program, fitter, usize::MAX);
        draft.test(Expr::compare(value_of(&row[row.len() - 1]), comparison, index(count), self.span));
        (draft, row)
    }

    fn warn_of_few_cells(&mut self, posterior: PosteriorSlot<'_>, whole: RelationId) {
        let PosteriorSlot { cells, owner, name, .. } = posterior;
        let columns = vec!["Text".to_owned(), "Place".to_owned()];
        let relation = self.add_relation(cells, ":few", columns, Shape::Set);
        let text = format!(
            "the prior of `{owner}.{name}` is pooled over fewer than {FEWEST_CELLS} observed cells, too few to trust"
        );
        let row = [Constant::string(&text), Place::of(self.program[cells].span).into()].map(Term::Constant);
        let (draft, _) = self.fits_with(whole, Comparison::Less, FEWEST_CELLS);
        self.derive(relation, row.into(), draft);
        self.warnings.push(Warnings { lint: Lint::SmallPool, relation });
    }
}
