//! Other languages, each read into bgl's syntax tree by a [`Dialect`](bgl_lang::Dialect).

pub mod grafial;
