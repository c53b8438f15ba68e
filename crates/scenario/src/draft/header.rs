//! What a header or key stands for, and in which unit.

use lossnet_model::words::unknown;

/// What a column can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    From,
    To,
    Name,
    Capacity,
    Load,
    Holding,
    Reservation,
    Length,
    Cost,
    Directed,
    Class,
    MaxHops,
    Bandwidth,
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
    (Field::Load, "load", "load erlangs erlang erl traffic offeredload offeredtraffic demand",
        "ccs bht bhca cph cps calls callattempts attempts callrate arrivalrate"),
    (Field::Holding, "holding_time", "holdingtime",
        "aht mht ht holdtime handletime handlingtime duration callduration calllength"),
    (Field::Reservation, "reservation", "reservation trunkreservation reserved", ""),
    (Field::Length, "length", "length dist distance km", "miles"),
    (Field::Cost, "cost", "cost unitcost circuitcost costpercircuit costpertrunk", "price"),
    (Field::Directed, "directed", "directed oneway", ""),
    (Field::Class, "class", "class service", ""),
    (Field::MaxHops, "max_hops", "maxhops", "maxpathlength"),
    (Field::Bandwidth, "routing_unit", "routingunit", ""),
    (Field::Id, "id", "id", ""),
    (Field::X, "x", "x longitude lon lng long xcoord", ""),
    (Field::Y, "y", "y latitude lat ycoord", ""),
];

/// Words that qualify a header or a unit without changing its meaning.
const FILLERS: &str = "in of no num number total offered busy hour bh average avg mean link";
/// Units that lossnet cannot convert without being told how.
const FOREIGN: &str = "bps kbps mbps gbps tbps bit bits kbit mbit gbit tbit kb mb gb tb bytes packets pps \
                       hz mhz ghz thz percent minutes mou e3 t3 ds3 stm1 stm oc3 oc kerl";

