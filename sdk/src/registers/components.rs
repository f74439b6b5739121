//! SystemRDL component definitions
#![allow(non_camel_case_types)] // needed for type normalization suffixes

use super::_root; // alias to root module of generated code

pub mod cell_action;
pub mod cell_state;
pub mod outcome;
pub mod record_kind;
pub mod relay_action;
pub mod relay_cause;
pub mod relay_result;
pub mod vigie_regs;
