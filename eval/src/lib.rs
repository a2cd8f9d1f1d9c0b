//! The parallel semi-naive evaluator of bgl's relational IR.
