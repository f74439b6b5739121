// The trip matcher: the receiver and the cells, wired to their registers.

`default_nettype none

module vigie_matcher
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter int unsigned TARGETS = 5,
    parameter int unsigned CELLS_PER_TARGET = 64
) (
    input wire clk_i,
    input wire rst_ni,
    input wire [63:0] now_i,
    input wire ms_t now_ms_i,

    input wire [1:0] rxd_i,
    input wire crs_dv_i,
    input wire rx_er_i,

    input var vigie_regs_pkg::vigie_regs__out_t host_i,
    output logic command_done_o,
    output vigie_regs_pkg::vigie_regs__found__in_t found_o,
    output logic [31:0] bitmap_o,
    output logic [31:0] count_o,
    output outcome_e last_o,
    output logic cell_ended_o,

    output target_t [TARGETS-1:0] targets_o,
    output logic [TARGETS-1:0] fire_o,
    output logic [TARGETS-1:0] tripped_o
);
  logic on, frame_end, alive, signal;
  key_t object, staged_key;
  found_t found;
  logic [TARGETS-1:0] wired;

  vigie_receiver receiver (
      .clk_i,
      .rst_ni,
      .enabled_i(host_i.matcher.control.enabled.value),
      .ten_mbit_i(host_i.matcher.control.ten_mbit.value),
      .accept_type_0_i(host_i.matcher.control.accept_type_0.value),
      .group_i(host_i.matcher.group.value.value),
      .port_i(host_i.matcher.control.udp_port.value),
      .rxd_i,
      .crs_dv_i,
      .rx_er_i,
      .on_o(on),
      .key_o(object),
      .end_o(frame_end),
      .alive_o(alive),
      .signal_o(signal),
      .tripped_i(fire_o != '0),
      .last_o,
      .read_i(host_i.frames.req),
      .outcome_i(host_i.frames.addr[5:2]),
      .count_o
  );

  vigie_cells #(
      .TARGETS(TARGETS),
      .CELLS_PER_TARGET(CELLS_PER_TARGET)
  ) cells (
      .clk_i,
      .rst_ni,
      .now_i,
      .now_ms_i,
      .wired_i(wired),
      .silence_ms_i(host_i.matcher.silence_ms.value.value),
      .command_i(host_i.cell_command.req),
      .action_i(&host_i.cell_command.wr_biten ? host_i.cell_command.wr_data.action : '0),
      .target_i(host_i.cell_command.wr_data.target),
      .index_i(host_i.cell_command.wr_data.index),
      .key_i(staged_key),
      .lifetime_ms_i(host_i.staged.lifetime_ms.value.value),
      .done_o(command_done_o),
      .found_o(found),
      .on_i(on),
      .object_i(object),
      .end_i(frame_end),
      .alive_i(alive),
      .signal_i(signal),
      .fire_o,
      .tripped_o,
      .cell_ended_o,
      .read_i(host_i.bitmaps.req),
      .word_i(host_i.bitmaps.addr[6:2]),
      .bitmap_o
  );

  assign staged_key.listener = host_i.staged.listener.value.value;
  assign staged_key.common_address = host_i.staged.common_address.value.value;
  assign staged_key.ioa = host_i.staged.ioa.value.value;

  assign found_o.summary.state.next = found.state;
  assign found_o.summary.acted.next = found.acted;
  assign found_o.listener.value.next = found.key.listener;
  assign found_o.common_address.value.next = found.key.common_address;
  assign found_o.ioa.value.next = found.key.ioa;
  assign found_o.remaining_ms.value.next = found.remaining_ms;
  assign found_o.trip_low.value.next = found.trip_stamp[31:0];
  assign found_o.trip_high.value.next = found.trip_stamp[63:32];

  for (genvar t = 0; t < TARGETS; t++) begin : gen_targets
    assign wired[t] = host_i.matcher.target[t].wired.value;
    assign targets_o[t].relay = host_i.matcher.target[t].relay.value;
    assign targets_o[t].pulse_ms = host_i.matcher.target[t].pulse_ms.value;
  end
endmodule

`default_nettype wire
