//! The mast's archive, and the reading of loggers' tables.

mod mast;
mod table;
