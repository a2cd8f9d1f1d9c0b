//! The feature `tracing`.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::support::run;

/// Lists each span as its kind and its name.
struct Listener(Arc<Mutex<Vec<String>>>);

impl Subscriber for Listener {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == "bgl"
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let mut spans = self.0.lock().unwrap();
        span.record(&mut |_: &Field, name: &dyn Debug| {
            spans.push(format!("{} {name:?}", span.metadata().name()))
        });
        Id::from_u64(spans.len() as u64)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[test]
fn spans_cover_flows_strata_and_rules() {
    let text = "schema S { node N { } edge L { } } belief_model M on S { }
        e(1, 2). near(A, B) :- e(A, B).
        evidence Seen on M { observe edge L(N[A], N[B]) present :- near(A, B). }
        flow Count on M { graph g = from_evidence Seen  metric nodes = count_nodes(label = N) }";
    // With only one subscriber, a span that another test reaches first is switched off for every thread.
    let spans = Arc::default();
    let _second = tracing::Dispatch::new(Listener(Arc::default()));
    tracing::subscriber::with_default(Listener(Arc::clone(&spans)), || run(text));
    let spans: Vec<String> = spans.lock().unwrap().clone();
    for wanted in [r#"flow "Count""#, r#"stratum "near""#, r#"rule "the clause for `near`""#] {
        assert!(spans.iter().any(|span| span == wanted), "{wanted} is not in {spans:?}");
    }
}
