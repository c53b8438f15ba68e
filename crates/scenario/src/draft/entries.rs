//! From any file's draft to links and demands in circuits and erlangs.

use lossnet_model::limits;
use lossnet_model::words::{excerpt, some_of, visible};

use super::columns::Columns;
use super::header::Field;
use super::matching::header_of;
use super::nodes::Nodes;
use super::reading::Reading;
use super::rows::{Row, Rows};
use super::unit::{Dimension, Unit, is_among, words};
use super::{Direction, Draft, Record};
use crate::document::{self, DemandEntry, LinkEntry, RouteEntry};
use crate::source::Text;
use crate::{Error, number};

pub(crate) const LINK_FIELDS: &[Field] = {
    use Field::*;
    &[Name, From, To, Capacity, Load, Holding, Reservation, Length, Cost, Directed, Fibres]
};
pub(crate) const DEMAND_FIELDS: &[Field] = {
    use Field::*;
    &[Bandwidth, Name, From, To, Load, Holding, Class, MaxHops]
};

/// What a file holds.
#[derive(Default)]
pub(crate) struct Entries {
    pub(crate) nodes: Nodes,
    pub(crate) links: Vec<LinkEntry>,
    /// Each with the circuits that one of its calls takes.
    pub(crate) demands: Vec<(DemandEntry, u32)>,
    /// What the file, or a column of it, says of the links' direction.
    pub(crate) direction: Direction,
    /// Whether it gives its traffic in a unit that lossnet knows.
    pub(crate) states_unit: bool,
    /// The header of its traffic, if that is what was carried.
    pub(crate) carried: Option<String>,
    pub(crate) notes: Vec<String>,
}

impl Entries {
    fn note_traffic(&mut self, rows: &Rows<'_>) {
        let columns = &rows.columns;
        self.states_unit |= rows.states_unit();
        if columns.header(Field::Load).is_some_and(|header| header.is_carried) {
            self.carried = columns.title(Field::Load);
        }
    }
}

impl Draft {
    pub(crate) fn may_have_carried_traffic(&self, reading: &Reading) -> bool {
        let headers = self.links.headers.iter().chain(&self.demands.headers);
        headers.filter_map(|text| header_of(text, &[Field::Load], reading)).any(|header| header.is_carried)
    }

    /// This uses up the draft's links and demands.
    pub(crate) fn entries(&mut self, reading: &Reading) -> Result<Entries, Error> {
        let mut notes = Vec::from_iter(self.notes.iter().cloned().chain(self.outages()));
        let mut entries = Entries { nodes: Nodes::read(self, reading, &mut notes)?, ..Entries::default() };
        self.read_links(reading, &mut entries, &mut notes)?;
        self.links.records = Vec::new();
        self.read_demands(reading, &mut entries, &mut notes)?;
        self.demands.records = Vec::new();
        if let Some(column) = entries.carried.as_ref().filter(|_| !reading.importing) {
            notes.push(format!(
                "`{column}` was taken for the offered load; `lossnet import` works that out from \
                carried traffic"
            ));
        }
        if !self.unused.is_empty() {
            let mut seen = std::collections::HashSet::new();
            notes.push(format!(
                "ignored {}",
                some_of(self.unused.iter().filter(|part| seen.insert(*part)), 40)
            ));
        }
        for unit in &self.units {
            let is_ours = |dimension| matches!(Unit::of(dimension, unit), Unit::Known { scale: 1.0, .. });
            if reading.unit.is_none() && !is_ours(Dimension::Traffic) && !is_ours(Dimension::Circuits) {
                notes.push(format!(
                    "its values are in `{}`, and one was taken to be a call's; --unit gives another amount",
                    excerpt(unit)
                ));
            }
        }
        entries.notes = notes.iter().map(|note| visible(&format!("{}: {note}", self.place.file))).collect();
        Ok(entries)
    }

