//! A name together with its place.

use std::sync::Arc;

use crate::Span;

/// A piece of text that is cheap to clone.
pub type Text = Arc<str>;

/// Something's name where it was written. In `as "x"` and the like, the text lacks the quotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ident {
    /// The name.
    pub text: Text,
    /// Where it stands.
    pub span: Span,
}

impl Ident {
    /// The name.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl std::fmt::Display for Ident {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}
