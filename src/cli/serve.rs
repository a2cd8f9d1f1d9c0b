//! The options of `bgl serve`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, value_parser};

use super::arguments::Engine;
use super::quantity;
use crate::report::Failure;

#[derive(Args)]
#[command(
    mut_arg("timeout", |it| it.help("Fail a request that takes longer, such as 500ms or 2m [default: 30]")),
    mut_arg("max_memory", |it| it.help("Fail a request that uses more [default: an even share for each worker]"))
)]
pub struct Serve {
    /// The address to listen on; any but a loopback address needs a token
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: String,

    /// The port to listen on; 0 takes any that is free
    #[arg(short, long, value_name = "N", default_value_t = 8080)]
    port: u16,

    /// Ask every client for the token in this file [default: $BGL_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// The same with the token itself, which other users of the machine can see
    #[arg(long, conflicts_with = "token_file")]
    token: Option<String>,

    /// A further name by which clients may reach the server; repeatable
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,

    /// Keep graphs and programs in this folder, so that they outlast the server
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,

    /// Let programs read the data files and SQLite files in this folder
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,

    /// Let programs reach the Cypher servers that the NEO4J_… variables name
    #[arg(long)]
    neo4j: bool,

    /// Refuse a larger request or result
    #[arg(long, value_name = "SIZE", value_parser = quantity::bytes, default_value = "64MB")]
    max_body: u64,

    /// How many programs and slow path queries run at once, each in a process
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = value_parser!(u16).range(1..=1024))]
    workers: u16,

    /// Be one of those processes
    #[arg(long, hide = true)]
    worker: bool,

    /// What `--root` led to when the server started
    #[arg(long, hide = true)]
    worker_root: Option<PathBuf>,

    #[command(flatten)]
    engine: Engine,
}

/// How this process was started.
#[cfg_attr(not(feature = "server"), expect(dead_code))]
pub struct Relaunch {
    /// What stands for `bgl`, unless that is this executable.
    pub launcher: Vec<OsString>,
    pub words: Vec<OsString>,
}

/// pgraph's server takes `-port`.
pub fn with_long_port(mut words: Vec<OsString>) -> Vec<OsString> {
    if words.get(1).is_some_and(|command| command == "serve") {
        let is_port =
            |word: &&mut OsString| word.to_str().is_some_and(|it| it == "-port" || it.starts_with("-port="));
        words.iter_mut().filter(is_port).for_each(|word| *word = format!("-{}", word.display()).into());
    }
    words
}

#[cfg(not(feature = "server"))]
pub fn run(_: &Serve, _: Relaunch) -> Result<(), Failure> {
    Err(Failure::Other("this build of bgl has no server; build it with `--features server`".to_owned()))
}

#[cfg(feature = "server")]
pub fn run(arguments: &Serve, Relaunch { launcher, words }: Relaunch) -> Result<(), Failure> {
    use std::{env, fs, time::Duration};

    use crate::Options;
    use crate::server::{self, Allowance, Settings};
    use bgl_engine::internal::memory_limit;

    let unreadable =
        |path: &PathBuf, error| Failure::Other(format!("cannot read `{}`: {error}", path.display()));
    let root =
        |path: &PathBuf| path.read_dir().and_then(|_| path.canonicalize()).map_err(|it| unreadable(path, it));
    let limits = &arguments.engine.limits;
    let workers = usize::from(arguments.workers);
    let time = limits.timeout.unwrap_or(Duration::from_secs(30));
    let memory = limits.max_memory.unwrap_or_else(|| memory_limit::default_limit() / (workers as u64 + 1));
    let allowance = Allowance {
        options: arguments.engine.added_to(Options::new()).timeout(time).max_memory(memory),
        time,
        memory,
        body: usize::try_from(arguments.max_body).unwrap_or(usize::MAX),
        root: if arguments.worker {
            arguments.worker_root.clone()
        } else {
            arguments.root.as_ref().map(root).transpose()?
        },
        allows_cypher: arguments.neo4j,
    };
    if arguments.worker {
        return server::work(&allowance).map_err(|error| Failure::Other(format!("a worker failed: {error}")));
    }
    let token = match &arguments.token_file {
        Some(path) => Some(fs::read_to_string(path).map_err(|error| unreadable(path, error))?),
        None => arguments.token.clone().or_else(|| env::var("BGL_TOKEN").ok().filter(|it| !it.is_empty())),
    };
    let mut worker_arguments: Vec<OsString> = vec!["serve".into(), "--worker".into()];
    worker_arguments.extend(allowance.root.iter().flat_map(|root| ["--worker-root".into(), root.into()]));
    worker_arguments.extend(words.into_iter().skip(2));
    let settings = Settings {
        host: arguments.host.clone(),
        port: arguments.port,
        token: token.map(|token| token.trim().to_owned()),
        other_hosts: arguments.allow_host.clone(),
        data: arguments.data.clone(),
        workers,
        launcher,
        worker_arguments,
        allowance,
    };
    server::serve(settings).map_err(Failure::Other)
}
