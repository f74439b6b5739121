// The reset that the fabric asks for: 4 cycles at power-up, when every register is arbitrary.
// It may come again at any time, and then also lasts at least 4 cycles.

`default_nettype none

module formal_reset (
    input  wire  clk_i,
    input  wire  again_i,
    output logic rst_no
);
  logic [3:0] quiet_q = '0;

  assign rst_no = &quiet_q;

  always_ff @(posedge clk_i) quiet_q <= {quiet_q[2:0], !again_i};
endmodule

`default_nettype wire
