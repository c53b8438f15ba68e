//! What a header or key stands for, and in which unit.

use lossnet_model::words::unknown;

use super::phrase::{self, Phrase};
use super::unit::{Dimension, FILLERS, Quantity, Unit, is_among, words};

/// What a column can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    From,
    To,
    Name,
    Capacity,
    Fibres,
    Load,
    Holding,
    Sources,
    Peakedness,
    /// Of the traffic, whose mean is its load.
    Variance,
    Reservation,
    Length,
    Cost,
    Directed,
    Class,
    MaxHops,
    Bandwidth,
    Start,
    End,
    Date,
    EndDate,
    /// A week, a month or a year.
    Period,
    Outcome,
    Id,
    X,
    Y,
}

/// For each field: its own name; the headers that surely mean it; and those that do unless a surer one is
/// there too. They are compared without case, spaces or punctuation.
#[rustfmt::skip]
const SPELLINGS: &[(Field, &str, &str, &str)] = &[
    (Field::From, "from", "from source src origin fromnode sourcenode node1 nodea aend start",
        "sitea site1 fromsite srcnode srcid sourceid originnode ingress"),
    (Field::To, "to", "to target dst dest destination tonode targetnode node2 nodeb bend zend end",
        "siteb sitez site2 tosite nodez dstnode destnode dstid targetid destinationnode egress"),
    (Field::Name, "name", "name link linkname label", "trunkgroup trunkgroupname group groupname route tg"),
    (Field::Capacity, "capacity", "capacity trunks circuits channels cap",
        "lines slots wavelengths lambdas timeslots ds0 e1 e1s t1 t1s ds1 ds1s"),
    (Field::Fibres, "fibres", "", "fibres fibers numfibres numfibers"),
    (Field::Load, "load", "load erlangs erlang erl traffic offeredload offeredtraffic demand",
        "ccs bht bhca cph cps calls callattempts attempts callrate arrivalrate"),
    (Field::Holding, "holding_time", "holdingtime",
        "aht mht ht holdtime handletime handlingtime duration callduration calllength"),
    (Field::Sources, "sources", "sources trafficsources finitesources",
        "subscribers users handsets extensions terminals population"),
    (Field::Peakedness, "peakedness", "peakedness peakednessfactor variancetomean variancetomeanratio vmr", ""),
    (Field::Variance, "variance", "", "trafficvariance loadvariance varianceoftraffic variance"),
    (Field::Reservation, "reservation", "reservation trunkreservation reserved", ""),
    (Field::Length, "length", "length dist distance km", "miles"),
    (Field::Cost, "cost", "cost unitcost circuitcost costpercircuit costpertrunk", "price"),
    (Field::Directed, "directed", "directed oneway", ""),
    (Field::Class, "class", "class service", ""),
    (Field::MaxHops, "max_hops", "maxhops", "maxpathlength"),
    (Field::Bandwidth, "routing_unit", "routingunit", ""),
    (Field::Start, "start_time", "starttime timestamp datetime start begin begintime started startedat callstart \
        callstarttime startdatetime calldate startstamp datetimeorigination setuptime arrivaltime arrived admitted \
        admissiontime checkin starthour fromhour fromtime intervalstart periodstart hourstarting hourbeginning",
        "time timeofday calltime arrival admission hour hr hourofday busyhour interval timeslot quarterhour halfhour"),
    (Field::End, "end_time", "endtime end stop stoptime finish finishtime finished ended endedat callend \
        callendtime enddatetime endstamp datetimedisconnect disconnecttime hanguptime releasetime departuretime \
        departed discharged dischargetime checkout endhour tohour totime intervalend periodend hourending",
        "departure discharge hangup"),
    (Field::Date, "date", "date startdate arrivaldate admissiondate", "day weekday dayofweek"),
    (Field::EndDate, "end_date", "enddate departuredate dischargedate", ""),
    (Field::Period, "period", "", "period week month quarter year season shift"),
    (Field::Outcome, "outcome", "outcome disposition result callresult callstatus", "status cause hangupcause"),
    (Field::Id, "id", "id", ""),
    (Field::X, "x", "x longitude lon lng long xcoord", ""),
    (Field::Y, "y", "y latitude lat ycoord", ""),
];

