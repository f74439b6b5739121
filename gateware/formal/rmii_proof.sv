// What a PHY sends by the rules is received octet for octet, and ends on time.
//
// The model sends any octets at either speed, after any preamble, and may lower CRS_DV on the first
// dibit of any nibble. The verdict takes one more cycle (`frames`), and the relay two (`relays`).
//
// prove: scleanup; dc2; pdr
// cover: scleanup; bmc3 -a -x -F 300

`default_nettype none

module rmii_proof (
    input wire clk_i,
    input wire reset_again_i,
    input wire advance_i,
    input wire [1:0] dibit_i,
    input wire carrier_i
);
  // From the last edge that samples the FCS to the edge that raises end_o.
  localparam logic [3:0] END_CYCLES_100 = 4'd3, END_CYCLES_10 = 4'd12;

  typedef enum logic [2:0] {
    Gap,
    Lead,
    Preamble,
    Delimiter,
    Data,
    Tail
  } phase_e;

  logic rst_ni, ten_mbit_q, valid, frame_end, error;
  logic [7:0] octet;

  formal_reset reset (
      .clk_i,
      .again_i(reset_again_i),
      .rst_no (rst_ni)
  );

  // The PHY.

  phase_e phase_q;
  logic [3:0] held_q;
  logic [1:0] rxd_q, index_q;
  logic crs_dv_q, steps, ends_octet;

  assign steps = !ten_mbit_q || held_q == 4'd9;
  assign ends_octet = phase_q == Data && index_q == 2'd3;

  always_ff @(posedge clk_i) begin
    ten_mbit_q <= ten_mbit_q;
    held_q <= steps ? '0 : held_q + 1'b1;

    if (steps) begin
      automatic phase_e phase = phase_q;
      automatic logic [1:0] index = phase_q inside {Data, Tail} ? index_q + 1'b1 : '0;
      case (phase_q)
        Gap: if (advance_i) phase = carrier_i ? Lead : Preamble;
        Lead: if (advance_i) phase = Preamble;
        Preamble: if (advance_i) phase = Delimiter;
        Delimiter: phase = Data;
        Data: if (advance_i && ends_octet) phase = Tail;
        default: if (index_q == 2'd1) phase = Gap;
      endcase

      {phase_q, index_q} <= {phase, index};
      case (phase)
        Lead: {crs_dv_q, rxd_q} <= 3'b1_00;
        Preamble: {crs_dv_q, rxd_q} <= 3'b1_01;
        Delimiter: {crs_dv_q, rxd_q} <= 3'b1_11;
        Data: {crs_dv_q, rxd_q} <= {index[0] || carrier_i, dibit_i};
        default: {crs_dv_q, rxd_q} <= {1'b0, dibit_i};
      endcase
    end

    if (!rst_ni) {phase_q, held_q, crs_dv_q} <= {Gap, 5'd0};
  end

  vigie_rmii_rx dut (
      .*,
      .ten_mbit_i(ten_mbit_q),
      .rxd_i(rxd_q),
      .crs_dv_i(crs_dv_q),
      .rx_er_i(1'b0),
      .valid_o(valid),
      .octet_o(octet),
      .end_o(frame_end),
      .error_o(error),
      .fcs_good_o(),
      .length_o()
  );

  // What it has sent, and when.

  logic [7:0] sent_q, previous_q;
  logic [1:0] completed_q;
  logic [3:0] since_fcs_q;

  always_ff @(posedge clk_i) begin
    if (phase_q == Data && held_q == '0) sent_q <= {rxd_q, sent_q[7:2]};
    previous_q  <= sent_q;
    completed_q <= {completed_q[0], ends_octet && held_q == '0};
    since_fcs_q <= since_fcs_q + 4'(since_fcs_q != '1);
    if (steps && ends_octet && advance_i) since_fcs_q <= '0;
    if (!rst_ni) {completed_q, since_fcs_q} <= {2'b00, 4'hF};
  end

  always_comb begin
    if (rst_ni) begin
      one_strobe_an_octet : assert (valid == completed_q[1]);
      if (valid) octets_are_as_sent : assert (octet == previous_q);
      ends_on_time :
      assert (frame_end == (since_fcs_q == (ten_mbit_q ? END_CYCLES_10 : END_CYCLES_100)));
      finds_no_error : assert (!error);

      a_frame_at_100 : cover (frame_end && !ten_mbit_q);
      a_frame_at_10 : cover (frame_end && ten_mbit_q);
      a_lost_carrier : cover (phase_q == Data && !crs_dv_q);
    end
  end
endmodule

`default_nettype wire
