// Drives the RMII pins for the receiver's proofs. As a rule they are free. A good frame is too
// long for a solver to find, so in some runs, chosen at power-up, one is replayed for the covers.

`default_nettype none

module sample_frame (
    input wire clk_i,
    input wire rst_ni,
    input wire [3:0] free_i,

    output logic replays_o,
    output logic [31:0] group_o,
    output logic [15:0] port_o,
    output logic [1:0] rxd_o,
    output logic crs_dv_o,
    output logic rx_er_o
);
  localparam int unsigned OCTETS = 66;
  localparam logic [8*OCTETS-1:0] FRAME = {
    16'h55D5,
    112'h0100_5E01_0203_0200_0000_0007_0800,
    160'h4500_002C_0000_0000_0111_06B6_C000_0207_EF01_0203,  // From 192.0.2.7.
    64'h0964_0964_0018_BDCF,
    128'h680E_0000_0000_0101_0300_0500_0B0A_0001,  // Station 5, object 2571, ON.
    16'h0000,
    32'hC4CE_C909
  };

  logic [8:0] dibit_q;
  logic bad_fcs_q, rx_er_q;

  assign group_o = 32'hEF01_0203;
  assign port_o  = 16'd2404;

  always_ff @(posedge clk_i) begin
    {replays_o, bad_fcs_q, rx_er_q} <= {replays_o, bad_fcs_q, rx_er_q};
    dibit_q <= rst_ni ? dibit_q + 1'b1 : '0;
  end

  always_comb begin
    {rxd_o, crs_dv_o, rx_er_o} = replays_o ? '0 : free_i;
    if (replays_o && rst_ni && 32'(dibit_q) < 4 * OCTETS) begin
      automatic logic last = 32'(dibit_q) == 4 * OCTETS - 1;
      automatic logic [6:0] octets_left = 7'(OCTETS - 1) - dibit_q[8:2];
      rxd_o = 2'(FRAME >> {octets_left, dibit_q[1:0], 1'b0}) ^ 2'(last && bad_fcs_q);
      {crs_dv_o, rx_er_o} = {1'b1, last && rx_er_q};
    end
  end
endmodule

`default_nettype wire
