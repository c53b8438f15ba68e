//! Thirty-two replicas of the network, one in each 16-bit lane of a vector.

mod block;
mod strikes;
mod vector;
