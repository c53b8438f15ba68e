//! What an import needs to be told.

use lossnet_model::settings::FRACTION;

use crate::draft::entries::LINK_FIELDS;
use crate::draft::header::{Field, Header};
use crate::draft::reading::{ARRIVAL_FIELDS, Flag, MEASUREMENT_FIELDS, Reading};
use crate::time::with_units;
use crate::{Error, Overrides};

lossnet_model::named_enum! {
    /// What the two directions of a pair mean where links are two-way.
    Directions, "way to combine directions" {
        /// Each direction is traffic of its own: the pair's load is their sum.
        #[default]
        Sum = "sum",
        /// Both state the pair's whole traffic, as in a mirrored matrix: the pair's load is their mean.
        Mean = "mean",
    }
}

lossnet_model::named_enum! {
    /// How a link's length follows from its ends' coordinates.
    Distance, "kind of distance" {
        /// Along the Earth's surface, in km, from longitudes and latitudes.
        #[default]
        GreatCircle = "great-circle",
        /// In a straight line, in the unit of the coordinates.
        Straight = "straight",
    }
}

lossnet_model::settings! {
    /// What an import needs to know that files do not say.
    ImportOptions, "Options" {
        /// The file's traffic that makes one erlang; by default 1. It also divides capacities that are not in
        /// circuits: those of graph formats, and those in a unit such as Gb/s.
        unit: Option<f64>,
        /// For calls or minutes a day: the share of them that falls in the busy hour, as in 0.17 or 17%.
        #[option(read = FRACTION, value_name = "SHARE")]
        busy_hour: Option<f64>,
        /// For those of a week, a month or a year: the days in it that have the traffic, such as 22 for a month.
        #[option(value_name = "DAYS")]
        busy_days: Option<f64>,
        /// For counts of calls, or a timeline, with no column of holding times: their mean, with its unit, as in 180s
        /// or 3min.
        #[option(value_name = "TIME")]
        holding_time: Option<String>,
        /// Give each trunk group the load of its own busy hour, and not that of the hour in which all together are
        /// busiest.
        own_busy_hours: bool,
        /// Keep the whole mean day of a call log or of rows by time of day, as a timeline in hours.
        timeline: bool,
        /// The outcomes in a call log that mean a call found no circuit; by default words such as blocked and congestion.
        #[option(value_name = "OUTCOME")]
        blocked: Vec<String>,
        /// Offer this many erlangs to every pair of nodes; by default 1, if the file has no traffic.
        uniform_load: Option<f64>,
        /// Spread this many erlangs evenly over all pairs of nodes, in place of the file's traffic.
        total_load: Option<f64>,
        /// Size every link by Erlang B to this blocking, as in 0.02 or 2%. By default, links without a capacity
        /// are sized to 1%.
        #[option(read = FRACTION)]
        target_blocking: Option<f64>,
        /// Give every link this many circuits, or slots.
        capacity: Option<u32>,
        /// Read links as one-way where the file does not say.
        directed: bool,
        /// Make each two-way link into two one-way links, such as a fibre each way.
        split_links: bool,
        /// How to combine the two directions of a pair on two-way links.
        directions: Directions,
        /// Shortest paths for each demand; by default 3, unless the network is fully connected.
        paths: Option<u32>,
        /// The most links in a path.
        max_hops: Option<u32>,
        /// Take each pair's paths from this Flex Net Sim file; with `paths`, only the first ones.
        #[option(value_name = "FILE")]
        routes: Option<String>,
        /// Work out the links' lengths from their ends' coordinates.
        lengths: Option<Distance>,
        /// What the network file's columns are, as in `from,to,capacity`, with `-` for one to skip; or which
        /// header or key gives what, as in `length=weight`, `"load (CCS)=Usage"` or `ignore=Date`.
        columns: Vec<String>,
        /// The workbook's sheet to read, by name or number; by default the first visible one that holds data.
        sheet: Option<String>,
        /// The sheet with the traffic: in the traffic file, or without one, in the network's workbook.
        traffic_sheet: Option<String>,
        /// For an optical network, the rates that share each load, each as RATE or RATE:SHARE.
        #[option(value_name = "RATE")]
        rates: Vec<String>,
        /// Its modulation formats, each as REACH:RATE, or as just the rate of a slot for one of any reach.
        #[option(value_name = "FORMAT")]
        formats: Vec<String>,
        /// Take its rates, and the formats of each, from this Flex Net Sim file.
        #[option(value_name = "FILE")]
        bit_rates: Option<String>,
        /// The slots added to each of its calls.
        #[option(value_name = "SLOTS")]
        guard: Option<u32>,
    }
    including {
        /// Routing settings for the scenario.
        overrides: Overrides,
    }
}

