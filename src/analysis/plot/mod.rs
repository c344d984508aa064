//! Pictures of an analysis, as SVG documents. The name of the series in each may be any text.

mod page;
mod ratios;
mod scan;
mod settling;

pub use ratios::ratios_svg;
pub use scan::scan_svg;
pub use settling::svg;
