//! The nodes that a file lists: their names, the ids they are referred to by, and their coordinates.

use foldhash::{HashMap, HashMapExt};
use lossnet_model::words::{excerpt, some_of};

use super::Draft;
use super::columns::Columns;
use super::header::Field;
use super::reading::Reading;
use crate::Error;
use crate::source::Text;

#[derive(Default)]
pub(crate) struct Nodes {
    /// In the file's order.
    pub(crate) names: Vec<Text>,
    pub(crate) coordinates: Vec<(Text, [f64; 2])>,
    /// The name for each id, and for each name itself.
    known: HashMap<Text, Text>,
}

impl Nodes {
    pub(super) fn read(draft: &Draft, reading: &Reading, notes: &mut Vec<String>) -> Result<Self, Error> {
        let fields = [Field::Id, Field::Name, Field::X, Field::Y];
        let columns = Columns::new(&draft.nodes, &fields, reading, notes)?;
        columns.account("node", &fields, notes)?;
        let records = &draft.nodes.records;
        let labels: Vec<_> = records.iter().map(|record| columns.name(record, Field::Name)).collect();
        let mut uses = HashMap::<_, usize>::new();
        labels.iter().flatten().for_each(|label| *uses.entry(label).or_default() += 1);
        let by_ids = draft.ids_unless_distinct && uses.len() < records.len();

        let (mut nodes, mut renamed, mut unplaced) = (Self::default(), Vec::new(), Vec::new());
        let mut taken = std::collections::HashSet::new();
        for (position, (record, label)) in records.iter().zip(&labels).enumerate() {
            let id = match columns.name(record, Field::Id) {
                Some(id) => id,
                // Without any ids, links refer to nodes by position or by name.
                None if !columns.has(Field::Id) && (label.is_some() || draft.may_index_nodes) => {
                    position.to_string().into()
                }
                None => return Err(record.place.error(format!("node {} has no `id`", position + 1))),
            };
            let mut name = label.clone().filter(|_| !by_ids).unwrap_or_else(|| id.clone());
            let is_repeated =
                !by_ids && uses.get(&name).is_some_and(|&uses| uses > usize::from(label.is_some()));
            if nodes.known.contains_key(&id) {
                return Err(record.place.error(format!("two nodes have the id `{}`", excerpt(&id))));
            } else if is_repeated {
                name = format!("{name}#{id}").into();
                renamed.push(name.clone());
            }
            if !taken.insert(name.clone()) {
                return Err(record
                    .place
                    .error(format!("two nodes would be called `{}`; rename one", excerpt(&name))));
            }
            let coordinate = |field| {
                Some(columns.text(record, field)?.parse().ok().filter(|value: &f64| value.is_finite()))
            };
            match (coordinate(Field::X), coordinate(Field::Y)) {
                (Some(Some(x)), Some(Some(y))) => nodes.coordinates.push((name.clone(), [x, y])),
                (None, None) => {}
                _ => unplaced.push(name.clone()),
            }
            nodes.known.insert(id, name.clone());
            nodes.names.push(name);
        }
        nodes
            .names
            .iter()
            .for_each(|name| _ = nodes.known.entry(name.clone()).or_insert_with(|| name.clone()));
        if by_ids && !uses.is_empty() {
            notes.push("some node names are missing or repeated, so nodes are called by their ids".into());
        }
        for (what, names) in [
            ("nodes that share a name were given their id too", renamed),
            ("ignored coordinates that are not two numbers, at", unplaced),
        ] {
            notes.extend((!names.is_empty()).then(|| format!("{what}: {}", some_of(&names, 5))));
        }
        Ok(nodes)
    }

    /// Makes positions stand for the nodes, if all these `ends` are positions and some are no id or name.
    pub(super) fn refer_by_position<'a>(&mut self, mut ends: impl Iterator<Item = &'a str> + Clone) -> bool {
        let is_position = |end: &str| end.parse::<usize>().is_ok_and(|position| position < self.names.len());
        let by_position = ends.clone().all(is_position) && ends.any(|end| self.find(end).is_none());
        if by_position {
            self.known.extend(
                self.names.iter().enumerate().map(|(at, name)| (at.to_string().into(), name.clone())),
            );
        }
        by_position
    }

    /// The name of the node with this id or name, if the file lists it.
    pub(crate) fn find(&self, id: &str) -> Option<&Text> {
        self.known.get(id)
    }

    /// The name that a link or demand means by `id`.
    pub(super) fn resolve(&self, id: Text) -> Result<Text, String> {
        match self.find(&id) {
            Some(name) => Ok(name.clone()),
            None if self.names.is_empty() => Ok(id),
            None => Err(format!("node `{}` is not among the file's nodes", excerpt(&id))),
        }
    }
}
