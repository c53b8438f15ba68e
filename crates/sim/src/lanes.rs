//! Thirty-two replicas of the network, one in each 16-bit lane of a vector.

mod alternatives;
mod block;
mod counted;
mod mesh;
mod pool;
mod strikes;
mod vector;
