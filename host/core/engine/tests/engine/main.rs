//! The engine, driven as the appliance drives it, against a scripted fabric.

#![allow(clippy::unwrap_used)]

mod arming;
mod attachment;
mod blocks;
mod contacts;
mod gate;
mod harness;
mod key;
mod lab;
mod listener;
mod service;
mod slow_commits;
mod transducers;
