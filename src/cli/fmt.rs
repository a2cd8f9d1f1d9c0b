//! `bgl fmt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bgl_base::Lint;
use bgl_engine::internal::{FileKind, fix_style, input, whole_file};

use super::arguments::Fmt;
use super::print;
use crate::report::{Failure, harmless};
use crate::{Options, Program, assist};

/// A file that fails does not keep the others from being formatted.
pub fn run(arguments: &Fmt) -> u8 {
    let mut files = Vec::new();
    let mut status = 0;
    for path in &arguments.files {
        if let Err(error) = gather(path, &mut files) {
            status = Failure::Other(format!("cannot read the folder `{}`: {error}", path.display())).report();
        }
    }
    files.iter().map(|file| format(file, arguments).unwrap_or_else(Failure::report)).fold(status, u8::max)
}

/// Of a folder, the programs and scripts at any depth, but nothing hidden and no link.
fn gather(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let mut paths = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    paths.retain(|path| {
        let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let is_ours = FileKind::is_for_programs(path) || FileKind::of(path) == FileKind::Script;
        !is_hidden && !path.is_symlink() && (path.is_dir() || is_ours && path.is_file())
    });
    paths.iter().try_for_each(|path| gather(path, files))
}

/// Whether it has bgl's meaning only for as long as it has none of Grafial's spellings.
fn differs_from_grafial(text: &str) -> bool {
    let warnings = Program::from_text("it.grafial", text).and_then(|program| program.check(&Options::new()));
    warnings.iter().flatten().any(|warning| warning.code() == Some(Lint::GrafialDiffers.code()))
}

fn format(path: &Path, arguments: &Fmt) -> Result<u8, Failure> {
    let only_checks = arguments.check;
    let name = input::name(path).display().to_string();
    let bytes = input::read(path).map_err(|fault| Failure::Other(fault.message(path)))?;
    // Writing it back in another encoding would be a change that nobody asked for.
    let text = String::from_utf8(bytes)
        .map_err(|_| Failure::Other(format!("`{name}` is not UTF-8; save it as that to format it")))?;
    // Standard input has no extension to tell its language.
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['#', '/']));
    let is_script = path == "-" && first.is_some_and(bgl_lang::paths::is_statement);
    let mut formatted = assist::format(if is_script { "<stdin>.pgraph" } else { &name }, &text)?;
    let is_grafial =
        path.extension().is_some_and(|it| it.eq_ignore_ascii_case("grafial")) || path == "-" && !is_script;
    if arguments.fix_style && is_grafial {
        let fixed = assist::format(&name, &fix_style(&formatted))?;
        if fixed != formatted && differs_from_grafial(&formatted) {
            return Err(Failure::Other(format!(
                "`--fix-style` would give `{name}` Grafial's meaning, which differs; `bgl check` shows where"
            )));
        }
        formatted = fixed;
    }
    if only_checks && formatted != text {
        return print(|out| writeln!(out, "{}", harmless(&name))).map(|()| 1);
    }
    if !only_checks && path == "-" {
        print(|out| out.write_all(formatted.as_bytes()))?;
    } else if formatted != text && path.metadata().is_ok_and(|it| it.permissions().readonly()) {
        return Err(Failure::Other(format!("cannot write `{name}`: it is read-only")));
    } else if formatted != text {
        whole_file::write(path, formatted.as_bytes())
            .map_err(|error| Failure::Other(format!("cannot write `{name}`: {error}")))?;
    }
    Ok(0)
}
