//! The rules of `benches/programs`, premise for premise.

use crate::load::Loader;

/// Compiles each program twice, serial and parallel, and defines [`run`].
macro_rules! programs {
    ($($name:ident($cells:ident: $($input:ident),+) -> ($($output:ident),+) { $($rules:tt)+ })+) => {
        $(
            // The lints are about the code that Ascent generates.
            #[allow(non_snake_case, clippy::all)]
            mod $name {
                ascent::ascent! { pub struct Serial; $($rules)+ }
                ascent::ascent_par! { pub struct Parallel; $($rules)+ }
            }
        )+

        /// Runs the program of that name, and prints the sizes of its derived relations.
        pub fn run(name: &str, parallel: bool, mut loader: Loader) -> Result<(), String> {
            match (name, parallel) {
                $(
                    (stringify!($name), false) => evaluate!($name::Serial, loader.$cells($($input)+) $($output)+),
                    (stringify!($name), true) => evaluate!($name::Parallel, loader.$cells($($input)+) $($output)+),
                )+
                _ => return Err(format!("there is no program `{name}`")),
            }
            Ok(())
        }
    };
}

macro_rules! evaluate {
    ($program:ty, $loader:ident.$cells:ident($($input:ident)+) $($output:ident)+) => {{
        // Freeing millions of facts is not part of the work.
        let mut program = std::mem::ManuallyDrop::new(<$program>::default());
        $(program.$input = $loader.$cells(stringify!($input))?;)+
        program.run();
        $(println!("{}\t{}", stringify!($output), program.$output.len());)+
    }};
}

