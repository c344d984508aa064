//! The one place where the engine meets cells of an earlier format: a stream is rewritten just before its sweep. So a
//! resumed run needs room for only one stream more.

use rayon::prelude::*;

use super::{
    contract::Buffer,
    frame::{next_cell, push_cell},
    input::Entry,
    order::SiteRange,
};
use crate::{
    error::Result,
    store::{Extent, Piece, Stream},
    strip::Rules,
};

/// Appends the present form of the bytes of a cell, given its edges and its key. `None` if they make no sense.
pub type Upgrade = fn(&Rules, &[u8], usize, u64, &mut Buffer) -> Option<()>;

/// Replaces the extents of an earlier format in the `stream` that waits for `sweep`. After an error it is as it was.
pub fn rewrite(rules: &Rules, sweep: usize, stream: &mut Stream, upgrade: Upgrade) -> Result<()> {
    let (cut, shared) = (SiteRange::column(rules, sweep).from, &*stream);
    let rewritten = |(read_buffer, out): &mut (Vec<u8>, Buffer), &extent: &Extent| {
        if !shared.is_of_earlier_format(&extent) {
            return Ok(extent);
        }
        out.clear();
        let upgraded = shared.read(&extent, read_buffer, |mut bytes| {
            while !bytes.is_empty() {
                let (key, body) = next_cell(&mut bytes).ok()?;
                push_cell(out, key, |out| upgrade(rules, body, cut.edges(cut.address(key)), key, out))?;
            }
            Some(())
        })?;
        upgraded.ok_or_else(|| Entry { stream: shared, extent }.senseless())?;
        let (Extent { first_key, last_key, .. }, mut new) = (extent, Vec::new());
        shared.append(0, out.bytes(), &[Piece { first_key, last_key, end: out.bytes().len() }], &mut new)?;
        Ok(new[0])
    };
    if shared.extents().iter().any(|extent| shared.is_of_earlier_format(extent)) {
        *stream.extents_mut() =
            shared.extents().par_iter().map_init(Default::default, rewritten).collect::<Result<_>>()?;
    }
    Ok(())
}
