// Types that pass between the fabric's blocks. Encodings come from the register map.

package vigie_pkg;
  import vigie_codes_pkg::*;

  // Cycles from a pin's change to the cycle in which its synchronised edge is seen.
  localparam logic [63:0] SYNC_DELAY = 64'd2;

  // One bit wider than any duration, so that the sign of a difference survives wrapping.
  typedef logic [32:0] ms_t;

  // The layout of records.slot.detail, less after_loss, and then the stamp.
  typedef struct packed {
    relay_cause_e cause;
    record_kind_e kind;
    logic high;
    logic [4:0] index;
    logic [63:0] stamp;
  } record_t;

  // The layout of inputs.chatter.
  typedef struct packed {
    logic enabled;
    logic [7:0] limit;
    logic [15:0] window_ms;
  } chatter_t;

  // The layout of relays.select.
  typedef struct packed {
    logic [7:0] key;
    logic [1:0] reserved;
    relay_action_e action;
    logic [3:0] relay;
    logic [15:0] pulse_ms;
  } selection_t;

  typedef struct packed {
    logic [3:0]  relay;
    logic [15:0] pulse_ms;
  } target_t;

  typedef struct packed {
    logic [31:0] listener;
    logic [15:0] common_address;
    logic [23:0] ioa;
  } key_t;

  typedef struct packed {
    cell_state_e state;
    logic acted;
    key_t key;
    logic [31:0] remaining_ms;
    logic [63:0] trip_stamp;
  } found_t;

  // The Internet checksum's addition, with its end-around carry.
  function automatic logic [15:0] ones_add(logic [15:0] a, logic [15:0] b);
    logic [16:0] sum;
    sum = 17'(a) + 17'(b);
    return sum[15:0] + 16'(sum[16]);
  endfunction

endpackage
