//! IEC 60870-5-104, free of I/O.
