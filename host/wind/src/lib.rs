//! Wind statistics, turbine states and mast samples.
