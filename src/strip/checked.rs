//! A table that can tell whether it is still as it was made.

use std::ops::Deref;

use bytemuck::Pod;

/// Items that never change, with their checksum.
pub struct Checked<T> {
    items: Box<[T]>,
    checksum: u32,
}

impl<T: Pod> Checked<T> {
    pub fn is_intact(&self) -> bool {
        crc32fast::hash(bytemuck::cast_slice(&self.items)) == self.checksum
    }

    #[cfg(test)]
    fn exposed(mut self) -> Self {
        crate::faults::expose(crate::faults::Target::Words, &mut self.items);
        self
    }
}

impl<T: Pod> FromIterator<T> for Checked<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items: Box<[T]> = items.into_iter().collect();
        let table = Self { checksum: crc32fast::hash(bytemuck::cast_slice(&items)), items };
        #[cfg(test)]
        let table = table.exposed();
        table
    }
}

impl<T> Deref for Checked<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flipped_bit_is_noticed() {
        let mut table: Checked<u32> = (0..1000).collect();
        assert!(table.is_intact());
        table.items[500] ^= 4;
        assert!(!table.is_intact());
    }
}
