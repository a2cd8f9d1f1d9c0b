//! The `bgl` command.

fn main() {}
