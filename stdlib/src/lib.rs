//! The functions, reducers, posteriors and transforms that bgl programs call.
