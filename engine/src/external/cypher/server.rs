//! Reaches the server that the environment names, and waits for it only as long as the request allows.

use std::env::{self, VarError};
use std::pin::pin;
use std::time::Duration;

use neo4rs::{ConfigBuilder, Graph, Query, Row};
use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;

use super::retries;
use crate::Request;
use crate::external::Fallible;

/// How often a wait stops to see whether it should go on.
const PULSE: Duration = Duration::from_millis(20);
const ROWS_AT_A_TIME: usize = 10_000;

pub(super) struct Server {
    graph: Graph,
    /// It is there until the server is dropped.
    runtime: Option<Runtime>,
    uri: String,
    password: String,
}

impl Server {
    /// Does not connect yet.
    pub fn from_environment(prefix: &str) -> Result<Self, String> {
        let variable = |suffix: &str| match env::var(format!("{prefix}{suffix}")) {
            Ok(text) => Ok(Some(text).filter(|text| !text.is_empty())),
            Err(VarError::NotPresent) => Ok(None),
            Err(VarError::NotUnicode(_)) => Err(format!("{prefix}{suffix} is not UTF-8")),
        };
        let uri = variable("URI")?.ok_or_else(|| format!("{prefix}URI is not set"))?;
        // Messages show the address, so it must have no room for a secret.
        if !is_bare_address(&uri) {
            return Err(format!(
                "{prefix}URI must look like bolt://HOST:PORT, with any user and password in {prefix}USER and \
                 {prefix}PASSWORD"
            ));
        }
        let password = variable("PASSWORD")?.unwrap_or_default();
        let mut config = ConfigBuilder::new()
            .uri(&uri)
            .user(variable("USER")?.or(variable("USERNAME")?).unwrap_or_else(|| "neo4j".to_owned()))
            .password(&password)
            .fetch_size(ROWS_AT_A_TIME)
            // The request's own limit is the only one.
            .connection_timeout(Duration::MAX);
        if let Some(database) = variable("DATABASE")? {
            config = config.db(database);
        }
        let graph = config.build().and_then(Graph::connect).map_err(|error| format!("{uri}: {error}"))?;
        let runtime =
            Builder::new_current_thread().enable_all().build().map_err(|error| error.to_string())?;
        Ok(Server { graph, runtime: Some(runtime), uri, password })
    }

    /// Runs a query in read mode, and converts each of its rows.
    pub fn read<T>(
        &self,
        query: Query,
        request: &Request,
        convert: impl Fn(&Row) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let exchange = async {
            let started = self.graph.execute_read(query).await;
            // The retries are over, so their errors explain no later wait.
            retries::take_last_error();
            let mut stream = started.map_err(|error| self.explain(&error))?;
            let mut rows = Vec::new();
            while let Some(row) = stream.next().await.map_err(|error| self.explain(&error))? {
                rows.push(convert(&row)?);
            }
            Ok(rows)
        };
        self.runtime.as_ref().ok_or("it is closed")?.block_on(async {
            let mut exchange = pin!(exchange);
            while !request.is_cancelled() {
                if let Ok(answer) = timeout(PULSE, &mut exchange).await {
                    return answer;
                }
            }
            Err(match retries::take_last_error() {
                Some(error) => format!("{} kept failing: {}", self.uri, self.without_password(&error)).into(),
                None => format!("{} was still awaited", self.uri).into(),
            })
        })
    }

    fn explain(&self, error: &neo4rs::Error) -> String {
        let reason = match error {
            neo4rs::Error::IOError { detail } => detail.to_string(),
            _ => error.to_string(),
        };
        format!("{}: {}", self.uri, self.without_password(&reason))
    }

    /// A server may repeat what it was sent.
    fn without_password(&self, text: &str) -> String {
        if self.password.is_empty() { text.to_owned() } else { text.replace(&self.password, "***") }
    }
}

impl Drop for Server {
    /// A runtime that is simply dropped waits for any look-up of a host name, however long that hangs.
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

fn is_bare_address(uri: &str) -> bool {
    let Some((scheme, address)) = uri.split_once("://") else { return false };
    let in_address = |letter: char| letter.is_alphanumeric() || ".-_:[]".contains(letter);
    matches!(scheme, "bolt" | "bolt+s" | "bolt+ssc" | "neo4j" | "neo4j+s" | "neo4j+ssc")
        && address.starts_with(|first| first != ':' && in_address(first))
        && address.trim_end_matches('/').chars().all(in_address)
}
