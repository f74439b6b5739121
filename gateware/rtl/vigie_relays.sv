// Drives the relays.
//
// The host, latched trips and trip pulses each keep their own claim on a relay, which is closed
// while any of them stands. The watchdog and the end of a host's pulse withdraw only the host's
// claim, so they cannot undo a trip. A pulse of N ms ends at the tick after N whole ones.

`default_nettype none

module vigie_relays
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter int unsigned TARGETS = 5
) (
    input wire clk_i,
    input wire rst_ni,
    input wire ms_tick_i,
    input wire [15:0] now_ms_i,  // Steps as the tick rises.

    input wire relay_action_e action_i,
    input wire [3:0] relay_i,
    input wire [15:0] pulse_ms_i,
    // Relays whose safe state applies now, and is open.
    input wire [15:0] held_open_i,

    input wire target_t [TARGETS-1:0] targets_i,
    input wire [TARGETS-1:0] fire_i,
    input wire [TARGETS-1:0] tripped_i,
    output logic [15:0] held_by_trip_o,

    // What the pins will show after the next edge, and the cause of any change.
    output logic [15:0] next_o,
    output logic [15:0] by_trip_o,
    output logic [15:0] opened_by_host_o,
    output logic [15:0] opened_by_watchdog_o,

    output logic [15:0] relays_o
);
  logic [15:0] host_q, host_pulsing_q, trip_latched_q;
  logic [15:0][15:0] host_end_q;
  logic [TARGETS-1:0] trip_pulsing_q;
  logic [TARGETS-1:0][3:0] trip_relay_q;
  logic [TARGETS-1:0][15:0] trip_end_q;

  function automatic logic [15:0] end_of(logic [15:0] pulse_ms);
    return now_ms_i + pulse_ms + 1'b1;
  endfunction

  always_comb begin
    held_by_trip_o = '0;
    by_trip_o = trip_latched_q;
    for (int t = 0; t < TARGETS; t++) begin
      if (tripped_i[t] || fire_i[t]) held_by_trip_o[targets_i[t].relay] = 1'b1;
      if (trip_pulsing_q[t]) by_trip_o[trip_relay_q[t]] = 1'b1;
    end
  end

  assign next_o = host_q | by_trip_o;

  always_ff @(posedge clk_i) begin : host
    opened_by_host_o <= '0;
    opened_by_watchdog_o <= '0;

    if (ms_tick_i) begin
      for (int r = 0; r < 16; r++) begin
        if (held_open_i[r] || (host_pulsing_q[r] && host_end_q[r] == now_ms_i)) host_q[r] <= 1'b0;
      end
      opened_by_watchdog_o <= held_open_i & host_q;
    end

    if (action_i != RELAY_ACTION_NONE) begin
      for (int r = 0; r < 16; r++) begin
        if (relay_i == 4'(r)) begin
          host_q[r] <= action_i != RELAY_ACTION_OPEN;
          host_pulsing_q[r] <= action_i == RELAY_ACTION_PULSE;
          host_end_q[r] <= end_of(pulse_ms_i);
          opened_by_host_o[r] <= 1'b1;
        end
      end
    end

    if (!rst_ni) host_q <= '0;
  end

  always_ff @(posedge clk_i) begin : trips
    if (action_i == RELAY_ACTION_OPEN) trip_latched_q[relay_i] <= 1'b0;

    for (int t = 0; t < TARGETS; t++) begin
      if (trip_pulsing_q[t]) begin
        if (ms_tick_i && trip_end_q[t] == now_ms_i) trip_pulsing_q[t] <= 1'b0;
        if (action_i == RELAY_ACTION_OPEN && relay_i == trip_relay_q[t]) trip_pulsing_q[t] <= 1'b0;
      end

      if (fire_i[t] && targets_i[t].pulse_ms == '0) begin
        trip_latched_q[targets_i[t].relay] <= 1'b1;
      end else if (fire_i[t]) begin
        trip_pulsing_q[t] <= 1'b1;
        trip_relay_q[t] <= targets_i[t].relay;
        trip_end_q[t] <= end_of(targets_i[t].pulse_ms);
      end
    end

    if (!rst_ni) {trip_latched_q, trip_pulsing_q} <= '0;
  end

  always_ff @(posedge clk_i) begin : pins
    relays_o <= rst_ni ? next_o : '0;
  end
endmodule

`default_nettype wire