programs! {
    closure(numbers: edge) -> (path) {
        relation edge(u32, u32);
        relation path(u32, u32);

        path(x, y) <-- edge(x, y);
        path(x, z) <-- path(x, y), edge(y, z);
    }

    generation(numbers: edge) -> (same) {
        relation edge(u32, u32);
        relation same(u32, u32);

        same(x, y) <-- edge(p, x), edge(p, y), if x != y;
        same(x, y) <-- same(a, b), edge(a, x), edge(b, y);
    }

    aliases(numbers: assign, dereference) -> (flow, memory_alias, value_alias) {
        relation assign(u32, u32);
        relation dereference(u32, u32);
        relation flow(u32, u32);
        relation memory_alias(u32, u32);
        relation value_alias(u32, u32);

        flow(x, y) <-- assign(x, y);
        flow(x, x) <-- assign(x, _);
        flow(x, x) <-- assign(_, x);
        flow(x, y) <-- assign(x, z), memory_alias(z, y);
        flow(x, y) <-- flow(x, z), flow(z, y);

        memory_alias(x, x) <-- assign(x, _);
        memory_alias(x, x) <-- assign(_, x);
        memory_alias(x, w) <-- value_alias(y, z), dereference(y, x), dereference(z, w);

        value_alias(x, y) <-- flow(z, x), flow(z, y);
        value_alias(x, y) <-- memory_alias(z, w), flow(z, x), flow(w, y);
    }

    ontology(symbols: isMainClass, isSubClass, conj, exists, subClassOf, subProp)
        -> (below, classified, context, linked)
    {
        relation isMainClass(u32);
        relation isSubClass(u32);
        relation conj(u32, u32, u32);
        relation exists(u32, u32, u32);
        relation subClassOf(u32, u32);
        relation subProp(u32, u32);
        relation context(u32);
        relation below(u32, u32);
        relation linked(u32, u32, u32);
        relation classified(u32, u32);

        context(c) <-- isMainClass(c);
        context(c) <-- linked(_, _, c);

        below(c, c) <-- context(c);
        below(c, e) <-- below(c, d), subClassOf(d, e);
        below(c, l) <-- below(c, b), conj(b, l, _);
        below(c, r) <-- below(c, b), conj(b, _, r);
        below(c, b) <-- below(c, l), conj(b, l, r), isSubClass(b), below(c, r);
        below(e, y) <-- linked(e, r, c), below(c, d), exists(y, s, d), subProp(r, s), isSubClass(y);

        linked(e, r, c) <-- below(e, y), exists(y, r, c);

        classified(a, b) <-- below(a, b), isMainClass(a), isMainClass(b);
    }

    liveness(symbols: cfg_edge, var_used_at, var_defined_at, path_assigned_at_base, path_moved_at_base)
        -> (initialized, live)
    {
        relation cfg_edge(u32, u32);
        relation var_used_at(u32, u32);
        relation var_defined_at(u32, u32);
        relation path_assigned_at_base(u32, u32);
        relation path_moved_at_base(u32, u32);
        relation live(u32, u32);
        relation initialized(u32, u32);

        live(v, p) <-- var_used_at(v, p);
        live(v, p) <-- live(v, q), cfg_edge(p, q), !var_defined_at(v, p);

        initialized(m, p) <-- path_assigned_at_base(m, p);
        initialized(m, q) <-- initialized(m, p), cfg_edge(p, q), !path_moved_at_base(m, q);
    }

    cliques(numbers: edge) -> (clique, triangle, up) {
        relation edge(u32, u32);
        relation up(u32, u32);
        relation triangle(u32, u32, u32);
        relation clique(u32, u32, u32, u32);

        up(x, y) <-- edge(x, y), if x < y;
        up(x, y) <-- edge(y, x), if x < y;

        triangle(a, b, c) <-- up(a, b), up(b, c), up(a, c);
        clique(a, b, c, d) <-- triangle(a, b, c), up(c, d), up(b, d), up(a, d);
    }

    editor(numbers: insert, remove)
        -> (adjacent, distant, has_older, next, older, outranked, parent, resume, scan)
    {
        relation insert(u32, u32, u32, u32);
        relation remove(u32, u32);
        relation older(u32, u32, u32, u32);
        relation outranked(u32, u32);
        relation has_older(u32, u32);
        relation parent(u32, u32);
        relation distant(u32, u32, u32, u32);
        relation resume(u32, u32, u32, u32);
        relation next(u32, u32, u32, u32);
        relation scan(u32, u32, u32, u32);
        relation adjacent(u32, u32, u32, u32);

        older(t, s, u, v) <-- insert(t, s, p, q), insert(u, v, p, q), if u < t;
        older(t, s, t, v) <-- insert(t, s, p, q), insert(t, v, p, q), if v < s;
        outranked(u, v) <-- older(_, _, u, v);
        has_older(t, s) <-- older(t, s, _, _);
        parent(p, q) <-- insert(_, _, p, q);
        distant(t, s, x, y) <-- older(t, s, u, v), older(u, v, x, y);

        resume(t, s, u, v) <-- older(t, s, u, v), !distant(t, s, u, v);
        resume(t, s, u, v) <-- resume(p, q, u, v), insert(t, s, p, q), !has_older(t, s);

        next(p, q, t, s) <-- insert(t, s, p, q), !outranked(t, s);
        next(t, s, u, v) <-- resume(t, s, u, v), !parent(t, s);

        scan(t, s, u, v) <-- next(t, s, u, v), insert(t, s, _, _), !remove(t, s);
        scan(t, s, x, y) <-- scan(t, s, u, v), remove(u, v), next(u, v, x, y);
        adjacent(t, s, u, v) <-- scan(t, s, u, v), !remove(u, v);
    }

    distances(numbers: edge) -> (hops, road) {
        relation edge(u32, u32);
        relation road(u32, u32);
        lattice hops(u32, u32, ascent::Dual<u32>);

        road(x, y) <-- edge(x, y);
        road(x, y) <-- edge(y, x);

        hops(s, s, ascent::Dual(0)) <-- road(s, _), if *s < 300;
        hops(s, y, ascent::Dual(n.0 + 1)) <-- hops(s, x, n), road(x, y);
    }
}
