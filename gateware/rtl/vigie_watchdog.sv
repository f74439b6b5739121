// Lapses when the host has not fed it for the time-out.

`default_nettype none

module vigie_watchdog (
    input wire clk_i,
    input wire rst_ni,
    input wire ms_tick_i,
    input wire [31:0] timeout_ms_i,
    input wire feed_i,
    output logic lapsed_o
);
  logic [31:0] hungry_ms_q;

  always_ff @(posedge clk_i) begin
    if (!rst_ni || feed_i || timeout_ms_i == '0) begin
      hungry_ms_q <= '0;
      lapsed_o <= 1'b0;
    end else if (ms_tick_i) begin
      if (hungry_ms_q >= timeout_ms_i) lapsed_o <= 1'b1;
      else hungry_ms_q <= hungry_ms_q + 1'b1;
    end
  end
endmodule

`default_nettype wire
