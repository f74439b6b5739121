// The relays with their commands, watchdog and records, wired to their registers.

`default_nettype none

module vigie_outputs
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter int unsigned TARGETS = 5
) (
    input wire clk_i,
    input wire rst_ni,
    input wire [63:0] now_i,
    input wire ms_tick_i,
    input wire [15:0] now_ms_i,

    input var vigie_regs_pkg::vigie_regs__out_t host_i,
    output logic command_done_o,
    output vigie_regs_pkg::vigie_regs__relays__state__in_t state_o,

    input wire target_t [TARGETS-1:0] targets_i,
    input wire [TARGETS-1:0] fire_i,
    input wire [TARGETS-1:0] tripped_i,

    output logic record_valid_o,
    output record_t record_o,
    input wire record_ready_i,

    output logic [15:0] relays_o
);
  logic lapsed;
  logic [3:0] relay;
  logic [15:0] pulse_ms, held_open, held_by_trip;
  logic [15:0] next_relays, by_trip, opened_by_host, opened_by_watchdog;
  relay_action_e action;
  relay_result_e result;

  assign held_open = lapsed ? host_i.watchdog.opens.relays.value : '0;

  vigie_watchdog watchdog (
      .clk_i,
      .rst_ni,
      .ms_tick_i,
      .timeout_ms_i(host_i.watchdog.timeout_ms.value.value),
      .feed_i(host_i.watchdog.feed.now.value),
      .lapsed_o(lapsed)
  );

  vigie_relay_command relay_command (
      .clk_i,
      .rst_ni,
      .select_i(host_i.relays.select.req),
      .selection_i(&host_i.relays.select.wr_biten ? 32'(host_i.relays.select.wr_data) : '0),
      .execute_i(host_i.relays.execute.req),
      // All ones is the complement of a selection with no key.
      .complement_i(&host_i.relays.execute.wr_biten ? 32'(host_i.relays.execute.wr_data) : '1),
      .ready_i(!record_valid_o),
      .held_by_trip_i(held_by_trip),
      .held_open_i(held_open),
      .action_o(action),
      .relay_o(relay),
      .pulse_ms_o(pulse_ms),
      .done_o(command_done_o),
      .result_o(result)
  );

  vigie_relays #(
      .TARGETS(TARGETS)
  ) relays (
      .clk_i,
      .rst_ni,
      .ms_tick_i,
      .now_ms_i,
      .action_i(action),
      .relay_i(relay),
      .pulse_ms_i(pulse_ms),
      .held_open_i(held_open),
      .targets_i,
      .fire_i,
      .tripped_i,
      .held_by_trip_o(held_by_trip),
      .next_o(next_relays),
      .by_trip_o(by_trip),
      .opened_by_host_o(opened_by_host),
      .opened_by_watchdog_o(opened_by_watchdog),
      .relays_o
  );

  vigie_relay_log relay_log (
      .clk_i,
      .rst_ni,
      .now_i,
      .relays_i(relays_o),
      .next_i(next_relays),
      .by_trip_i(by_trip),
      .opened_by_host_i(opened_by_host),
      .opened_by_watchdog_i(opened_by_watchdog),
      .valid_o(record_valid_o),
      .record_o,
      .ready_i(record_ready_i)
  );

  assign state_o.closed.next = relays_o;
  assign state_o.result.next = result;
  assign state_o.watchdog_lapsed.next = lapsed;
endmodule

`default_nettype wire
