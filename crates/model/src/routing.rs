//! Routing: the policies by name, the shape that each states, and the rule that follows from a shape.

pub(crate) mod policy;
pub(crate) mod price_table;
pub(crate) mod prices;
mod rule;
pub(crate) mod shape;
