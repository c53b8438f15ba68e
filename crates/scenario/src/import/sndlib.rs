//! SNDlib's native text format.

use std::collections::HashMap;
use std::iter::Peekable;

use lossnet_model::words::{excerpt, unknown};

use super::ImportOptions;
use crate::document::{DemandEntry, LinkEntry, RouteEntry};
use crate::error::Place;
use crate::source::clean_name;
use crate::{Error, Scenario, Source, number};

const SECTIONS: &[&str] = &["META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"];

pub(super) fn read(source: &Source, options: &ImportOptions) -> Result<Scenario, Error> {
    let header = source.text.trim_start().lines().next().unwrap_or("");
    if header.starts_with('?') && header.contains("type:") && !header.contains("network") {
        return Err(source
            .place(1)
            .error("this SNDlib file is a model or a solution; give the network file"));
    }
    let mut tokens = Tokens { source, rest: words(&source.text).peekable(), line: 1 };
    let mut scenario = Scenario::default();
    let mut demand_ids = HashMap::new();
    while tokens.rest.peek().is_some() {
        let section = tokens.word("a section name")?;
        if !SECTIONS.contains(&section) {
            return Err(tokens.place().error(unknown("section", section, SECTIONS)));
        }
        tokens.expect("(")?;
        while !tokens.eat(")") {
            let id = clean_name(tokens.word("an entry or `)`")?);
            match section {
                "NODES" => {
                    scenario.nodes.push(id);
                    tokens.optional_group()?;
                }
                "LINKS" => scenario.links.push(link(&mut tokens, id, options)?),
                "DEMANDS" => {
                    // SNDlib repeats ids in some files; that matters only if paths refer to one.
                    demand_ids
                        .entry(id)
                        .and_modify(|index| *index = None)
                        .or_insert(Some(scenario.demands.len()));
                    scenario.demands.push(demand(&mut tokens)?);
                }
                _ => {
                    let index = demand_ids.get(&id).copied().flatten();
                    let stray = || {
                        tokens
                            .place()
                            .error(format!("paths for `{}`, which names no single demand", excerpt(&id)))
                    };
                    let demand = &mut scenario.demands[index.ok_or_else(stray)?];
                    admissible_paths(&mut tokens, demand)?;
                    demand.name = (!demand.routes.is_empty()).then_some(id);
                }
            }
        }
    }
    let declared: std::collections::HashSet<_> = scenario.nodes.iter().collect();
    for link in &scenario.links {
        if let Some(name) = super::node_names(link).find(|name| !declared.contains(name)) {
            return Err(link.place.error(format!("node `{}` is not in NODES", excerpt(name))));
        }
    }
    if scenario.links.iter().any(|link| link.capacity.is_some()) {
        scenario.notes.push(format!(
            "a link's circuits are its pre-installed capacity over {}, rounded down",
            options.unit()
        ));
    }
    if scenario.demands.iter().any(|demand| !demand.routes.is_empty()) {
        scenario
            .notes
            .push("admissible paths within the hop limit are the routes, the first being the primary".into());
    }
    scenario.notes.push("costs, capacity modules, routing units and coordinates are not used".into());
    Ok(scenario)
}

fn link<'a>(
    tokens: &mut Tokens<'a, impl Words<'a>>,
    id: String,
    options: &ImportOptions,
) -> Result<LinkEntry, Error> {
    let place = tokens.place();
    let ends = tokens.ends()?;
    let installed = tokens.amount("the pre-installed capacity")?;
    for what in ["the cost of the pre-installed capacity", "the routing cost", "the setup cost"] {
        tokens.word(what)?;
    }
    tokens.optional_group()?;
    let capacity =
        options.circuits(installed).map_err(|cause| place.error(cause))?.filter(|_| installed > 0.0);
    Ok(LinkEntry {
        name: Some(id),
        ends: Some(ends),
        directed: options.directed,
        capacity,
        place,
        ..LinkEntry::default()
    })
}