impl ImportOptions {
    pub(super) fn unit_or_one(&self) -> f64 {
        self.unit.unwrap_or(1.0)
    }

    pub(super) fn replaces_traffic(&self) -> bool {
        self.uniform_load.is_some() || self.total_load.is_some()
    }

    pub(super) fn is_optical(&self) -> bool {
        self.overrides.assignment.is_some() || self.guard.is_some() || self.has_formats()
    }

    fn has_formats(&self) -> bool {
        !self.formats.is_empty() || self.bit_rates.is_some()
    }

    pub(super) fn replaces_capacities(&self) -> bool {
        self.capacity.is_some() || self.target_blocking.is_some()
    }

    /// The headers that `columns` gives by position.
    pub(super) fn positional_columns(&self) -> Vec<String> {
        self.columns
            .iter()
            .filter(|column| !column.contains('='))
            .map(|column| column.trim().into())
            .collect()
    }

    pub(super) fn reading(&self) -> Result<Reading, Error> {
        let field = |name: &str| {
            Header::named(name.trim(), &[LINK_FIELDS, ARRIVAL_FIELDS, MEASUREMENT_FIELDS].concat())
                .map_err(Error::plain)
        };
        self.positional_columns()
            .iter()
            .filter(|name| *name != "-")
            .try_for_each(|name| field(name).map(drop))?;
        let assigned = self.columns.iter().filter_map(|column| column.split_once('='));
        let replaced =
            [(self.replaces_capacities(), Field::Capacity), (self.replaces_traffic(), Field::Load)];
        let seconds = |text: &str| {
            let cause = "the holding time must be above 0 and have its unit, as in 180s, 3min or 6days";
            with_units(text)
                .filter(|seconds| seconds.is_finite() && *seconds > 0.0)
                .ok_or(Error::plain(cause))
        };
        Ok(Reading {
            directed: self.directed,
            unit: self.unit,
            assigned: assigned
                .map(|(name, key)| {
                    Ok(((name.trim() != "ignore").then(|| field(name)).transpose()?, key.trim().into()))
                })
                .collect::<Result<_, _>>()?,
            replaced: replaced.into_iter().filter_map(|(is, field)| is.then_some(field)).collect(),
            importing: true,
            is_optical: self.is_optical(),
            busy_hour: Flag::new(self.busy_hour),
            own_busy_hours: Flag::new(self.own_busy_hours.then_some(())),
            timeline: Flag::new(self.timeline.then_some(())),
            blocked: Flag::new(Some(self.blocked.clone()).filter(|outcomes| !outcomes.is_empty())),
            busy_days: Flag::new(self.busy_days),
            holding_time: Flag::new(self.holding_time.as_deref().map(seconds).transpose()?),
        })
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        for (holds, cause) in [
            (positive(self.unit_or_one()), "the unit must be a finite number above 0"),
            (
                // No hour can be the busiest with less than a 24th of the day's traffic.
                self.busy_hour.is_none_or(|share| (0.0416..=1.0).contains(&share)),
                "the busy hour has between 4.17% and 100% of a day's traffic; give a share such as 0.17 or 17%",
            ),
            (
                self.busy_days.is_none_or(|days| days.is_finite() && days >= 1.0),
                "the busy days must be 1 or more",
            ),
            (self.uniform_load.is_none_or(positive), "the uniform load must be a finite number above 0"),
            (self.total_load.is_none_or(positive), "the total load must be a finite number above 0"),
            (
                self.uniform_load.is_none() || self.total_load.is_none(),
                "give a uniform load or a total load, not both",
            ),
            (self.rates.is_empty() || self.has_formats(), "rates need formats to give their widths"),
            (
                self.formats.is_empty() || self.bit_rates.is_none(),
                "give formats or a file of bit rates, not both",
            ),
            (
                self.routes.is_none() || self.max_hops.is_none(),
                "the most links in a path limits the paths that lossnet finds, and not those of a file",
            ),
            (
                self.target_blocking.is_none_or(|target| target > 0.0 && target < 1.0),
                "the target blocking is a fraction between 0 and 1, such as 0.01 or 1%",
            ),
            (
                !(self.timeline && self.replaces_traffic()),
                "a timeline is of the file's own traffic, which a uniform or a total load replaces",
            ),
            (
                self.capacity.is_none() || self.target_blocking.is_none(),
                "give a capacity or a target blocking, not both",
            ),
        ] {
            if !holds {
                return Err(Error::plain(cause));
            }
        }
        Ok(())
    }
}
