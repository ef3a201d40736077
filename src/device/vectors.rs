//! The vector instructions that the CPU runs.
//!
//! No kernel fuses a multiply with an add unless both are exact, so every vector width rounds
//! alike.

use fearless_simd::Level;

use crate::error::{Error, Result};
use crate::platform;

/// Names an older set of vector instructions than the best that the CPU has.
const OVERRIDE: &str = "FROND_SIMD";

/// The vector instructions in use.
#[derive(Clone, Copy, Debug)]
pub struct Vectors {
    pub name: &'static str,
    pub level: Level,
}

impl Vectors {
    /// Returns all that this CPU can run, the best first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let levels = [
            ("avx512", best.as_avx512().map(Level::Avx512)),
            ("avx2", best.as_avx2().map(Level::Avx2)),
            ("sse4.2", best.as_sse4_2().map(Level::Sse4_2)),
            ("sse2", best.as_sse2().map(Level::Sse2)),
        ];
        #[cfg(target_feature = "simd128")]
        let levels = [("simd128", Some(best))];
        #[cfg(not(any(target_arch = "x86_64", target_feature = "simd128")))]
        let levels =
            [(if cfg!(target_arch = "aarch64") { "neon" } else { "portable" }, Some(best))];
        levels.into_iter().filter_map(|(name, level)| Some(Self { name, level: level? })).collect()
    }

    pub fn choose() -> Result<Self> {
        let available = Self::available();
        let wanted = platform::variable(OVERRIDE).unwrap_or_default();
        let chosen = available
            .iter()
            .find(|vectors| wanted.is_empty() || wanted.eq_ignore_ascii_case(vectors.name));
        chosen.copied().ok_or_else(|| {
            let names: Vec<&str> = available.iter().map(|vectors| vectors.name).collect();
            Error::device(format!("{OVERRIDE} is `{wanted}`, which this CPU cannot run"))
                .help(format!("choose from: {}", names.join(", ")))
        })
    }
}
