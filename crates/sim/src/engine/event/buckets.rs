//! Many short lists that grow and are emptied in turn, as unrolled linked lists in one vector.
//!
//! The room that one list gives up goes to the next that needs some, while it is still in the cache.

/// The items in one piece of a list.
const CHUNK: usize = 16;
/// The end of an empty list. No chunk ends there.
const EMPTY: usize = 0;

#[derive(Clone)]
pub(super) struct Buckets<T> {
    /// Whole chunks.
    items: Vec<T>,
    /// By list, the place after its last item. By chunk, the end of the full one before it in its list.
    ends: Vec<u32>,
    earlier: Vec<u32>,
    /// The chunks that are in no list.
    free: Vec<usize>,
}

impl<T: Copy> Buckets<T> {
    pub(super) fn new(count: usize) -> Self {
        Self { items: Vec::new(), ends: vec![EMPTY as u32; count], earlier: Vec::new(), free: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.ends.len()
    }

    /// O(1).
    #[inline(always)]
    pub(super) fn push(&mut self, list: usize, item: T) {
        let mut end = self.ends[list] as usize;
        if end.is_multiple_of(CHUNK) {
            end = self.chunk_after(end, item);
        }
        (self.items[end], self.ends[list]) = (item, end as u32 + 1);
    }

    /// The start of a chunk that now follows the one with this end.
    #[inline(never)]
    fn chunk_after(&mut self, end: usize, filler: T) -> usize {
        let chunk = self.free.pop().unwrap_or_else(|| {
            self.items.extend([filler; CHUNK]);
            assert!(u32::try_from(self.items.len()).is_ok(), "no run has memory for so many calls");
            self.earlier.push(0);
            self.earlier.len() - 1
        });
        self.earlier[chunk] = end as u32;
        chunk * CHUNK
    }

    /// Empties a list into `taken`, in place of what that held.
    pub(super) fn take(&mut self, list: usize, taken: &mut Vec<T>) {
        taken.clear();
        for (chunk, end) in chunks(&self.earlier, std::mem::replace(&mut self.ends[list], EMPTY as u32)) {
            taken.extend_from_slice(&self.items[chunk * CHUNK..end]);
            self.free.push(chunk);
        }
    }

    /// Those of all the lists.
    pub(super) fn items(&self) -> impl Iterator<Item = &T> {
        let each = self.ends.iter().flat_map(|&end| chunks(&self.earlier, end));
        each.flat_map(|(chunk, end)| &self.items[chunk * CHUNK..end])
    }
}

/// Each chunk of the list that has this end, with its own end, the last first.
fn chunks(earlier: &[u32], end: u32) -> impl Iterator<Item = (usize, usize)> {
    let ending_at = |end: u32| (end as usize != EMPTY).then(|| ((end as usize - 1) / CHUNK, end as usize));
    std::iter::successors(ending_at(end), move |&(chunk, _)| ending_at(earlier[chunk]))
}
