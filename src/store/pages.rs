//! The memory that streams may use: a fixed number of pages, mapped on first use and then recycled.

use std::{io, sync::Mutex};

use memmap2::MmapMut;

use crate::machine;

const HUGE_PAGE: u64 = 2 << 20;

/// Zeroed memory straight from the system. Dropping it lowers the resident size at once, which freeing
/// heap memory does not.
pub fn anonymous_memory(bytes: usize) -> io::Result<MmapMut> {
    let memory = memmap2::MmapOptions::new().len(bytes).no_reserve_swap().map_anon()?;
    // Huge pages save time, and a child that is forked meanwhile should get no copy. Neither is worth an error.
    #[cfg(target_os = "linux")]
    for advice in [memmap2::Advice::HugePage, memmap2::Advice::DontFork] {
        let _ = memory.advise(advice);
    }
    Ok(memory)
}

#[derive(Default)]
struct Stock {
    idle: Vec<MmapMut>,
    in_use: usize,
    /// Those of the pages in use that hold waiting streams.
    waiting: usize,
    /// Pages that a waiting stream may not take.
    reserved: usize,
    /// The most that may be in use.
    count: usize,
}

/// The pages of one process.
pub struct Pages {
    page_bytes: usize,
    stock: Mutex<Stock>,
}

impl Pages {
    /// Pages of `bytes` in all.
    pub fn new(bytes: u64) -> Self {
        Self::on_system(bytes, machine::page_bytes())
    }

    /// The system rounds each mapping up to its own pages, so none may be smaller than `system_page`.
    fn on_system(bytes: u64, system_page: u64) -> Self {
        let page_bytes = (bytes / 512).next_power_of_two().clamp(16 << 10, HUGE_PAGE).max(system_page);
        let stock = Stock { count: (bytes / page_bytes) as usize, ..Stock::default() };
        Self { page_bytes: page_bytes as usize, stock: Mutex::new(stock) }
    }

    /// Between jobs: from now on there are pages of `bytes` in all. So many are `reserved` for the streams between phases,
    /// where a page saves a write in every sweep.
    pub fn limit(&self, bytes: u64, reserved: u64) {
        let (mut stock, count) =
            (self.stock.lock().expect("no thread panics"), bytes as usize / self.page_bytes);
        (stock.count, stock.reserved) = (count, reserved as usize / self.page_bytes);
        stock.idle.truncate(count);
    }

    pub(super) fn page_bytes(&self) -> usize {
        self.page_bytes
    }

    /// Appends `count` pages to `pages`, or says that there are not so many beside the `spare` bytes.
    pub(super) fn take(&self, count: usize, waiting: bool, spare: u64, pages: &mut Vec<MmapMut>) -> bool {
        if count == 0 {
            return true;
        }
        let mut stock = self.stock.lock().expect("no thread panics");
        let spare = (spare / self.page_bytes as u64) as usize;
        if stock.in_use + count + spare > stock.count
            || waiting && stock.waiting + count + stock.reserved > stock.count
        {
            return false;
        }
        for _ in 0..count {
            let Some(page) = stock.idle.pop().or_else(|| anonymous_memory(self.page_bytes).ok()) else {
                return false;
            };
            stock.in_use += 1;
            stock.waiting += usize::from(waiting);
            pages.push(page);
        }
        true
    }

    pub(super) fn give_back(&self, waiting: bool, pages: &mut Vec<MmapMut>) {
        let mut stock = self.stock.lock().expect("no thread panics");
        stock.in_use -= pages.len();
        stock.waiting -= pages.len() * usize::from(waiting);
        stock.idle.append(pages);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_stay_within_their_bytes_whatever_the_size_of_the_systems() {
        for (bytes, system_page) in
            itertools::iproduct!([5 << 20, 24 << 20, 3 << 30], [4 << 10, 16 << 10, 64 << 10])
        {
            let pages = Pages::on_system(bytes, system_page);
            let mapped = pages.stock.lock().unwrap().count as u64
                * (pages.page_bytes as u64).next_multiple_of(system_page);
            assert!(bytes - bytes / 50 <= mapped && mapped <= bytes, "{mapped} of {bytes}");
        }
    }
}
