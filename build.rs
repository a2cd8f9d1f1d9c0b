//! With the feature `workbench`, bundles `web/` for the server to embed.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

fn main() -> Result<(), String> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_WORKBENCH").is_none() {
        return Ok(());
    }
    for source in ["web/src", "web/index.html", "web/package-lock.json", "web/vite.config.ts", "examples"] {
        println!("cargo::rerun-if-changed={source}");
    }
    let changed = |path: &str| PathBuf::from(path).metadata().and_then(|it| it.modified()).ok();
    if changed("web/node_modules/.package-lock.json") < changed("web/package-lock.json") {
        npm(&["ci", "--no-audit", "--no-fund"])?;
    }
    let bundle = PathBuf::from(env::var_os("OUT_DIR").ok_or("Cargo names no OUT_DIR")?).join("web");
    npm(&["run", "build", "--", "--emptyOutDir", "--outDir", &bundle.to_string_lossy()])
}

fn npm(arguments: &[&str]) -> Result<(), String> {
    let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    // Cargo takes what a build script prints for instructions.
    let status =
        command.args(arguments).current_dir("web").stdin(Stdio::null()).stdout(std::io::stderr()).status();
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`npm {}` failed in web/: {status}", arguments.join(" "))),
        Err(error) => Err(format!("the feature `workbench` needs Node.js and npm: {error}")),
    }
}
