//! Gets the bytes and the text of whatever a user gives us to read: programs, graphs, data and snapshots.

mod bytes;
mod encoding;
pub mod sandbox;

pub use bytes::{name, read, unpacked};
pub use encoding::{Decoded, GUESSED, decode};

/// Why a file has no bytes, or no text.
#[derive(Clone, Debug)]
pub struct Unreadable {
    /// What is wrong.
    pub reason: String,
    /// How to put it right.
    pub hint: Option<&'static str>,
    /// If one byte is at fault, the text as far as it can be shown, and that byte's place in it.
    pub place: Option<(String, std::ops::Range<usize>)>,
}

impl Unreadable {
    fn new(reason: impl ToString, hint: impl Into<Option<&'static str>>) -> Self {
        Unreadable { reason: reason.to_string(), hint: hint.into(), place: None }
    }

    /// It names the file unless a place does.
    pub fn message(&self, path: &std::path::Path) -> String {
        match self.place {
            Some(_) => self.reason.clone(),
            None => format!("cannot read `{}`: {}", name(path).display(), self.reason),
        }
    }
}