/// Words that may stand before a capacity, but say that it may be only one of several.
const QUALIFIERS: &str = "installed equipped provisioned working available staffed";
/// Capacities by other trades' words, which count only where no usual word is there too.
const SERVERS: &str = "beds servers agents operators seats ports spaces bays machines tch";

impl Field {
    pub(crate) fn name(self) -> &'static str {
        SPELLINGS.iter().find(|spelling| spelling.0 == self).map_or("", |spelling| spelling.1)
    }

    pub(crate) fn dimension(self) -> Dimension {
        match self {
            Self::Capacity | Self::Reservation => Dimension::Circuits,
            Self::Load => Dimension::Traffic,
            Self::Length => Dimension::Length,
            Self::Holding | Self::Start | Self::End => Dimension::Time,
            _ => Dimension::None,
        }
    }

    pub(crate) fn is_time(self) -> bool {
        matches!(self, Self::Start | Self::End | Self::Date | Self::EndDate | Self::Period)
    }

    pub(crate) fn is_numeric(self) -> bool {
        !self.is_time()
            && !matches!(
                self,
                Self::From | Self::To | Self::Name | Self::Directed | Self::Class | Self::Id | Self::Outcome
            )
    }
}

/// How surely a header means its field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    Sure,
    Likely,
    /// It is worded as a measurement or by another trade, and in a file of other things may be a mere remark.
    Possible,
}

/// What one header says.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Header {
    pub(crate) field: Field,
    pub(crate) unit: Unit,
    /// Of several headers for one field, the least has it: the surest, and then in the order of their spellings.
    pub(crate) rank: (Certainty, usize),
    /// Whether its traffic is what was carried, and not what was offered.
    pub(crate) is_carried: bool,
    /// Whether it counts calls only where a holding time stands beside it.
    pub(crate) may_be_erlangs: bool,
}

impl Header {
    pub(crate) fn new(field: Field, unit: Unit, rank: (Certainty, usize)) -> Self {
        Self { field, unit, rank, is_carried: false, may_be_erlangs: false }
    }

    /// The header that a user means by this name, among the fields `known`.
    pub(crate) fn named(name: &str, known: &[Field]) -> Result<Self, String> {
        let names: Vec<_> = known.iter().map(|field| field.name()).chain(["carried"]).collect();
        Self::read(name, known).ok_or_else(|| unknown("column", name, &names))
    }

    /// Reads a header as one of `fields`.
    pub(crate) fn read(text: &str, fields: &[Field]) -> Option<Self> {
        // No header is long, and trying every split of a long text would be slow.
        if text.len() > 200 || !text.contains(char::is_alphabetic) {
            return None;
        }
        match (
            Self::spelled(text, fields),
            Self::worded(text).filter(|worded| fields.contains(&worded.field)),
        ) {
            (Some(spelled), Some(worded)) if spelled.field == worded.field => {
                let is_bare =
                    matches!(worded.unit, Unit::Unstated) && !matches!(spelled.unit, Unit::Unknown(_));
                Some(Self {
                    unit: if is_bare { spelled.unit } else { worded.unit.clone() },
                    rank: spelled.rank,
                    ..worded
                })
            }
            (spelled, worded) => worded.or(spelled),
        }
    }

    fn worded(text: &str) -> Option<Self> {
        Some(match phrase::read(text)? {
            Phrase::Holding(unit) => Self::new(Field::Holding, unit, (Certainty::Possible, 0)),
            Phrase::Traffic { unit, is_carried, may_be_erlangs } => {
                // Usage and volumes were carried too, but do not say so.
                let is_usage = matches!(unit, Unit::Flow { of: Quantity::Volume(_), .. })
                    || words(text).contains(&"usage".into());
                let rank = (Certainty::Possible, if is_carried { 1 } else { 2 * usize::from(is_usage) });
                Self { is_carried, may_be_erlangs, ..Self::new(Field::Load, unit, rank) }
            }
        })
    }

