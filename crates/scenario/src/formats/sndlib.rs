//! SNDlib's native text format.

use std::collections::HashMap;
use std::iter::Peekable;

use lossnet_model::words::{excerpt, unknown};

use crate::draft::{Direction, Draft};
use crate::error::Place;
use crate::source::clean_name;
use crate::{Error, Source, number};

const SECTIONS: &[&str] = &["META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"];

pub(super) fn read(source: &Source) -> Result<Draft, Error> {
    let header = source.text.trim_start().lines().next().unwrap_or("");
    if header.starts_with('?') && header.contains("type:") && !header.contains("network") {
        return Err(source
            .place(1)
            .error("this SNDlib file is a model or a solution; give the network file"));
    }
    let mut tokens = Tokens { source, rest: words(&source.text).peekable(), line: 1 };
    let mut draft = Draft { names_links: true, direction: Direction::TwoWay, ..Draft::new(source.place(0)) };
    let (mut demands, mut demand_ids) = (Vec::new(), HashMap::new());
    while tokens.rest.peek().is_some() {
        let section = tokens.word("a section name")?;
        if !SECTIONS.contains(&section) {
            return Err(tokens.place().error(unknown("section", section, SECTIONS)));
        }
        tokens.expect("(")?;
        while !tokens.eat(")") {
            let (id, place) = (String::from(clean_name(tokens.word("an entry or `)`")?)), tokens.place());
            match section {
                "NODES" => draft.nodes.add(place, node(&mut tokens, id)?),
                "LINKS" => draft.links.add(place, link(&mut tokens, id)?),
                "DEMANDS" => {
                    // SNDlib repeats ids in some files; that matters only if paths refer to one.
                    demand_ids.entry(id).and_modify(|index| *index = None).or_insert(Some(demands.len()));
                    demands.push((place, demand(&mut tokens)?));
                }
                _ => {
                    let stray =
                        || place.error(format!("paths for `{}`, which names no single demand", excerpt(&id)));
                    let index = demand_ids.get(&id).copied().flatten().ok_or_else(stray)?;
                    let paths = admissible_paths(&mut tokens)?;
                    if !paths.is_empty() {
                        draft.paths.entry(index).or_default().extend(paths);
                        demands[index].1.push(("name", id));
                    }
                }
            }
        }
    }
    demands.into_iter().for_each(|(place, pairs)| draft.demands.add(place, pairs));
    read_meta(&source.text, &mut draft);
    Ok(draft)
}

/// Takes the unit from the lines of `key = text` that the optional META section has.
fn read_meta(text: &str, draft: &mut Draft) {
    let section = text
        .lines()
        .map(str::trim)
        .skip_while(|line| !opens_meta(line))
        .skip(1)
        .take_while(|line| *line != ")");
    for (key, value) in section.filter_map(|line| line.split_once('=')) {
        match key.trim() {
            "unit" => draft.units.push(value.trim().into()),
            key => draft.unused.push(format!("`{}` in META", excerpt(key))),
        }
    }
}

fn opens_meta(line: &str) -> bool {
    line.strip_prefix("META").is_some_and(|rest| rest.trim_start().starts_with('('))
}

type Pairs = Vec<(&'static str, String)>;

/// A node's coordinates may be followed by two more groups, which are meant to be empty.
fn node<'a>(tokens: &mut Tokens<'a, impl Words<'a>>, id: String) -> Result<Pairs, Error> {
    let coordinates = ["x", "y"].into_iter().zip(tokens.optional_group()?);
    let mut pairs: Pairs = [("id", id)].into_iter().chain(coordinates).collect();
    for group in ["node designs", "node options"] {
        pairs.push((group, tokens.optional_group()?.join(" ")));
    }
    Ok(pairs)
}

fn link<'a>(tokens: &mut Tokens<'a, impl Words<'a>>, id: String) -> Result<Pairs, Error> {
    let mut pairs = tokens.ends()?;
    pairs.push(("name", id));
    // A link with nothing installed has yet to be sized, and a cost of nothing is not worth a note.
    for key in ["capacity", "pre-installed cost", "routing cost", "setup cost"] {
        let value = tokens.word(&format!("the {key}"))?;
        pairs.extend((value.parse() != Ok(0.0)).then(|| (key, value.into())));
    }
    pairs.push(("modules", tokens.optional_group()?.join(" ")));
    Ok(pairs)
}

fn demand<'a>(tokens: &mut Tokens<'a, impl Words<'a>>) -> Result<Pairs, Error> {
    let mut pairs = tokens.ends()?;
    pairs.push(("routing unit", tokens.amount("the routing unit")?.to_string()));
    pairs.push(("demand", tokens.amount("the demand value")?.to_string()));
    let limit = tokens.word("a hop limit or UNLIMITED")?;
    pairs.extend((!limit.eq_ignore_ascii_case("UNLIMITED")).then(|| ("max hops", limit.into())));
    Ok(pairs)
}

fn admissible_paths<'a>(tokens: &mut Tokens<'a, impl Words<'a>>) -> Result<Vec<Vec<String>>, Error> {
    tokens.expect("(")?;
    let mut paths = Vec::new();
    while !tokens.eat(")") {
        tokens.word("a path id")?;
        tokens.expect("(")?;
        paths.push(tokens.rest_of_group()?);
    }
    Ok(paths)
}

trait Words<'a>: Iterator<Item = (usize, &'a str)> {}
impl<'a, T: Iterator<Item = (usize, &'a str)>> Words<'a> for T {}

/// The words and brackets of a file with their lines, without the header, comments and META's free text.
fn words(text: &str) -> impl Words<'_> {
    let mut in_meta = false;
    let outside_meta = move |&(_, line): &(usize, &str)| {
        let opens = opens_meta(line);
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

    fn ends(&mut self) -> Result<Pairs, Error> {
        self.expect("(")?;
        let ends = vec![
            ("source", self.word("a source node")?.into()),
            ("target", self.word("a target node")?.into()),
        ];
        self.expect(")").map(|()| ends)
    }

    fn rest_of_group(&mut self) -> Result<Vec<String>, Error> {
        let mut words = Vec::new();
        while !self.eat(")") {
            words.push(clean_name(self.word("`)`")?).into());
        }
        Ok(words)
    }

    fn optional_group(&mut self) -> Result<Vec<String>, Error> {
        if self.eat("(") { self.rest_of_group() } else { Ok(Vec::new()) }
    }
}
