//! The cells of a row or record.

use std::ops::{Deref, Range};
use std::rc::Rc;

use crate::source::Text;

/// A stretch of cells, which shares its memory with its copies and its parts.
#[derive(Clone)]
pub(crate) struct Cells {
    block: Rc<[Text]>,
    span: Range<u32>,
}

impl Cells {
    pub(crate) fn part(&self, part: Range<usize>) -> Self {
        assert!(part.end <= self.len(), "a part lies within the whole");
        Self {
            block: self.block.clone(),
            span: self.span.start + part.start as u32..self.span.start + part.end as u32,
        }
    }
}

impl FromIterator<Text> for Cells {
    fn from_iter<I: IntoIterator<Item = Text>>(cells: I) -> Self {
        let block = Rc::from_iter(cells);
        Self { span: 0..block.len() as u32, block }
    }
}

impl Deref for Cells {
    type Target = [Text];

    fn deref(&self) -> &[Text] {
        &self.block[self.span.start as usize..self.span.end as usize]
    }
}