    /// Reads a spelling, then perhaps a unit, in brackets or not.
    fn spelled(text: &str, fields: &[Field]) -> Option<Self> {
        let spelled = |word: &str| {
            let of_field = |&(field, _, sure, likely): &(Field, &str, &str, &str)| {
                let position = |list: &str| list.split_whitespace().position(|known| known == word);
                let possible = if field == Field::Capacity { SERVERS } else { "" };
                let lists =
                    [(Certainty::Sure, sure), (Certainty::Likely, likely), (Certainty::Possible, possible)];
                let rank =
                    lists.into_iter().find_map(|(certainty, list)| Some((certainty, position(list)?)))?;
                let unit = Unit::spelled(field.dimension(), word).filter(|_| !field.is_time());
                Some(Self::new(field, unit.unwrap_or(Unit::Unstated), rank))
            };
            SPELLINGS.iter().filter(|spelling| fields.contains(&spelling.0)).find_map(of_field)
        };
        if let Some(header) = spelled(&words(text).concat()) {
            return Some(header);
        }
        let (outside, bracketed) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let words = words(outside);
        let fillers =
            words.iter().take_while(|word| is_among(word, FILLERS) || is_among(word, QUALIFIERS)).count();
        let mut splits =
            (0..=fillers).flat_map(|start| (start + 1..=words.len()).rev().map(move |end| (start, end)));
        let mut header = splits.find_map(|(start, end)| {
            let mut header = spelled(&words[start..end].concat())?;
            if end < words.len() {
                header.unit = Unit::known(header.field.dimension(), &words[end..]).filter(|unit| {
                    header.unit.is_plain()
                        || matches!((&header.unit, unit), (Unit::Flow { .. }, Unit::Flow { .. }))
                })?;
            }
            if start > 0 || end < words.len() {
                header.rank.0 = header.rank.0.max(Certainty::Likely);
            }
            if words[..start].iter().any(|word| is_among(word, QUALIFIERS)) {
                header.rank.0 = (header.field == Field::Capacity).then_some(Certainty::Possible)?;
            }
            Some(header)
        })?;
        match Unit::of(header.field.dimension(), bracketed.trim_end().trim_end_matches([')', ']'])) {
            Unit::Unstated => {}
            // The header's own unit may not be what its brackets qualify, as in "Calls (per site)".
            Unit::Unknown(text) if !header.unit.is_plain() => header.unit = Unit::Foreign(text),
            unit if header.field.is_numeric() || header.field.is_time() => header.unit = unit,
            _ => {}
        }
        Some(header)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::TimeUnit;

    #[test]
    fn a_unit_is_found_however_the_header_gives_it_and_never_dropped() {
        let read = |text| {
            Header::read(text, &[Field::Capacity, Field::Load, Field::Holding]).map(|header| header.unit)
        };
        let scale = |text| match read(text) {
            Some(
                Unit::Known { scale, .. }
                | Unit::Flow { per: Some(scale), .. }
                | Unit::Time(TimeUnit::Of(scale)),
            ) => scale,
            other => panic!("{text}: {other:?}"),
        };
        for text in
            ["Traffic (CCS)", "traffic_ccs", "CCS", "Busy hour traffic in CCS", "Load [busy-hour CCS]"]
        {
            assert_eq!(scale(text), 1.0 / 36.0, "{text}");
        }
        assert_eq!(
            ["Trunks (E1)", "No. of T1s", "Calls/min", "Avg duration (min)"].map(scale),
            [30.0, 24.0, 60.0, 60.0]
        );
        for text in ["Capacity (Gb/s)", "Traffic (100 CCS)", "Load (%)", "Calls (per site)"] {
            assert!(matches!(read(text), Some(Unit::Foreign(_))), "{text}");
        }
        assert_eq!(read("Traffic (forecast)"), Some(Unit::Unknown("forecast".into())));
        for text in [
            "Load factor",
            "E1 channels",
            "Blocked calls",
            "Answered rate",
            "Daily erlangs",
            "Hour",
            "Days",
            "Arrival time",
            "Users",
            "Service",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
