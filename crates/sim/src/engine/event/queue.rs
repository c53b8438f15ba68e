//! A calendar queue (Brown, 1988), which hands out entries in order of time. O(1) an entry, on average.
//!
//! Time is cut into *days*, and a *year* of them has a bucket for each. An entry is only appended to its day's bucket. When
//! that day comes, its entries are sorted together. One for a later year stays where it is.

use super::buckets::Buckets;

/// A day has about this share of the entries held, but between so many entries.
const DAY_SHARE: f64 = 1.0 / 32.0;
const DAY_ENTRIES: [f64; 2] = [1.0, 256.0];
/// A year passes this many times the entries held, so that few are looked at before their day. It has at most so many days.
const YEAR_SHARE: f64 = 8.0;
const MOST_DAYS: f64 = 65_536.0;
/// A day is sorted by spreading it over this many parts for each entry, which leaves few out of order. Those are then moved
/// into place, by no more than the second number of places before a full sort takes over.
const PARTS: usize = 4;
const MOST_PLACES: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Entry<T> {
    pub(super) time: f64,
    pub(super) item: T,
}

#[derive(Clone)]
pub(super) struct CalendarQueue<T> {
    days_per_time: f64,
    /// Their number is a power of two.
    buckets: Buckets<Entry<T>>,
    /// The entries in them all.
    waiting: usize,
    today: u64,
    /// The entries of today and before, the latest first.
    due: Vec<Entry<T>>,
    /// For sorting: today's entries as they were, and where each part of the day starts.
    unsorted: Vec<Entry<T>>,
    starts: Vec<u32>,
}

impl<T: Copy> CalendarQueue<T> {
    /// For about `held` entries at once, of which `rate` fall due in a unit of time. Those figures affect only its speed.
    pub(super) fn new(held: f64, rate: f64) -> Self {
        let in_a_day = (DAY_SHARE * held).clamp(DAY_ENTRIES[0], DAY_ENTRIES[1]);
        let days = (YEAR_SHARE * held / in_a_day).clamp(8.0, MOST_DAYS) as usize;
        Self {
            days_per_time: rate / in_a_day,
            buckets: Buckets::new(days.next_power_of_two()),
            waiting: 0,
            today: 0,
            due: Vec::new(),
            unsorted: Vec::new(),
            starts: Vec::new(),
        }
    }

    /// A later time never has an earlier day, which is all that the order rests on.
    #[inline(always)]
    fn day(&self, time: f64) -> u64 {
        (time * self.days_per_time) as i64 as u64
    }

    #[inline(always)]
    pub(super) fn push(&mut self, entry: Entry<T>) {
        let (day, last) = (self.day(entry.time), self.buckets.count() - 1);
        if day > self.today {
            self.buckets.push(day as usize & last, entry);
            self.waiting += 1;
        } else {
            self.due.insert(self.due.partition_point(|other| other.time > entry.time), entry);
        }
    }

    /// Takes the earliest entry, unless it is after `until`.
    #[inline(always)]
    pub(super) fn pop(&mut self, until: f64) -> Option<Entry<T>> {
        if self.due.is_empty() {
            self.turn_towards(self.day(until));
        }
        self.due.pop_if(|entry| entry.time <= until)
    }

    /// Goes on to the next day that has entries, but not beyond `last`.
    fn turn_towards(&mut self, last: u64) {
        let mut passed = 0;
        while self.due.is_empty() && self.today < last {
            (self.today, passed) = (self.today + 1, passed + 1);
            // After a year with nothing, the next entry may be any time away.
            if self.waiting == 0 || passed > self.buckets.count() {
                let days = self.buckets.items().take(self.waiting);
                self.today = days.map(|entry| self.day(entry.time)).fold(last, u64::min);
            }
            self.take_today();
        }
    }

    fn take_today(&mut self) {
        let place = self.today as usize & (self.buckets.count() - 1);
        let mut unsorted = std::mem::take(&mut self.unsorted);
        self.buckets.take(place, &mut unsorted);
        unsorted.retain(|&entry| {
            let is_due = self.day(entry.time) <= self.today;
            if !is_due {
                self.buckets.push(place, entry);
            }
            is_due
        });
        self.waiting -= unsorted.len();
        self.due.clone_from(&unsorted);
        self.unsorted = unsorted;
        if self.due.len() > 1 {
            self.sort_today();
        }
    }

    /// A counting sort by parts of the day, and then an insertion sort.
    fn sort_today(&mut self) {
        let Self { due, unsorted, starts, .. } = self;
        let (parts, end) = (PARTS * unsorted.len(), self.today as f64 + 1.0);
        let part = |entry: &Entry<T>| {
            (((end - entry.time * self.days_per_time) * parts as f64) as u32 as usize).min(parts - 1)
        };
        starts.clear();
        starts.resize(parts, 0);
        unsorted.iter().for_each(|entry| starts[part(entry)] += 1);
        starts.iter_mut().fold(0, |before, start| before + std::mem::replace(start, before));
        for entry in &*unsorted {
            let start = &mut starts[part(entry)];
            due[*start as usize] = *entry;
            *start += 1;
        }
        for next in 1..due.len() {
            let mut place = next;
            while place > 0 && due[place - 1].time < due[place].time {
                if next - place == MOST_PLACES {
                    return due.sort_by(|a, b| b.time.total_cmp(&a.time));
                }
                due.swap(place - 1, place);
                place -= 1;
            }
        }
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry<T>> {
        self.due.iter().chain(self.buckets.items())
    }

    /// Empties it, so that it can be filled again from the time `now`.
    pub(super) fn drain(&mut self, now: f64) -> Vec<Entry<T>> {
        let all = self.entries().copied().collect();
        self.buckets = Buckets::new(self.buckets.count());
        self.due.clear();
        (self.waiting, self.today) = (0, self.day(now));
        all
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn entries_come_out_in_order_however_wrong_its_figures_are() {
        let rng = &mut rand_pcg::Pcg64Dxsm::seed_from_u64(1);
        for (held, rate) in [(1.0, 1.0), (500.0, 500.0), (1e4, 1e-3), (3.0, 1e9), (0.0, 0.0)] {
            let (mut queue, mut plain, mut now) = (CalendarQueue::new(held, rate), Vec::<f64>::new(), 0.0);
            for step in 0..20_000 {
                // Bunches, ties, and times that are all but never.
                let delays = [
                    rng.random::<f64>(),
                    1e-9 * rng.random::<f64>(),
                    1.0,
                    1e30,
                    10f64.powf(rng.random_range(-3.0..3.0)),
                ];
                let time = now + delays[rng.random_range(0..delays.len())];
                queue.push(Entry { time, item: () });
                plain.insert(plain.partition_point(|&other| other > time), time);
                now +=
                    if step % 5000 == 0 { 100.0 } else { [0.0, 0.004 * rng.random::<f64>()][step / 40 % 2] };
                while let Some(entry) = queue.pop(now) {
                    assert_eq!(Some(entry.time), plain.pop());
                }
                assert!(plain.last().is_none_or(|&next| next > now));
                if step % 7000 == 0 {
                    queue.drain(now).into_iter().for_each(|entry| queue.push(entry));
                }
            }
            assert_eq!(queue.entries().count(), plain.len());
        }
    }
}
