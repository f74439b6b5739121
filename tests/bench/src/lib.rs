//! Tests and measurements of the gateware, through the SDK.
