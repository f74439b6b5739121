//! The documents that a utility asks for, from the site.
