//! The optimiser: the code that each pass gives, and that no program can tell that it ran.

mod differential;
mod generator;
mod listings;
