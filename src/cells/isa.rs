//! Choosing the vector instructions at run time.

use std::{fmt, str::FromStr};

/// A set of instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Isa);

#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    pub fn has_avx2() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    }

    pub fn has_avx512() -> bool {
        has_avx2()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    pub fn with_avx2<R>(code: impl FnOnce() -> R) -> R {
        code()
    }

    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
    pub fn with_avx512<R>(code: impl FnOnce() -> R) -> R {
        code()
    }
}

impl Kernel {
    pub const PORTABLE: Self = Self(Isa::Portable);

    /// The kernels that can run here, the fastest last.
    pub fn available() -> Vec<Self> {
        let sets = [
            Some(Isa::Portable),
            #[cfg(target_arch = "x86_64")]
            x86::has_avx2().then_some(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            x86::has_avx512().then_some(Isa::Avx512),
        ];
        sets.into_iter().flatten().map(Self).collect()
    }

    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::PORTABLE)
    }

    /// The fastest of the others, or this one if there is none.
    pub fn other(self) -> Self {
        Self::available().into_iter().rfind(|&kernel| kernel != self).unwrap_or(self)
    }

    /// Runs `code`, and all that is inlined in it, with these instructions.
    #[inline(always)]
    pub(super) fn call<R>(self, code: impl FnOnce() -> R) -> R {
        match self.0 {
            Isa::Portable => code(),
            // SAFETY: a kernel is made only for a processor that has its instructions.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { x86::with_avx2(code) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => unsafe { x86::with_avx512(code) },
        }
    }

    #[inline(always)]
    pub(super) fn isa(self) -> Isa {
        self.0
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{:?}", self.0).to_lowercase())
    }
}

impl FromStr for Kernel {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let available = Self::available();
        let names = available.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        let found = available.into_iter().find(|kernel| kernel.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("this processor can run only: {names}"))
    }
}
