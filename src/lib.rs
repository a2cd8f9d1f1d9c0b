//! A Datalog engine for reasoning about graphs whose facts are uncertain.

mod data;
