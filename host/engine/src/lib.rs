//! The appliance's decisions, free of I/O.
