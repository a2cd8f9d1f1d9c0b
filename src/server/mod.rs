//! `bgl serve`.
//!
//! The server's own process holds the named graphs and programs, and answers path queries that are quick. All else runs
//! in a `worker`, a process that can be measured and ended on its own. Only so do limits and cancellation hold for
//! every step of a request, and for that request alone.

mod collection;
mod evidence;
mod graphs;
mod guard;
mod history;
mod job;
mod lanes;
mod page;
mod payload;
mod pool;
mod programs;
mod project;
mod reply;
mod routes;
mod storage;
mod stream;
mod subject;
mod worker;

use std::ffi::OsString;
use std::io::Write;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;

use crate::Options;
use collection::Collection;
use graphs::Graphs;
use guard::Guard;
use pool::Pool;
use programs::Stored;
use storage::Storage;
pub(crate) use worker::work;

/// How long a connection may take over the head of a request, or stay idle.
const HEAD_TIME: Duration = Duration::from_secs(60);
/// How long a client may go on sending after its last response, and how long it may pause meanwhile.
const LINGERING_TIME: Duration = Duration::from_secs(30);
const LINGERING_PAUSE: Duration = Duration::from_secs(5);
/// Statements are parsed, and their answers written, by recursion.
const STACK_BYTES: usize = 32 << 20;

pub(crate) struct Settings {
    pub host: String,
    pub port: u16,
    pub token: Option<String>,
    pub other_hosts: Vec<String>,
    pub data: Option<PathBuf>,
    pub workers: usize,
    /// What starts a worker, unless that is this executable, and what makes it one.
    pub launcher: Vec<OsString>,
    pub worker_arguments: Vec<OsString>,
    pub allowance: Allowance,
}

/// What each request may use.
pub(crate) struct Allowance {
    /// They have the limits too.
    pub options: Options,
    pub time: Duration,
    pub memory: u64,
    pub body: usize,
    pub root: Option<PathBuf>,
    pub allows_cypher: bool,
}

/// What the routes share.
struct Server {
    allowance: Allowance,
    guard: Guard,
    storage: Storage,
    graphs: Graphs,
    programs: Collection<Stored>,
    pool: Arc<Pool>,
    /// A permit for each byte that large requests may hold.
    room_for_bodies: Arc<Semaphore>,
}

/// Returns only if the server cannot start.
pub(crate) fn serve(settings: Settings) -> Result<(), String> {
    let address = resolve(&settings.host, settings.port)?;
    let guard = Guard::new(address, &settings)?;
    let storage = Storage::open(settings.data.as_deref())?;
    let graphs = Graphs::restore(&storage)?;
    let programs = programs::restore(&storage)?;
    let pool = Pool::new(settings.workers, settings.launcher, settings.worker_arguments)?;
    let room =
        settings.allowance.body.saturating_mul(settings.workers).clamp(256 << 20, Semaphore::MAX_PERMITS);
    let room_for_bodies = Arc::new(Semaphore::new(room));
    let server =
        Server { allowance: settings.allowance, guard, storage, graphs, programs, pool, room_for_bodies };

    let runtime =
        tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_BYTES).build();
    runtime.map_err(|error| format!("cannot start the threads: {error}"))?.block_on(async {
        let unbound = |error| format!("cannot listen on {address}: {error}");
        let listener = TcpListener::bind(address).await.map_err(unbound)?;
        log(&format!("bgl is listening on http://{}", listener.local_addr().map_err(unbound)?));
        tokio::spawn(Arc::clone(&server.pool).retire_idle_workers());
        accept(listener, routes::router(Arc::new(server))).await
    })
}

fn resolve(host: &str, port: u16) -> Result<SocketAddr, String> {
    let found = (host.trim_matches(['[', ']']), port)
        .to_socket_addrs()
        .map(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok().flatten().ok_or_else(|| format!("`{host}` is neither an address nor a known name"))
}

/// `axum::serve` would wait for ever on a client that sends half of a head.
async fn accept(listener: TcpListener, router: Router) -> Result<(), String> {
    let mut protocol = http1::Builder::new();
    protocol.timer(TokioTimer::new()).header_read_timeout(HEAD_TIME);
    loop {
        let Ok((mut stream, _)) = listener.accept().await else {
            // Out of descriptors, most likely, until some connection ends.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        _ = stream.set_nodelay(true);
        let protocol = protocol.clone();
        let service = TowerToHyperService::new(router.clone());
        tokio::spawn(async move {
            // When a client goes, this drops the work on its request.
            _ = protocol.serve_connection(TokioIo::new(&mut stream), service).await;
            _ = timeout(LINGERING_TIME, close_lingering(stream)).await;
        });
    }
}

/// A refusal can come before the request's body is read. Closing a socket that has unread bytes resets the connection,
/// and a client that is still sending then sees a broken pipe and not the refusal. So the rest is read and dropped.
async fn close_lingering(mut stream: TcpStream) {
    _ = stream.shutdown().await;
    let mut dropped = vec![0; 1 << 16];
    while let Ok(Ok(1..)) = timeout(LINGERING_PAUSE, stream.read(&mut dropped)).await {}
}

fn log(line: &str) {
    // A server outlives the reader of its messages.
    _ = writeln!(std::io::stderr(), "{line}");
}
