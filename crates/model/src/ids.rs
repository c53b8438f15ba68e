//! Distinct index types, so that a link is never mistaken for a node.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);

        impl $name {
            /// The item at this position, counting from 0 in the order of addition.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The item's position.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id!(
    /// A node of a network.
    NodeId
);
id!(
    /// A link of a network.
    LinkId
);
id!(
    /// A class of calls.
    ClassId
);
id!(
    /// A demand: one Poisson stream of calls.
    DemandId
);
