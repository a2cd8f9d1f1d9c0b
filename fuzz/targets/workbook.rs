//! Workbooks. The first byte chooses the declaration.
//!
//! A checksum would refuse almost every change to an archive. So unless the rest is one, it is the parts of one: a
//! name, a line end and the contents, with a zero byte between parts.
#![no_main]

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use bgl_fuzz::Readers;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const DECLARATIONS: [&str; 4] =
    ["(A, B)", "(Source, Target, Weight)", "(A, B) descr [sheet(1)] bound [/time, /float64]", "(A) temporal"];

static READERS: LazyLock<Readers> = LazyLock::new(|| Readers::new(&["p.xlsx"], &DECLARATIONS));

fn archive(parts: &[u8]) -> Option<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for part in parts.split(|&byte| byte == 0) {
        let (name, contents) = part.split_at(part.iter().position(|&byte| byte == b'\n')?);
        archive.start_file(str::from_utf8(name).ok()?, options).ok()?;
        archive.write_all(&contents[1..]).ok()?;
    }
    Some(archive.finish().ok()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match bytes {
        [] | [_, b'P', b'K', ..] => READERS.read(bytes),
        [choice, parts @ ..] => READERS.read(&[vec![*choice], archive(parts).unwrap_or_default()].concat()),
    }
});
