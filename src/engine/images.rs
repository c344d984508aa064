//! Waiting cells that also stand for their mirror images.
//!
//! Such a cell is stored once and read twice. Its image has an entry of its own in the index, which points at
//! the same bytes, so tasks and ranks need know nothing of it.

use super::order::{Address, Cut};
use crate::{store::Extent, strip::Rules};

/// The key of the image of a waiting cell, unless it has none or is its own.
pub fn image_key(rules: &Rules, key: u64) -> Option<u64> {
    let cut = Cut::straight(rules.rows());
    let address = cut.address(key);
    rules.image_of(address.gaps, address.pattern).map(|pattern| cut.key(Address { pattern, ..address }))
}

/// The entry for the images of the cells in `extent`. Those of several cells may be anywhere among their gaps.
pub fn image_entry(rules: &Rules, extent: &Extent) -> Option<Extent> {
    let cut = Cut::straight(rules.rows());
    let gaps = cut.address(extent.first_key).gaps;
    let [first_key, last_key] = match extent.first_key == extent.last_key {
        true => [image_key(rules, extent.first_key)?; 2],
        false => {
            [0, (1 << rules.rows()) - 1].map(|pattern| cut.key(Address { gaps, pattern, rising: false }))
        }
    };
    rules.has_images(gaps).then_some(Extent { first_key, last_key, is_image: true, ..*extent })
}