    fn read_links(
        &self,
        reading: &Reading,
        entries: &mut Entries,
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        // Fibres come last, and are only read in importing an optical network.
        let fields = &LINK_FIELDS
            [usize::from(!self.names_links)..LINK_FIELDS.len() - usize::from(!reading.is_optical)];
        let rows = Rows::new(&self.links, "link", fields, reading, notes)?;
        let columns = &rows.columns;
        // A file may list each link once in each direction.
        if rows.records().len() > 2 * limits::LINKS {
            let cause = format!("it lists {} links; the limit is {}", rows.records().len(), limits::LINKS);
            return Err(self.place.error(cause));
        }
        let ends = self
            .links
            .records
            .iter()
            .flat_map(|record| [Field::From, Field::To].map(|end| columns.text(record, end)));
        if self.may_index_nodes && entries.nodes.refer_by_position(ends.flatten()) {
            notes.push("its links give their ends as positions in the list of nodes, counted from 0".into());
        }
        let directed = reading.directed || self.direction == Direction::OneWay;
        entries.direction = if columns.has(Field::Directed) { Direction::TwoWay } else { self.direction };
        entries.note_traffic(&rows);
        entries.links =
            rows.read(&entries.nodes, notes, |Row { record, name, ends, load, arrivals, day, .. }| {
                Ok(LinkEntry {
                    prices: None,
                    name,
                    ends,
                    directed: columns
                        .text(record, Field::Directed)
                        .map_or(Ok(directed), |cell| number::flag_of("directed", cell))?,
                    capacity: columns.circuits(record, Field::Capacity)?,
                    fibres: columns
                        .text(record, Field::Fibres)
                        .map(|cell| number::count_of("fibres", cell))
                        .transpose()?,
                    reservation: columns.circuits(record, Field::Reservation)?,
                    length: columns.amount(record, Field::Length)?,
                    cost: None,
                    load,
                    arrivals,
                    day,
                    place: record.place.clone(),
                })
            })?;
        notes.extend(capacity_note(columns));
        // Only a design needs costs, so a table whose costs cannot be read is still of use.
        if let Some(title) = columns.title(Field::Cost) {
            let costs = rows.records().map(|record| {
                let cost = columns.amount(record, Field::Cost).and_then(|cost| match cost {
                    Some(cost) if cost > limits::COST => Err(format!("cost is above {:e}", limits::COST)),
                    cost => Ok(cost),
                });
                cost.map_err(|cause| format!("line {}: {cause}", record.place.line))
            });
            notes.push(match costs.collect::<Result<Vec<_>, _>>() {
                Ok(costs) => {
                    entries.links.iter_mut().zip(costs).for_each(|(link, cost)| link.cost = cost);
                    format!("`{title}` was read as the cost of one circuit")
                }
                Err(cause) => format!("ignored `{title}`, so every circuit costs 1: {cause}"),
            });
        }
        let unloaded = entries.links.iter().filter(|link| link.load.is_none() && columns.has(Field::Load));
        let unloaded = some_of(unloaded.map(|link| document::title("link", &link.name, &link.ends)), 5);
        // A scenario may well give its other demands apart.
        if reading.importing && !unloaded.is_empty() {
            notes.push(format!("these have an empty load, and so no traffic of their own: {unloaded}"));
        }
        let is_rounded = |(link, record): (&LinkEntry, &Record)| {
            link.capacity
                .is_some_and(|circuits| columns.amount(record, Field::Capacity) != Ok(Some(circuits.into())))
        };
        if columns.shares_the_traffics_unit() && entries.links.iter().zip(rows.records()).any(is_rounded) {
            notes.push(format!(
                "a link's circuits are its capacity over {}, rounded down",
                reading.unit.unwrap_or(1.0)
            ));
        }
        Ok(())
    }

    fn read_demands(
        &self,
        reading: &Reading,
        entries: &mut Entries,
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        // Only an import can declare the classes that routing units call for.
        let fields = &DEMAND_FIELDS[usize::from(!reading.importing)..];
        let rows = Rows::new(&self.demands, "demand", fields, reading, notes)?;
        let columns = &rows.columns;
        entries.note_traffic(&rows);
        entries.demands =
            rows.read(&entries.nodes, notes, |Row { position, record, name, ends, load, arrivals, day }| {
                let mut demand = DemandEntry {
                    name,
                    ends,
                    class: columns.name(record, Field::Class),
                    load: load.ok_or("it has no load; give it as `load` or `erlangs`")?,
                    arrivals,
                    day,
                    max_hops: columns.count(record, Field::MaxHops)?,
                    routes: Vec::new(),
                    place: record.place.clone(),
                };
                if let Some(paths) = self.paths.get(&position) {
                    let most = demand.max_hops.take().map_or(usize::MAX, |hops| hops as usize);
                    demand.routes = paths
                        .iter()
                        .filter(|links| links.len() <= most)
                        .map(|links| RouteEntry::Links(links.iter().map(Text::from).collect()))
                        .collect();
                    if demand.routes.is_empty() {
                        return Err("every admissible path is over its hop limit".into());
                    }
                }
                match columns.count(record, Field::Bandwidth)? {
                    Some(0) => Err("its routing unit is 0; a call takes at least 1 circuit".into()),
                    bandwidth => Ok((demand, bandwidth.unwrap_or(1))),
                }
            })?;
        if !self.paths.is_empty() {
            notes.push(
                "admissible paths within the hop limit are the routes, the first being the primary".into(),
            );
        }
        Ok(())
    }
}

/// What is lost where a capacity is not quite one of circuits.
fn capacity_note(columns: &Columns<'_>) -> Option<String> {
    let title = columns.title(Field::Capacity).filter(|_| columns.reading.importing)?;
    let says = |list| words(&title).iter().any(|word| is_among(word, list));
    let remark = if says("wavelengths lambdas slots") && !says("time") && !columns.reading.is_optical {
        "as if every node had converters; for wavelength continuity, give --assignment first-fit"
    } else if says("servers agents operators") {
        "so whoever finds them all busy is lost, and does not queue"
    } else {
        return None;
    };
    Some(format!("`{title}` was read as plain circuits, {remark}"))
}
