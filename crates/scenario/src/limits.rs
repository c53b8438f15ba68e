//! The largest inputs lossnet reads. Limits on the network itself are in `lossnet_model::limits`.

/// Bytes in a file: room for 1,000 fully connected nodes written out link by link.
pub const FILE_BYTES: u64 = 50_000_000;
/// Bytes in a table of text: room for a log of a million calls, with all that a switch says of each.
pub const TABLE_BYTES: u64 = 250_000_000;
/// Levels of nesting in YAML, GML and XML. A scenario needs six.
pub const DEPTH: usize = 32;
/// Values that YAML aliases may add to a document when expanded.
pub const ALIAS_VALUES: usize = 2_000_000;
/// Shortest paths for one demand.
pub const PATHS: u32 = 100;
/// Shortest paths over all demands.
pub const ALL_PATHS: usize = 1_000_000;
/// Bytes that a workbook may unpack to.
pub const UNPACKED_BYTES: u64 = 200_000_000;
/// Cells in a sheet, counting the empty ones that lie left of a filled one.
pub const CELLS: usize = 10_000_000;
/// Cells or words in one line of a table.
pub const LINE_CELLS: usize = 100_000;
/// The changes that a timeline makes, each demand's counting by itself.
pub const CHANGES: usize = 2_000_000;
