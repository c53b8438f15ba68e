//! A table of the blocking that some method predicts for each demand.

use foldhash::HashMap;
use lossnet_model::words::{excerpt, significant, some_of, unknown};
use lossnet_model::{DemandId, Network, Policy};

use crate::error::Place;
use crate::grid::{Grid, Row};
use crate::source::{Text, clean_name};
use crate::{Error, Source};
use columns::{Column, Columns};

mod columns;

/// Two load factors are the same if they differ by less than this share, as they do when written to seven digits.
const SAME_LOAD: f64 = 1e-6;
/// A demand's load may be rounded by this share, or if it is small by this many erlangs.
const ROUNDED_LOAD: f64 = 0.01;

/// A table of predictions, for one network or for several.
pub struct Predictions {
    rows: Vec<Prediction>,
    place: Place,
    /// What had to be assumed to read it.
    pub notes: Vec<String>,
    /// Whether its `capacity` is that of a sweep's series. Otherwise it may be a demand's own link's, and is not read.
    pub is_by_capacity: bool,
}

struct Prediction {
    /// A cell is empty if it has no column.
    name: Text,
    ends: [Text; 2],
    class: Text,
    of: Subject,
    /// The erlangs that its author took the demand to offer.
    load: Option<f64>,
    /// `None` if its cell is empty.
    blocking: Option<f64>,
    place: Place,
}

/// Which network a row is about. What it leaves unsaid is true of any.
#[derive(Clone, Default, PartialEq)]
struct Subject {
    point: Option<Text>,
    load_factor: Option<f64>,
    policy: Option<Policy>,
    reservation: Option<u32>,
    nodes: Option<u32>,
    capacity: Option<u32>,
}

fn same_load(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_LOAD * a.max(b)
}

impl Subject {
    fn of(network: &Network, point: Option<&str>) -> Self {
        Self {
            point: point.map(Text::from),
            load_factor: Some(network.load_factor()),
            policy: Some(network.policy()),
            reservation: Some(network.reservation()),
            nodes: Some(network.nodes().len() as u32),
            capacity: Some(network.mean_capacity()),
        }
    }

    /// Whether it is that network, at any load.
    fn includes(&self, network: &Self) -> bool {
        fn agrees<T: PartialEq>(ours: &Option<T>, theirs: &Option<T>) -> bool {
            ours.is_none() || theirs.is_none() || ours == theirs
        }
        agrees(&self.point, &network.point)
            && agrees(&self.policy, &network.policy)
            && agrees(&self.reservation, &network.reservation)
            && agrees(&self.nodes, &network.nodes)
            && agrees(&self.capacity, &network.capacity)
    }

    /// That network in words, by what this says of its own.
    fn words_for(&self, network: &Self) -> String {
        fn said<T: std::fmt::Display>(what: &str, ours: &Option<T>, theirs: &Option<T>) -> Option<String> {
            ours.as_ref().and(theirs.as_ref()).map(|value| format!("{what} {value}"))
        }
        let parts = [
            said("point", &self.point, &network.point),
            said("load factor", &self.load_factor, &network.load_factor),
            said("policy", &self.policy, &network.policy),
            said("reservation", &self.reservation, &network.reservation),
            said("nodes", &self.nodes, &network.nodes),
            said("capacity", &self.capacity, &network.capacity),
        ];
        match Vec::from_iter(parts.into_iter().flatten()).join(", ") {
            words if words.is_empty() => words,
            words => format!(" at {words}"),
        }
    }
}

