// Vigie's fabric: the blocks, wired to each other and to the register map.
//
// The reset is synchronous. Hold it for at least 4 cycles, which fills the synchronisers.

`default_nettype none

module vigie_fabric
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter int unsigned CLK_HZ = 50_000_000,
    // Smaller capacities are for proofs. The SDK accepts only these.
    parameter int unsigned RING_DEPTH = 1024,
    parameter int unsigned CELLS_PER_TARGET = 64
) (
    input wire clk_i,
    input wire rst_ni,

    input wire [31:0] inputs_i,
    output logic [15:0] relays_o,
    input wire irig_i,
    input wire [1:0] rmii_rxd_i,
    input wire rmii_crs_dv_i,
    input wire rmii_rx_er_i,
    output logic irq_o,

    input wire [15:0] s_axi_awaddr_i,
    input wire s_axi_awvalid_i,
    output logic s_axi_awready_o,
    input wire [31:0] s_axi_wdata_i,
    input wire [3:0] s_axi_wstrb_i,
    input wire s_axi_wvalid_i,
    output logic s_axi_wready_o,
    output logic [1:0] s_axi_bresp_o,
    output logic s_axi_bvalid_o,
    input wire s_axi_bready_i,
    input wire [15:0] s_axi_araddr_i,
    input wire s_axi_arvalid_i,
    output logic s_axi_arready_o,
    output logic [31:0] s_axi_rdata_o,
    output logic [1:0] s_axi_rresp_o,
    output logic s_axi_rvalid_o,
    input wire s_axi_rready_i
);
  localparam int unsigned TARGETS = 5;

  if (CLK_HZ < 100_000 || CLK_HZ % 1000 != 0) begin : gen_bad_clock
    $error("CLK_HZ must be a multiple of 1,000, and at least 100,000");
  end
  if (RING_DEPTH > 1024) begin : gen_bad_ring
    $error("The register map has room for 1,024 records");
  end

  // Registers. A command, or a write to RAM, counts only if it covers the whole word.

  vigie_regs_pkg::vigie_regs__in_t  status;
  vigie_regs_pkg::vigie_regs__out_t host;

  vigie_regs registers (
      .clk(clk_i),
      .rst_n(rst_ni),
      .s_axil_awaddr(s_axi_awaddr_i),
      .s_axil_awprot(3'b000),
      .s_axil_awvalid(s_axi_awvalid_i),
      .s_axil_awready(s_axi_awready_o),
      .s_axil_wdata(s_axi_wdata_i),
      .s_axil_wstrb(s_axi_wstrb_i),
      .s_axil_wvalid(s_axi_wvalid_i),
      .s_axil_wready(s_axi_wready_o),
      .s_axil_bresp(s_axi_bresp_o),
      .s_axil_bvalid(s_axi_bvalid_o),
      .s_axil_bready(s_axi_bready_i),
      .s_axil_araddr(s_axi_araddr_i),
      .s_axil_arprot(3'b000),
      .s_axil_arvalid(s_axi_arvalid_i),
      .s_axil_arready(s_axi_arready_o),
      .s_axil_rdata(s_axi_rdata_o),
      .s_axil_rresp(s_axi_rresp_o),
      .s_axil_rvalid(s_axi_rvalid_o),
      .s_axil_rready(s_axi_rready_i),
      .hwif_in(status),
      .hwif_out(host)
  );

  // These are answered in the next cycle. Relay and cell commands answer when they are done.
  logic [3:0] requests, reads_q, writes_q;
  logic released_q, selected_q;

  assign requests = {host.inputs.req, host.records.req, host.bitmaps.req, host.frames.req};

  always_ff @(posedge clk_i) begin
    // Every block is given the same req_is_wr.
    reads_q <= host.inputs.req_is_wr ? '0 : requests;
    writes_q <= host.inputs.req_is_wr ? requests : '0;
    released_q <= host.ring_release.req;
    selected_q <= host.relays.select.req;
    irq_o <= host.irq.pending.intr;

    if (!rst_ni) {reads_q, writes_q, released_q, selected_q, irq_o} <= '0;
  end

  assign status.inputs.rd_ack = reads_q[3];
  assign status.inputs.wr_ack = writes_q[3];
  assign status.records.rd_ack = reads_q[2];
  assign status.records.wr_ack = writes_q[2];
  assign status.bitmaps.rd_ack = reads_q[1];
  assign status.bitmaps.wr_ack = writes_q[1];
  assign status.frames.rd_ack = reads_q[0];
  assign status.frames.wr_ack = writes_q[0];
  assign status.ring_release.wr_ack = released_q;
  assign status.relays.select.wr_ack = selected_q;

  assign status.identity.capacity.inputs.next = 8'($bits(inputs_i));
  assign status.identity.capacity.relays.next = 8'($bits(relays_o));
  assign status.identity.capacity.targets.next = 8'(TARGETS);
  assign status.identity.capacity.cells_per_target.next = 8'(CELLS_PER_TARGET);
  assign status.identity.ring_depth.value.next = RING_DEPTH;
  assign status.identity.clock_hz.value.next = CLK_HZ;

  // Time.

  logic [63:0] now;
  logic ms_tick;
  ms_t now_ms;

  vigie_timebase #(
      .CLK_HZ(CLK_HZ)
  ) timebase (
      .clk_i,
      .rst_ni,
      .now_o(now),
      .ms_tick_o(ms_tick),
      .now_ms_o(now_ms)
  );

  assign status.clock.low.value.next  = now[31:0];
  assign status.clock.high.value.next = now[63:32];

  // Inputs and the ring. Inputs never wait; relay records take the cycles between theirs.

  logic [4:0] visited;
  logic [15:0] stored_debounce_ms, debounce_ms, recorded_relays;
  logic [24:0] input_setting;
  logic [31:0] reset_levels;
  chatter_t stored_chatter, chatter;
  logic input_valid, relay_valid;
  record_t input_record, relay_record;

  vigie_input_settings input_settings (
      .clk_i,
      .rst_ni,
      .read_i(host.inputs.req && !host.inputs.req_is_wr),
      .write_i(host.inputs.req && host.inputs.req_is_wr && &host.inputs.wr_biten),
      .word_i(host.inputs.addr[7:2]),
      .data_i(host.inputs.wr_data[24:0]),
      .data_o(input_setting),
      .input_i(visited),
      .debounce_ms_o(stored_debounce_ms),
      .chatter_o(stored_chatter)
  );

  // A visit acts in its second cycle. Fetching in the first keeps the RAM off its critical path.
  always_ff @(posedge clk_i) {debounce_ms, chatter} <= {stored_debounce_ms, stored_chatter};

  vigie_inputs inputs (
      .clk_i,
      .rst_ni,
      .now_i(now),
      .ms_tick_i(ms_tick),
      .pins_i(inputs_i),
      .input_o(visited),
      .debounce_ms_i(debounce_ms),
      .chatter_i(chatter),
      .reset_levels_o(reset_levels),
      .record_valid_o(input_valid),
      .record_o(input_record)
  );

  vigie_ring #(
      .DEPTH(RING_DEPTH)
  ) ring (
      .clk_i,
      .rst_ni,
      .valid_i(input_valid || relay_valid),
      .record_i(input_valid ? input_record : relay_record),
      .reset_levels_i(reset_levels),
      .release_i(host.ring_release.req && &host.ring_release.wr_biten),
      .release_to_i(host.ring_release.wr_data),
      .read_i(host.records.req),
      .word_i(host.records.addr[2+:$clog2(RING_DEPTH)+2]),
      .data_o(status.records.rd_data),
      .head_o(status.ring.head.value.next),
      .tail_o(status.ring.tail.value.next),
      .lost_o(status.ring.lost.value.next),
      .levels_o(status.ring.levels.value.next),
      .chattering_o(status.ring.chattering.value.next),
      .relays_o(recorded_relays)
  );

  assign status.inputs.rd_data = 32'(input_setting);
  assign status.ring.relays.value.next = 32'(recorded_relays);
  assign status.irq.pending.record.next = input_valid || relay_valid;

  // The trip path.

  target_t [TARGETS-1:0] targets;
  logic [TARGETS-1:0] fire, tripped;
  outcome_e last_outcome;

  vigie_matcher #(
      .TARGETS(TARGETS),
      .CELLS_PER_TARGET(CELLS_PER_TARGET)
  ) matcher (
      .clk_i,
      .rst_ni,
      .now_i(now),
      .now_ms_i(now_ms),
      .rxd_i(rmii_rxd_i),
      .crs_dv_i(rmii_crs_dv_i),
      .rx_er_i(rmii_rx_er_i),
      .host_i(host),
      .command_done_o(status.cell_command.wr_ack),
      .found_o(status.found),
      .bitmap_o(status.bitmaps.rd_data),
      .count_o(status.frames.rd_data),
      .last_o(last_outcome),
      .cell_ended_o(status.irq.pending.cell_ended.next),
      .targets_o(targets),
      .fire_o(fire),
      .tripped_o(tripped)
  );

  assign status.last_frame.value.next = last_outcome;

  vigie_outputs #(
      .TARGETS(TARGETS)
  ) outputs (
      .clk_i,
      .rst_ni,
      .now_i(now),
      .ms_tick_i(ms_tick),
      .now_ms_i(now_ms[15:0]),
      .host_i(host),
      .command_done_o(status.relays.execute.wr_ack),
      .state_o(status.relays.state),
      .targets_i(targets),
      .fire_i(fire),
      .tripped_i(tripped),
      .record_valid_o(relay_valid),
      .record_o(relay_record),
      .record_ready_i(!input_valid),
      .relays_o
  );

  // IRIG-B.

  logic irig_rise, irig_fall;
  logic [63:0] on_time;
  logic [99:0] irig_cells;

  vigie_irig_line irig_line (
      .clk_i,
      .rst_ni,
      .ms_tick_i(ms_tick),
      .pin_i(irig_i),
      .high_o(status.irig_line.activity.high.next),
      .rise_o(irig_rise),
      .fall_o(irig_fall),
      .rises_o(status.irig_line.activity.rises.next),
      .high_ms_o(status.irig_line.activity.high_ms.next)
  );

  vigie_irig #(
      .CLK_HZ(CLK_HZ)
  ) irig (
      .clk_i,
      .rst_ni,
      .now_i(now),
      .rise_i(irig_rise),
      .fall_i(irig_fall),
      .published_o(status.irq.pending.irig_frame.next),
      .frames_o(status.irig_frame.count.value.next),
      .on_time_o(on_time),
      .cells_o(irig_cells),
      .bad_widths_o(status.irig_line.bad_widths.value.next),
      .bad_periods_o(status.irig_line.bad_periods.value.next),
      .bad_markers_o(status.irig_line.bad_markers.value.next)
  );

  assign status.irig_frame.stamp_low.value.next = on_time[31:0];
  assign status.irig_frame.stamp_high.value.next = on_time[63:32];
  assign status.irig_frame.cells0.value.next = irig_cells[31:0];
  assign status.irig_frame.cells1.value.next = irig_cells[63:32];
  assign status.irig_frame.cells2.value.next = irig_cells[95:64];
  assign status.irig_frame.cells3.value.next = 32'(irig_cells[99:96]);
endmodule

`default_nettype wire
