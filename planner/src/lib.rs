//! Checks bgl programs, lowers them to a relational IR and plans their joins.