impl Predictions {
    /// Reads delimited text, or a workbook's first sheet that has a column of blocking.
    pub fn read(source: &Source) -> Result<Self, Error> {
        let grid = Grid::read(source, None, &|grid| Columns::find(grid).is_ok())?;
        let (columns, rows) = Columns::find(&grid)?;
        let prediction = |row: &Row| {
            let name = |column| columns.cell(row, column).map(clean_name).unwrap_or_default();
            columns.check_width(row)?;
            let of = Subject {
                point: columns.cell(row, Column::Point).map(clean_name),
                load_factor: columns.amount(row, Column::LoadFactor)?,
                policy: columns.cell(row, Column::Policy).map(str::parse).transpose()?,
                reservation: columns.count(row, Column::Reservation)?,
                nodes: columns.count(row, Column::Nodes)?,
                capacity: columns.count(row, Column::Capacity)?,
            };
            let (ends, place) = ([Column::From, Column::To].map(name), row.place.clone());
            let (load, blocking) = (columns.amount(row, Column::Load).ok().flatten(), columns.blocking(row)?);
            Ok(Prediction {
                name: name(Column::Name),
                ends,
                class: name(Column::Class),
                of,
                load,
                blocking,
                place,
            })
        };
        let placed = |row: &Row| prediction(row).map_err(|cause: String| row.place.error(cause));
        let rows = rows.iter().map(placed).collect::<Result<Vec<_>, _>>()?;
        if rows.iter().all(|row| row.blocking.is_none()) {
            return Err(grid.place.error("it predicts no blocking"));
        }
        Ok(Self {
            rows,
            place: grid.place.clone(),
            notes: [&source.notes[..], &grid.notes].concat(),
            is_by_capacity: false,
        })
    }

    /// Refuses it unless it has this column, by which it tells networks apart.
    pub fn require(&self, column: &str, because: &str) -> Result<(), Error> {
        let Subject { point, load_factor, policy, reservation, nodes, capacity } = &self.rows[0].of;
        let has = [
            ("point", point.is_some()),
            ("load_factor", load_factor.is_some()),
            ("policy", policy.is_some()),
            ("reservation", reservation.is_some()),
            ("nodes", nodes.is_some()),
            ("capacity", capacity.is_some()),
        ];
        match has.contains(&(column, true)) {
            true => Ok(()),
            false => Err(self.place.error(format!("it needs a column `{column}`, since {because}"))),
        }
    }

    /// Its distinct load factors, in rising order.
    pub fn load_factors(&self) -> Vec<f64> {
        let mut loads = Vec::from_iter(self.rows.iter().filter_map(|row| row.of.load_factor));
        loads.sort_by(f64::total_cmp);
        loads.dedup_by(|a, b| same_load(*a, *b));
        loads
    }

    /// Which of these points it predicts anything for. It may name no other.
    pub fn covers(&self, points: &[&str]) -> Result<Vec<bool>, Error> {
        let (mut covered, positions) =
            (vec![false; points.len()], HashMap::from_iter(points.iter().copied().zip(0..)));
        for (row, point) in self.rows.iter().filter_map(|row| Some((row, row.of.point.as_deref()?))) {
            let position: &usize =
                positions.get(point).ok_or_else(|| row.place.error(unknown("point", point, points)))?;
            covered[*position] |= row.blocking.is_some();
        }
        Ok(covered)
    }

    /// The blocking of each demand of a network, which may be a named point of the benchmark. O(rows + demands).
    pub fn blocking(&self, network: &Network, point: Option<&str>) -> Result<Vec<f64>, Error> {
        let mut subject = Subject::of(network, point);
        subject.capacity.take_if(|_| !self.is_by_capacity);
        let at = self.rows[0].of.words_for(&subject);
        let is_about = |row: &&Prediction| {
            row.of.includes(&subject)
                && row.of.load_factor.is_none_or(|own| same_load(own, network.load_factor()))
        };
        let (index, mut found) = (Index::new(network), vec![None::<&Prediction>; network.demands().len()]);
        for row in self.rows.iter().filter(is_about) {
            let demand = index.find(row).map_err(|cause| row.place.error(cause))?;
            let title = || network.demand_label(demand).title();
            if let Some(first) = found[demand.index()].replace(row) {
                let line = first.place.line;
                return Err(row
                    .place
                    .error(format!("demand {}{at} is predicted on line {line} too", title())));
            }
            // A table that gives the load factor may give the loads before it.
            let (offered, base) =
                (network.load(demand), row.of.load_factor.map(|_| network.demand(demand).base_load));
            let is_near = |a: f64, b: f64| (a - b).abs() <= ROUNDED_LOAD * b.max(1.0);
            if let Some(load) =
                row.load.filter(|&own| !is_near(own, offered) && !base.is_some_and(|base| is_near(own, base)))
            {
                return Err(row.place.error(format!(
                    "the row is for a load of {load}, but demand {} offers {}; check the load factor",
                    title(),
                    significant(offered)
                )));
            }
            if row.blocking.is_none() {
                return Err(row.place.error(format!("demand {} has no blocking; give a number", title())));
            }
        }
        let missing = Vec::from_iter(network.demand_ids().filter(|demand| found[demand.index()].is_none()));
        let cause = match missing.len() {
            0 => return Ok(found.into_iter().flatten().filter_map(|row| row.blocking).collect()),
            count if count == found.len() => {
                match some_of(self.load_factors().into_iter().map(significant), 6) {
                    loads if loads.is_empty() => format!("it has no row{at}"),
                    loads => format!("it has no row{at}; its load factors are {loads}"),
                }
            }
            _ => {
                let titles = some_of(missing.iter().map(|&demand| network.demand_label(demand).title()), 6);
                format!("it has no row for {titles}{at}; every demand needs one")
            }
        };
        Err(self.place.error(cause))
    }
}