impl Field {
    pub(crate) fn name(self) -> &'static str {
        SPELLINGS.iter().find(|spelling| spelling.0 == self).map_or("", |spelling| spelling.1)
    }

    /// The field of this name, among `known`.
    pub(crate) fn named(name: &str, known: &[Self]) -> Result<Self, String> {
        let names: Vec<_> = known.iter().map(|field| field.name()).collect();
        Header::read(name, known).map(|header| header.field).ok_or_else(|| unknown("column", name, &names))
    }

    pub(crate) fn is_numeric(self) -> bool {
        !matches!(self, Self::From | Self::To | Self::Name | Self::Directed | Self::Class | Self::Id)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Unit {
    Unstated,
    /// So many of the field's own unit: erlangs, circuits, kilometres or seconds.
    Known {
        name: &'static str,
        scale: f64,
    },
    /// Calls in a time, each of which is so many in a second.
    Rate {
        name: &'static str,
        per_second: f64,
    },
    /// A unit of some other kind, such as a bit rate.
    Foreign(String),
    /// Text in the place of a unit.
    Unknown(String),
}

/// The words of a text, in lower case.
fn words(text: &str) -> Vec<String> {
    let spelled = text.to_lowercase().replace('/', " per ").replace('%', " percent ");
    spelled.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

impl Unit {
    fn spelled(field: Field, word: &str) -> Option<Self> {
        let known = |name, scale| Some(Self::Known { name, scale });
        let rate = |name, seconds: f64| Some(Self::Rate { name, per_second: 1.0 / seconds });
        let circuits = matches!(field, Field::Capacity | Field::Reservation);
        match word {
            "e1" | "e1s" if circuits => known("E1 (30 circuits)", 30.0),
            "t1" | "t1s" | "ds1" | "ds1s" if circuits => known("T1 (24 circuits)", 24.0),
            _ if circuits => {
                is_among(word, "circuits trunks channels lines slots wavelengths lambdas timeslots ds0")
                    .then_some(Self::Known { name: "circuits", scale: 1.0 })
            }
            _ if field == Field::Load => match word.strip_prefix("calls").unwrap_or(word) {
                "e" | "erl" | "erlang" | "erlangs" => known("erlangs", 1.0),
                "merl" => known("millierlangs", 1e-3),
                "ccs" => known("CCS (36 to the erlang)", 1.0 / 36.0),
                "" | "perhour" | "perhr" | "perh" | "anhour" | "bhca" | "cph" => {
                    rate("calls an hour", 3600.0)
                }
                "perminute" | "permin" => rate("calls a minute", 60.0),
                "persecond" | "persec" | "pers" | "cps" => rate("calls a second", 1.0),
                _ => None,
            },
            "km" | "kilometres" | "kilometers" if field == Field::Length => known("km", 1.0),
            "m" | "metres" | "meters" if field == Field::Length => known("metres", 1e-3),
            "mi" | "mile" | "miles" if field == Field::Length => known("miles", 1.609344),
            "s" | "sec" | "secs" | "second" | "seconds" if field == Field::Holding => known("seconds", 1.0),
            "mmss" | "hhmmss" | "hmmss" if field == Field::Holding => known("minutes and seconds", 1.0),
            "min" | "mins" | "minute" | "minutes" if field == Field::Holding => known("minutes", 60.0),
            "h" | "hours" if field == Field::Holding => known("hours", 3600.0),
            _ => None,
        }
    }

    /// The unit that some words spell, with or without their fillers.
    fn known(field: Field, words: &[String]) -> Option<Self> {
        let essential: String =
            words.iter().filter(|word| !is_among(word, FILLERS)).map(String::as_str).collect();
        [words.concat(), essential]
            .iter()
            .filter(|word| !word.is_empty())
            .find_map(|word| Self::spelled(field, word))
    }

    /// The unit that a text states, such as that in a header's brackets.
    pub(crate) fn of(field: Field, text: &str) -> Self {
        let words = words(text);
        let hints = |word: &String| {
            is_among(word, FOREIGN)
                || [field, Field::Capacity, Field::Load]
                    .iter()
                    .any(|&field| word.len() > 1 && Self::spelled(field, word).is_some())
        };
        match Self::known(field, &words) {
            Some(unit) => unit,
            None if words.iter().all(|word| is_among(word, FILLERS)) => Self::Unstated,
            None if words.iter().any(hints) => Self::Foreign(text.trim().into()),
            None => Self::Unknown(text.trim().into()),
        }
    }

    /// The unit that a title, comment or free-form key mentions, and whether it says so outright: by itself,
    /// in brackets, or after "in" or "unit".
    pub(crate) fn mentioned(field: Field, text: &str) -> Option<(Self, bool)> {
        let marked = words(&text.replace(['(', '['], " in "));
        marked.iter().enumerate().find_map(|(position, word)| {
            let unit = match Self::spelled(field, word) {
                Some(unit @ Self::Known { scale, .. }) if scale != 1.0 && word.len() > 1 => unit,
                _ if is_among(word, FOREIGN) => Self::Foreign(word.clone()),
                _ => return None,
            };
            Some((
                unit,
                marked.len() == 1 || position > 0 && is_among(&marked[position - 1], "in unit units"),
            ))
        })
    }

    /// Whether it is just the field's own unit.
    fn is_plain(&self) -> bool {
        matches!(self, Self::Unstated | Self::Known { scale: 1.0, .. })
    }
}

/// What one header says.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Header {
    pub(crate) field: Field,
    pub(crate) unit: Unit,
    /// Of several headers for one field, the least has it: first the sure ones, in the order of their spellings.
    pub(crate) rank: (bool, usize),
}

impl Header {
    /// Reads a header as one of `fields`: a spelling, then perhaps a unit, in brackets or not.
    pub(crate) fn read(text: &str, fields: &[Field]) -> Option<Self> {
        let spelled = |word: &str| {
            let of_field = |&(field, _, sure, likely): &(Field, &str, &str, &str)| {
                let position = |list: &str| list.split_whitespace().position(|known| known == word);
                let rank =
                    position(sure).map(|at| (false, at)).or_else(|| Some((true, position(likely)?)))?;
                Some(Self { field, unit: Unit::spelled(field, word).unwrap_or(Unit::Unstated), rank })
            };
            SPELLINGS.iter().filter(|spelling| fields.contains(&spelling.0)).find_map(of_field)
        };
        // No header is long, and trying every split of a long text would be slow.
        if text.len() > 200 || !text.contains(char::is_alphabetic) {
            return None;
        }
        if let Some(header) = spelled(&words(text).concat()) {
            return Some(header);
        }
        let (outside, bracketed) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let words = words(outside);
        let fillers = words.iter().take_while(|word| is_among(word, FILLERS)).count();
        let mut splits =
            (0..=fillers).flat_map(|start| (start + 1..=words.len()).rev().map(move |end| (start, end)));
        let mut header = splits.find_map(|(start, end)| {
            let mut header = spelled(&words[start..end].concat())?;
            if end < words.len() {
                header.unit = Unit::known(header.field, &words[end..]).filter(|unit| {
                    header.unit.is_plain()
                        || matches!((&header.unit, unit), (Unit::Rate { .. }, Unit::Rate { .. }))
                })?;
            }
            header.rank.0 |= start > 0 || end < words.len();
            Some(header)
        })?;
        match Unit::of(header.field, bracketed.trim_end().trim_end_matches([')', ']'])) {
            Unit::Unstated => {}
            // The header's own unit may not be what its brackets qualify, as in "Calls (per day)".
            Unit::Unknown(text) if !header.unit.is_plain() => header.unit = Unit::Foreign(text),
            unit if header.field.is_numeric() => header.unit = unit,
            _ => {}
        }
        Some(header)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_however_the_header_gives_it_and_never_dropped() {
        let read = |text| {
            Header::read(text, &[Field::Capacity, Field::Load, Field::Holding]).map(|header| header.unit)
        };
        let scale = |text| match read(text) {
            Some(Unit::Known { scale, .. } | Unit::Rate { per_second: scale, .. }) => scale,
            other => panic!("{text}: {other:?}"),
        };
        for text in
            ["Traffic (CCS)", "traffic_ccs", "CCS", "Busy hour traffic in CCS", "Load [busy-hour CCS]"]
        {
            assert_eq!(scale(text), 1.0 / 36.0, "{text}");
        }
        assert_eq!(
            ["Trunks (E1)", "No. of T1s", "Calls/min", "Avg duration (min)"].map(scale),
            [30.0, 24.0, 1.0 / 60.0, 60.0]
        );
        for text in ["Capacity (Gb/s)", "Traffic (100 CCS)", "Load (%)", "Calls (per day)"] {
            assert!(matches!(read(text), Some(Unit::Foreign(_))), "{text}");
        }
        assert_eq!(read("Traffic (forecast)"), Some(Unit::Unknown("forecast".into())));
        assert_eq!(
            ["Load factor", "E1 channels", "Carried traffic", "Calls per day"].map(read),
            [None, None, None, None]
        );
    }
}
