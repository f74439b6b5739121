// Whatever the RMII pins and the settings do, the receiver keeps its contract with the cells.
//
// induction: 2
// prove: scleanup; sim3 -F 300 -W 4 -R 1 -S 0
// cover: scleanup; sim3 -a -F 300 -W 4 -R 1 -S 0

`default_nettype none

module objects_proof
  import vigie_pkg::*;
(
    input wire clk_i,
    input wire reset_again_i,
    input wire enabled_i,
    input wire ten_mbit_i,
    input wire accept_type_0_i,
    input wire [31:0] group_i,
    input wire [15:0] port_i,
    input wire [3:0] pins_i,
    input wire tripped_i,
    input wire read_i,
    input wire [3:0] outcome_i
);
  localparam logic [1:0] DATA = 2'd2;
  localparam logic [2:0] UDP = 3'd3, TRAILER = 3'd4;

  logic rst_ni, on, frame_end, signal, kept;
  key_t object, watched_q;
  logic replays, crs_dv, rx_er;
  logic [ 1:0] rxd;
  logic [31:0] sample_group;
  logic [15:0] sample_port;

  formal_reset reset (
      .clk_i,
      .again_i(reset_again_i && !replays),
      .rst_no (rst_ni)
  );

  sample_frame line (
      .*,
      .free_i(pins_i),
      .replays_o(replays),
      .group_o(sample_group),
      .port_o(sample_port),
      .rxd_o(rxd),
      .crs_dv_o(crs_dv),
      .rx_er_o(rx_er)
  );

  vigie_receiver dut (
      .*,
      .group_i(replays ? sample_group : group_i),
      .port_i(replays ? sample_port : port_i),
      .ten_mbit_i(ten_mbit_i && !replays),
      .rxd_i(rxd),
      .crs_dv_i(crs_dv),
      .rx_er_i(rx_er),
      .on_o(on),
      .key_o(object),
      .end_o(frame_end),
      .alive_o(),
      .signal_o(signal),
      .last_o(),
      .count_o()
  );

  object_contract objects (
      .*,
      .watched_i(watched_q),
      .on_i(on),
      .object_i(object),
      .end_i(frame_end),
      .signal_i(signal),
      .kept_o(kept)
  );

  logic [2:0] octet_age_q;

  always_ff @(posedge clk_i) begin
    watched_q   <= watched_q;
    octet_age_q <= dut.valid ? 3'd1 : octet_age_q + 3'(octet_age_q < 3'd4);
    if (!rst_ni) octet_age_q <= 3'd4;
  end

  // The invariants bound the age of the latest rival by the octets that have passed since.

  logic [5:0] age;
  logic [2:0] octets;

  assign age = objects.rival ? '0 : 6'(objects.rival_age_q);

  always_comb begin
    if (dut.udp.section_q == TRAILER) octets = dut.udp.offset_q < 4 ? 3'(dut.udp.offset_q) : 3'd4;
    else if (dut.apdu.sequence_q) octets = {1'b0, dut.apdu.ioa_q[1:0] - watched_q.ioa[1:0] - 2'd1};
    else octets = 3'(dut.apdu.part_q);
  end

  always_comb begin
    if (rst_ni) begin
      keeps_the_contract : assert (kept);
      a_good_frame_with_a_rival : cover (signal && objects.rival_age_q != '1);

      assert (octet_age_q inside {[1 : 4]});
      if (dut.valid) assert (octet_age_q == 3'd4 && dut.rmii.dibit_q == '0);
      if (dut.rmii.state_q == DATA)
        assert (octet_age_q >= 3'(dut.rmii.dibit_q));
        else assert (!dut.valid && (dut.frame_end || dut.length == '0));
      if (dut.frame_end) assert (octet_age_q >= 3'd2 && dut.rmii.state_q != DATA);
      assert (objects.signal_age_q >= (dut.length < 64 ? 7'(dut.length) : 7'd64));

      if (dut.apdu.offset_q != '0) assert (dut.in_payload || dut.udp.section_q == TRAILER);
      if (!frame_end && (on || objects.delivered_q)) begin
        assert (dut.apdu.offset_q >= 9'd12 && (!dut.apdu.sequence_q || dut.apdu.part_q == 2'd3));
        assert (age + 6'd1 >= {1'b0, octets, 2'b00} + 6'(octet_age_q));
      end
      if (!objects.delivered_q) assert (objects.rival_age_q == '1);
    end
  end
endmodule

`default_nettype wire