/// A network's demands, by what a row may call them.
struct Index<'a> {
    network: &'a Network,
    by_name: HashMap<String, Vec<DemandId>>,
    by_ends: HashMap<[&'a str; 2], Vec<DemandId>>,
    /// Whether a demand's ends may be given in either order.
    is_undirected: bool,
}

impl<'a> Index<'a> {
    fn new(network: &'a Network) -> Self {
        let (mut by_name, mut by_ends) = (HashMap::<_, Vec<_>>::default(), HashMap::<_, Vec<_>>::default());
        for (id, demand) in network.demand_ids().zip(network.demands()) {
            let ends =
                demand.ends.map(|(from, to)| [from, to].map(|node| network.nodes()[node.index()].as_str()));
            let name = demand.name.clone().or_else(|| ends.map(|ends| ends.join("-")));
            name.into_iter().for_each(|name| by_name.entry(name).or_default().push(id));
            ends.into_iter().for_each(|ends| by_ends.entry(ends).or_default().push(id));
        }
        Self { network, by_name, by_ends, is_undirected: network.links().iter().all(|link| !link.directed) }
    }

    fn find(
        &self,
        Prediction { name, ends: [from, to], class, .. }: &Prediction,
    ) -> Result<DemandId, String> {
        let of_class = |found: Option<&Vec<DemandId>>| {
            let suits =
                |&demand: &DemandId| class.is_empty() || self.network.class_of(demand).name == class.as_str();
            Some(Vec::from_iter(found?.iter().copied().filter(suits))).filter(|found| !found.is_empty())
        };
        let between = |ends: [&Text; 2]| of_class(self.by_ends.get(&ends.map(Text::as_str)));
        let by_ends = || between([from, to]).or_else(|| between([to, from]).filter(|_| self.is_undirected));
        let (found, mut words) = match (name.is_empty(), from.is_empty() || to.is_empty()) {
            (true, true) => {
                return Err("the row names no demand; give its `from` and `to`, or its `name`".into());
            }
            (true, false) => (by_ends(), format!("from {} to {}", excerpt(from), excerpt(to))),
            (false, true) => (of_class(self.by_name.get(name.as_str())), format!("named {}", excerpt(name))),
            (false, false) => {
                let named = of_class(self.by_name.get(name.as_str())).zip(by_ends());
                let both = named
                    .map(|(named, joined)| named.into_iter().filter(|own| joined.contains(own)).collect());
                (both, format!("named {} from {} to {}", excerpt(name), excerpt(from), excerpt(to)))
            }
        };
        if !class.is_empty() {
            words += &format!(" of class {}", excerpt(class));
        }
        let mut found = found.unwrap_or_default();
        // A row without a name means the demand that has none, if the others have theirs.
        if name.is_empty()
            && found.len() > 1
            && found.iter().any(|&own| self.network.demand(own).name.is_none())
        {
            found.retain(|&own| self.network.demand(own).name.is_none());
        }
        match found[..] {
            [demand] => Ok(demand),
            [] => Err(format!("the network has no demand {words}")),
            _ => Err(format!("the network has {} demands {words}; give a `class` or a `name`", found.len())),
        }
    }
}
