//! Checks a build of the library that has no optional feature. `run_as_dependency` runs it.

use bgl::{Options, Program, Request};

fn main() {
    // A source that is left out names its feature, unless the host overrides it.
    let sources = [(r#"sqlite("a.db", "p")"#, "`sqlite`"), (r#"cypher("RETURN 1 AS X")"#, "`neo4j`")];
    for (item, feature) in sources {
        let program = Program::from_text("test.mg", &format!("Decl p(X) descr [{item}].")).unwrap();
        let error = program.check(&Options::new()).unwrap_err();
        assert!(error.diagnostics()[0].hint().unwrap().contains(feature), "{error}");
        program.check(&Options::new().external("p", |_: &Request| Ok(Vec::new()))).unwrap();
    }
}
