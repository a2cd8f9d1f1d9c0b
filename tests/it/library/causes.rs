//! The error of a callback comes back as itself.

use std::num::ParseIntError;
use std::panic::{RefUnwindSafe, UnwindSafe};

use bgl::{Edits, Error, Extensions, Fallible, Graph, Options, Request, Value};

use crate::support::try_run;

fn failing<T>() -> Fallible<T> {
    Err("x".parse::<i64>().unwrap_err().into())
}

#[test]
fn a_failed_callback_is_the_cause() {
    let extensions = Extensions::new()
        .function("fn:bad", 1, |_| failing())
        .reducer("fn:bad_sum", |_| failing())
        .metric("bad_metric", &[], |_: Graph<'_>, _: &[Value]| failing())
        .transform("bad_step", &[], |_: Graph<'_>, _: &[Value], _: &mut Edits<'_>| failing());
    let options = Options::new().extensions(extensions);
    let flow = |rest: &str| {
        format!(
            "schema S {{ node N {{ v: Real }} }} belief_model M on S {{ }} evidence E on M {{ observe N[1].v = 1 }}
             flow F on M {{ graph g = from_evidence E {rest} }}"
        )
    };
    let cases = [
        ("p(1). q(Y) :- p(X), Y = fn:bad(X).".to_owned(), options.clone()),
        ("p(1). q(S) :- p(X) |> do fn:group_by(), let S = fn:bad_sum(X).".to_owned(), options.clone()),
        (flow("metric m = bad_metric()"), options.clone()),
        (flow("|> bad_step()"), options.clone()),
        ("Decl p(X) descr [external()]. p(X)?".to_owned(), options.external("p", |_: &Request| failing())),
    ];
    for (text, options) in cases {
        let error = try_run(&text, &options).unwrap_err();
        let cause = error.diagnostics().iter().find_map(|diagnostic| diagnostic.cause());
        assert!(cause.is_some_and(|cause| cause.is::<ParseIntError>()), "{error}");
    }
}

#[test]
fn other_errors_have_no_cause_and_all_can_cross_a_panic() {
    fn crosses(error: &(impl UnwindSafe + RefUnwindSafe + Send + Sync + AsRef<[Error]>)) -> &Error {
        &error.as_ref()[0]
    }
    let errors = [try_run("p(0). q(Y) :- p(X), Y = fn:div(1, X).", &Options::new()).unwrap_err()];
    assert!(crosses(&errors).diagnostics()[0].cause().is_none());
}
