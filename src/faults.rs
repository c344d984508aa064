//! Aimed faults, in test builds: one bit of a chosen thing is flipped, just after that was made.

use std::{
    cell::RefCell,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use bytemuck::Pod;

/// What can be spoilt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Coefficient,
    Window,
    Header,
    Bundle,
    /// What the kernel's first pass leaves for its second.
    Step,
    /// The bytes of cells, before they have a checksum.
    Stored,
    Finding,
    Transfers,
    Tracks,
    Words,
    Algebra,
}

/// One fault, shared by the threads of a run.
pub struct Aim {
    target: Target,
    /// It strikes when so many such things have been made before.
    occasion: u64,
    /// Modulo the bits of that thing.
    bit: u64,
    occasions: AtomicU64,
}

thread_local! {
    static AIM: RefCell<Option<Arc<Aim>>> = const { RefCell::new(None) };
}

impl Aim {
    /// Does `work` with this fault, and returns how many occasions there were for it.
    pub fn during<T>(target: Target, occasion: u64, bit: u64, work: impl FnOnce() -> T) -> (T, u64) {
        let aim = Arc::new(Self { target, occasion, bit, occasions: 0.into() });
        Self::take_up(Some(Arc::clone(&aim)));
        let done = work();
        Self::take_up(None);
        (done, aim.occasions.load(Ordering::Relaxed))
    }

    pub fn of_this_thread() -> Option<Arc<Self>> {
        AIM.with_borrow(Clone::clone)
    }

    pub fn take_up(aim: Option<Arc<Self>>) {
        AIM.set(aim);
    }
}

/// Which of so many `bits` of a `target` is to be flipped now, if any.
pub fn strikes(target: Target, bits: usize) -> Option<usize> {
    AIM.with_borrow(|aim| {
        let aim = aim.as_ref().filter(|aim| aim.target == target && bits > 0)?;
        (aim.occasions.fetch_add(1, Ordering::Relaxed) == aim.occasion)
            .then(|| (aim.bit % bits as u64) as usize)
    })
}

pub fn expose<T: Pod>(target: Target, items: &mut [T]) {
    if let Some(bit) = strikes(target, 8 * size_of_val(items)) {
        bytemuck::cast_slice_mut::<_, u8>(items)[bit / 8] ^= 1 << (bit % 8);
    }
}

/// The same for `items` that lie apart.
pub fn expose_one<T: Pod>(target: Target, items: &mut [&mut T]) {
    if let Some(bit) = strikes(target, 8 * size_of::<T>() * items.len()) {
        bytemuck::bytes_of_mut(items[bit / 8 / size_of::<T>()])[bit / 8 % size_of::<T>()] ^= 1 << (bit % 8);
    }
}
