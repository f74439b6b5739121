// Whatever the RMII pins do, the receiver passes exactly the frames that the reference calls good,
// and delivers exactly the reference's objects. The group, the port and the types hold still.
// The method is that of the `relays` proof, but counterexamples are sought in the sample frame.
//
// prove: scleanup; sim3 -F 300 -W 4 -R 1 -S 0; scorr -o -q -F 2 -C 9000000; sat
// cover: scleanup; sim3 -a -F 300 -W 4 -R 1 -S 0

`default_nettype none

module frames_proof
  import vigie_pkg::*;
(
    input wire clk_i,
    input wire reset_again_i,
    input wire enabled_i,
    input wire ten_mbit_i,
    input wire [3:0] pins_i,
    input wire tripped_i,
    input wire read_i,
    input wire [3:0] outcome_i
);
  localparam logic [1:0] DATA = 2'd2;
  localparam logic [2:0] ETHERNET = 3'd0, VLAN = 3'd1, IP = 3'd2, UDP = 3'd3, TRAILER = 3'd4;
  localparam logic [2:0] IGNORED = 3'd5;

  logic rst_ni, on, frame_end, signal, expected_on, good, accept_type_0_q;
  logic [31:0] group_q;
  logic [15:0] port_q;
  key_t object, expected;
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
      .accept_type_0_i(accept_type_0_q),
      .group_i(group_q),
      .port_i(port_q),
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

  frame_reference spec (
      .clk_i,
      .restart_i(dut.frame_end || !rst_ni),
      .accept_type_0_i(accept_type_0_q),
      .group_i(group_q),
      .port_i(port_q),
      .valid_i(dut.valid),
      .octet_i(dut.octet),
      .on_o(expected_on),
      .object_o(expected),
      .good_o(good)
  );

  logic crs_dv_q, rx_er_q, spoiled_q, ended_q, passed_q, fits_q;
  logic [4:0] no_carrier_q;

  always_ff @(posedge clk_i) begin
    {accept_type_0_q, group_q, port_q} <= {accept_type_0_q, group_q, port_q};
    if (replays && !rst_ni) {group_q, port_q} <= {sample_group, sample_port};
    {crs_dv_q, rx_er_q} <= {crs_dv && rst_ni, rx_er};
    no_carrier_q <= crs_dv_q || !rst_ni ? '0 : no_carrier_q + 5'(no_carrier_q != '1);

    // RX_ER counts from the start of the carrier that brings the frame.
    if (dut.frame_end || (!crs_dv_q && dut.length == '0)) spoiled_q <= 1'b0;
    if (crs_dv_q && rx_er_q) spoiled_q <= 1'b1;

    ended_q  <= dut.frame_end;
    passed_q <= dut.frame_end && enabled_i && !dut.error && good;
    fits_q   <= spec.length_q != '1;
    if (!rst_ni) {spoiled_q, ended_q, passed_q} <= '0;
  end

  always_comb begin : properties
    if (rst_ni) begin
      passes_exactly_the_good : assert (signal == passed_q && frame_end == ended_q);
      if (spoiled_q) rx_er_is_an_error : assert (dut.error);
      if (no_carrier_q > 5'd20) ends_with_the_carrier : assert (dut.length == '0);
      // Past these lengths a frame cannot be good, and the parsers stop counting.
      if (fits_q) begin
        delivers_each_object : assert (on == expected_on);
        if (on) delivers_its_key : assert (object == expected);
      end
    end
  end

  always_comb begin : covers
    if (rst_ni) begin
      a_good_frame : cover (signal && object == {32'hC000_0207, 16'd5, 24'd2571});
      a_bad_fcs : cover (dut.frame_end && spec.any_on_q && !dut.error && !good);
      a_good_frame_with_rx_er : cover (dut.frame_end && good && spoiled_q);
      no_carrier : cover (no_carrier_q > 5'd20);
    end
  end

  // Invariants: what the parsers hold after so many octets, in the reference's terms.

  logic [16:0] at, start, payload;
  logic [2:0] section;
  logic [7:0] checked, header[15];
  logic [31:0] crc, reflected;

  always_comb begin
    at = spec.at;
    if (at < 14) {section, start} = {ETHERNET, 17'd0};
    else if (at < spec.ip_at) {section, start} = {VLAN, 17'd14};
    else if (at > spec.ip_at && !spec.is_ipv4) {section, start} = {IGNORED, spec.ip_at + 17'd1};
    else if (at < spec.udp_at) {section, start} = {IP, spec.ip_at};
    else if (at < spec.trailer_at) {section, start} = {UDP, spec.udp_at};
    else {section, start} = {TRAILER, spec.trailer_at};

    payload = at < spec.apdu_at ? '0 : (section == TRAILER ? spec.trailer_at : at) - spec.apdu_at;
    checked = {past_ip(19), past_ip(17), past_ip(9), at > 17, at > 13, at > 5, at > 3, at > 1};
    header = spec.apdu_q;

    crc = spec.crc;
    for (int i = 0; i < 6; i++) begin
      if (i >= 6 - 2 * int'(dut.rmii.dibit_q)) crc = spec.crc_step(crc, dut.octet[i+2]);
    end
    reflected = {<<{crc}};
  end

  function automatic logic past_ip(int offset);
    return spec.is_ipv4 && spec.at > spec.ip_at + 17'(offset);
  endfunction

  function automatic logic past_udp(int offset);
    return spec.at > spec.udp_at + 17'(offset);
  endfunction

  always_comb begin : line_invariants
    if (rst_ni) begin
      assert (dut.rmii.crs_dv_q == crs_dv_q && dut.rmii.rx_er_q == rx_er_q);
      assert (dut.length == spec.length_q + 11'(dut.valid && spec.length_q != '1));
      assert (dut.fcs_good == (dut.length != '0 && spec.crc == spec.CRC_RESIDUE));
      if (dut.rmii.state_q == DATA) begin
        assert (dut.rmii.crc_q == reflected);
        assert (!dut.frame_end && dut.rmii.wait_q <= 4'd9);
        if (dut.valid) assert (dut.rmii.dibit_q == '0);
        assert (6'(no_carrier_q) + 6'(dut.rmii.wait_q) <= (dut.rmii.dibit_q[0] ? 6'd19 : 6'd9));
      end else begin
        assert (!dut.valid);
        if (!dut.frame_end) assert (dut.length == '0 && spec.crc_q == '1);
      end
    end
  end

  always_comb begin : udp_invariants
    if (rst_ni && spec.length_q != '1) begin
      assert (dut.udp.section_q == section && 17'(dut.udp.offset_q) == at - start);
      assert (dut.other_address == ((checked & ~spec.addressed) != '0));
      if (section != IGNORED) begin
        assert (dut.udp.ip_sum_q == spec.ip_sum_q && dut.udp.udp_sum_q == spec.udp_sum_q);
      end

      if (at inside {[1 : 14]} || (section == VLAN)) begin
        assert (dut.udp.previous_q == spec.ethernet_q[at-1]);
      end
      if (section == IP && spec.in_ip inside {[1 : 20]}) begin
        assert (dut.udp.previous_q == spec.ip_q[spec.in_ip-1]);
      end
      if (section == UDP && spec.in_udp inside {[1 : 8]}) begin
        assert (dut.udp.previous_q == spec.udp_q[spec.in_udp-1]);
      end

      if (past_ip(0)) assert (dut.udp.header_words_q == spec.ip_q[0][3:0]);
      if (past_ip(3)) assert (dut.udp.ip_length_q == {spec.ip_q[2], spec.ip_q[3]});
      if (past_ip(7)) assert (dut.fragment == !spec.whole);
      if (past_ip(15))
        assert (object.listener == expected.listener);
        else if (past_ip(13)) assert (object.listener[15:0] == expected.listener[31:16]);
      if (past_udp(3)) assert (dut.other_port == !spec.to_port);
      if (past_udp(5)) assert (dut.udp.udp_length_q == spec.udp_length);
      if (past_udp(5)) assert (dut.udp.lengths_agree_q == spec.lengths_agree);
      if (past_udp(7)) assert (dut.udp.udp_sum_absent_q == ({spec.udp_q[6], spec.udp_q[7]} == '0));
    end
  end

  always_comb begin : apdu_invariants
    if (rst_ni && spec.length_q != '1) begin
      assert (dut.apdu.offset_q == (payload < 511 ? 9'(payload) : '1));
      assert (dut.any_on == spec.any_on_q && (payload > 15 || !spec.any_on_q));
      if (payload > 0) assert (dut.apdu.started_q == (header[0] == 8'h68));
      if (payload > 1) assert (dut.apdu.length_q == header[1]);
      if (payload > 2) assert (dut.keep_alive == header[2][0]);
      if (payload > 2 && !header[2][0]) begin
        assert (!dut.apdu.unnumbered_q && dut.apdu.bad_control_q == (payload > 4 && header[4][0]));
      end
      if (payload > 6) assert (dut.other_type == !spec.type_fits);
      if (payload > 7) begin
        assert (dut.apdu.sequence_q == spec.in_sequence);
        assert (dut.apdu.has_object_q == (spec.count != '0 && header[1] >= 8'd13));
        assert (dut.apdu.objects_fit_q == spec.objects_fit);
      end
      if (payload > 8) assert (dut.other_cause == !spec.cause_fits);
      if (payload == 11) assert (object.common_address[15:8] == header[10]);
      if (payload > 11) assert (object.common_address == expected.common_address);

      if (payload <= 15) assert (spec.objects_q == '0);
      if (payload <= 12)
        assert (dut.apdu.part_q == '0);
        else if (spec.in_sequence && payload >= 15) begin
          assert (dut.apdu.part_q == 2'd3);
          assert (17'(spec.objects_q) == payload - 15 && dut.apdu.ioa_q == spec.ioa);
        end else begin
          assert (dut.apdu.part_q == payload[1:0]);
          if (payload[1:0] >= 2'd1) assert (dut.apdu.ioa_q[24:16] == 9'(spec.recent_q[23:16]));
          if (payload[1:0] >= 2'd2) assert (dut.apdu.ioa_q[15:8] == spec.recent_q[15:8]);
          if (payload[1:0] == 2'd3) assert (dut.apdu.ioa_q[7:0] == spec.recent_q[7:0]);
          if (payload == 13) assert (spec.recent_q[23:16] == header[12]);
          if (payload == 14) assert (spec.recent_q[23:8] == {header[13], header[12]});
        end
    end
  end
endmodule

`default_nettype wire
