//! The tests of the whole program, as one binary: they link once, and run side by side.

mod amplitudes;
mod analysis;
mod bad_memory;
mod command_line;
mod counts;
mod directories;
mod disk_cap;
mod end_to_end;
mod faults;
mod fixtures;
mod honeycomb;
mod interruptions;
mod kept_series;
mod known_answers;
mod library;
mod limits;
mod other_files;
mod output;
mod polygons;
mod ranks;
mod setup;
mod slurm;
mod stalls;
mod support;
mod surface;
mod symmetry;
