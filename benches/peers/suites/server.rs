//! How many requests a second the server answers for its clients, each of which waits for one answer before it asks again.

#[expect(dead_code, reason = "only the tests read a stream")]
#[path = "../../../tests/it/server/http.rs"]
mod http;

use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value as Json, json};

use super::ratings;
use crate::harness::Harness;
use crate::table::Row;
use crate::{Result, scratch};
use http::{Connection, Process};

const CLIENTS: usize = 64;
const TIME: Duration = Duration::from_secs(5);
const TRADERS: u32 = 6000;
const SIDE: usize = 5;
const QUERY: &str = "POST /graphs/grid/query";

struct Load {
    name: &'static str,
    route: &'static str,
    /// Makes the body from a number that no other request has.
    body: fn(usize) -> Json,
    /// How many queries run all the while.
    slow_queries: usize,
    clients: usize,
}

const MAXPATH: Load = Load {
    name: "MAXPATH",
    route: QUERY,
    body: |_| json!({"dsl": "MAXPATH FROM 0 TO 24"}),
    slow_queries: 0,
    clients: CLIENTS,
};
const RATING: Load = Load {
    name: "one rating, stored",
    route: "POST /programs/market/evidence",
    body: |number| json!({"text": ratings_of(number, 1)}),
    ..MAXPATH
};
const LOADS: [Load; 10] = [
    MAXPATH,
    Load { name: "MAXPATH beside 4 slow queries", slow_queries: 4, ..MAXPATH },
    Load { name: "exact REACHABILITY", body: |_| json!({"dsl": "REACHABILITY FROM 0 TO 24"}), ..MAXPATH },
    Load {
        name: "CREATE NODE, stored",
        body: |number| json!({"dsl": format!("CREATE NODE n{number}")}),
        ..MAXPATH
    },
    Load {
        name: "query on a stored program",
        route: "POST /programs/supply/query",
        body: |_| json!({"query": "dependable(From, To)"}),
        ..MAXPATH
    },
    Load { name: "whole run", route: "POST /run", body: |_| json!({"program": example()}), ..MAXPATH },
    RATING,
    Load { name: "one observation, stored", body: observation, ..RATING },
    Load { name: "one observation, stored, one client", body: observation, clients: 1, ..RATING },
    Load {
        name: "20 ratings, stored, one client",
        body: |number| json!({"text": ratings_of(number, 20)}),
        clients: 1,
        ..RATING
    },
];

pub fn run(harness: &Harness) -> Vec<Row> {
    LOADS.iter().filter_map(|load| harness.attempt(load.name, || measure(load, harness))).collect()
}

fn measure(load: &Load, harness: &Harness) -> Result<Row> {
    let data = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let mut serve = Command::new(&harness.options.bgl);
    let server = Process::start(serve.args(["serve", "--port", "0", "--data"]).arg(data.path()))?;
    let mut first = Connection::open(server.port)?;
    exchange(&mut first, "POST /graphs/grid", &grid())?;
    exchange(&mut first, "PUT /programs/supply", &example())?;
    if load.route == RATING.route {
        exchange(&mut first, "PUT /programs/market", &market(harness)?)?;
    }
    let expected = exchange(&mut first, load.route, &(load.body)(usize::MAX))?;

    let slow = json!({"dsl": "REACHABILITY FROM 0 TO 24 MONTECARLO SAMPLES 10000000000"}).to_string();
    let begin_slow = |_| {
        Connection::open(server.port).and_then(|mut it| it.send(QUERY, &[], slow.as_bytes()).map(|()| it))
    };
    let _waiting = (0..load.slow_queries).map(begin_slow).collect::<std::io::Result<Vec<_>>>()?;

    let start = Instant::now();
    let client = |client: usize| -> std::io::Result<Vec<Duration>> {
        let mut connection = Connection::open(server.port)?;
        let mut times = Vec::new();
        while start.elapsed() < TIME {
            let body = (load.body)(times.len() * CLIENTS + client);
            let sent = Instant::now();
            if exchange(&mut connection, load.route, &body)? != expected {
                return Err(std::io::Error::other("an answer differs from the first"));
            }
            times.push(sent.elapsed());
        }
        Ok(times)
    };
    let all = thread::scope(|scope| {
        let clients: Vec<_> = (0..load.clients).map(|number| scope.spawn(move || client(number))).collect();
        clients
            .into_iter()
            .map(|client| client.join().expect("no client panics"))
            .collect::<std::io::Result<Vec<_>>>()
    });
    let seconds = start.elapsed().as_secs_f64();
    let mut times = all?.concat();
    times.sort_unstable();
    let percentile = |share: usize| 1e3 * times[(times.len() * share).div_ceil(100) - 1].as_secs_f64();
    let row =
        Row::new(load.name).cell("requests", times.len()).number("a second", times.len() as f64 / seconds, 0);
    Ok(row.number("median ms", percentile(50), 1).number("99% ms", percentile(99), 1))
}

/// Any failed request fails the workload.
fn exchange(connection: &mut Connection, route: &str, body: &Json) -> std::io::Result<String> {
    connection.send(route, &[], body.to_string().as_bytes())?;
    match connection.receive()? {
        (200 | 201, _, body) => Ok(body),
        (status, _, body) => Err(std::io::Error::other(format!("{route} gave {status}: {body}"))),
    }
}

/// Each node has an edge to its right and one downwards.
fn grid() -> Json {
    let edge = |(from, to): (usize, usize)| json!({"id": format!("e{from}_{to}"), "from": from, "to": to, "probability": 0.9});
    let across = (0..SIDE * SIDE).filter(|node| node % SIDE < SIDE - 1).map(|node| (node, node + 1));
    let edges: Json = across.chain((SIDE..SIDE * SIDE).map(|node| (node - SIDE, node))).map(edge).collect();
    json!({"nodes": (0..SIDE * SIDE).map(|id| json!({"id": id})).collect::<Json>(), "edges": edges})
}

fn example() -> Json {
    let orders = json!({"name": "orders.csv", "text": include_str!("../../../examples/orders.csv")});
    json!({"source": include_str!("../../../examples/program.bg"), "data": [orders]})
}

/// The belief program, with its ratings in a data file.
fn market(harness: &Harness) -> Result<Json> {
    let text = fs::read_to_string(ratings::write_program(harness, true, &scratch("server")?)?)?;
    let rest = Vec::from_iter(text.lines().filter(|line| !line.starts_with("Decl rating("))).join("\n");
    let source = format!("Decl rating(Rater, Rated, Score, Time) descr [file(\"ratings.csv\")].\n{rest}");
    Ok(json!({"source": source, "data": [{"name": "ratings.csv", "text": ratings::of_market(harness)?}]}))
}

/// One rating in ten is bad.
fn ratings_of(request: usize, count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(request as u64);
    let rating = |_| {
        let [rater, rated] = [(); 2].map(|()| rng.u32(1..TRADERS));
        format!("rating({rater}, {rated}, {}, {}).\n", if rng.u8(..10) == 0 { -5 } else { 2 }, rng.u32(..))
    };
    (0..count).map(rating).collect()
}

fn observation(request: usize) -> Json {
    let mut rng = fastrand::Rng::with_seed(request as u64);
    let [rater, rated] = [(); 2].map(|()| rng.u32(1..TRADERS));
    json!({"text": format!("observe edge TRUSTS(User[{rater}], User[{rated}]) present")})
}