fn demand<'a>(tokens: &mut Tokens<'a, impl Words<'a>>) -> Result<DemandEntry, Error> {
    let place = tokens.place();
    let ends = Some(tokens.ends()?);
    tokens.amount("the routing unit")?;
    let load = tokens.amount("the demand value")?;
    let limit = tokens.word("a hop limit or UNLIMITED")?;
    let hops = (!limit.eq_ignore_ascii_case("UNLIMITED")).then(|| number::count_of("the hop limit", limit));
    let max_hops = hops.transpose().map_err(|cause| place.error(cause))?;
    Ok(DemandEntry { ends, load, max_hops, place, ..DemandEntry::default() })
}

fn admissible_paths<'a>(
    tokens: &mut Tokens<'a, impl Words<'a>>,
    demand: &mut DemandEntry,
) -> Result<(), Error> {
    tokens.expect("(")?;
    let mut paths = Vec::new();
    while !tokens.eat(")") {
        tokens.word("a path id")?;
        tokens.expect("(")?;
        paths.push(tokens.rest_of_group()?);
    }
    if !paths.is_empty() {
        let most = demand.max_hops.take().map_or(usize::MAX, |hops| hops as usize);
        demand.routes.extend(paths.into_iter().filter(|links| links.len() <= most).map(RouteEntry::Links));
        if demand.routes.is_empty() {
            return Err(demand.place.error("every admissible path of this demand is over its hop limit"));
        }
    }
    Ok(())
}

trait Words<'a>: Iterator<Item = (usize, &'a str)> {}
impl<'a, T: Iterator<Item = (usize, &'a str)>> Words<'a> for T {}

/// The words and brackets of a file with their lines, without the header, comments and META's free text.
fn words(text: &str) -> impl Words<'_> {
    let mut in_meta = false;
    let outside_meta = move |&(_, line): &(usize, &str)| {
        let opens = line.strip_prefix("META").is_some_and(|rest| rest.trim_start().starts_with('('));
        let skipped = in_meta || opens;
        in_meta = if in_meta {
            line != ")"
        } else {
            opens && line.matches('(').count() > line.matches(')').count()
        };
        !skipped
    };
    let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or("").trim()));
    lines.filter(|(_, line)| !line.starts_with('?')).filter(outside_meta).flat_map(|(number, line)| {
        let pieces = line.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
        let apart = pieces.flat_map(|piece| {
            <[_; 2]>::from(piece.split_at(piece.len() - usize::from(piece.ends_with(['(', ')']))))
        });
        apart.filter(|word| !word.is_empty()).map(move |word| (number, word))
    })
}

struct Tokens<'a, I: Words<'a>> {
    source: &'a Source,
    rest: Peekable<I>,
    /// The line of the last token taken.
    line: usize,
}

impl<'a, I: Words<'a>> Tokens<'a, I> {
    fn place(&self) -> Place {
        self.source.place(self.line)
    }

    fn take(&mut self, wanted: &str, accepts: impl Fn(&str) -> bool) -> Result<&'a str, Error> {
        let (line, token) = self
            .rest
            .next()
            .ok_or_else(|| self.place().error(format!("expected {wanted}, but the file ends")))?;
        self.line = line;
        accepts(token)
            .then_some(token)
            .ok_or_else(|| self.place().error(format!("expected {wanted}, found `{}`", excerpt(token))))
    }

    fn word(&mut self, wanted: &str) -> Result<&'a str, Error> {
        self.take(wanted, |token| token != "(" && token != ")")
    }

    fn expect(&mut self, bracket: &str) -> Result<(), Error> {
        self.take(&format!("`{bracket}`"), |token| token == bracket).map(drop)
    }

    fn eat(&mut self, bracket: &str) -> bool {
        self.rest.next_if(|&(_, token)| token == bracket).is_some()
    }

    fn amount(&mut self, what: &str) -> Result<f64, Error> {
        number::amount_of(what, self.word(what)?).map_err(|cause| self.place().error(cause))
    }

    fn ends(&mut self) -> Result<(String, String), Error> {
        self.expect("(")?;
        let ends = (clean_name(self.word("a source node")?), clean_name(self.word("a target node")?));
        self.expect(")").map(|()| ends)
    }

    fn rest_of_group(&mut self) -> Result<Vec<String>, Error> {
        let mut words = Vec::new();
        while !self.eat(")") {
            words.push(clean_name(self.word("`)`")?));
        }
        Ok(words)
    }

    fn optional_group(&mut self) -> Result<(), Error> {
        if self.eat("(") { self.rest_of_group().map(drop) } else { Ok(()) }
    }
}
