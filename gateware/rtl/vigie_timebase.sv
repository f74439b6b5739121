// The counter that stamps everything, and the millisecond that times everything.

`default_nettype none

module vigie_timebase
  import vigie_pkg::*;
#(
    parameter int unsigned CLK_HZ = 50_000_000
) (
    input wire clk_i,
    input wire rst_ni,
    output logic [63:0] now_o,
    output logic ms_tick_o,
    output ms_t now_ms_o
);
  localparam int unsigned CYCLES_PER_MS = CLK_HZ / 1000;
  localparam int unsigned WIDTH = $clog2(CYCLES_PER_MS);

  logic [WIDTH-1:0] cycles_q;

  always_ff @(posedge clk_i) begin
    now_o <= now_o + 1'b1;
    cycles_q <= cycles_q + 1'b1;
    ms_tick_o <= 1'b0;
    if (cycles_q == WIDTH'(CYCLES_PER_MS - 1)) begin
      cycles_q  <= '0;
      ms_tick_o <= 1'b1;
      now_ms_o  <= now_ms_o + 1'b1;
    end

    if (!rst_ni) begin
      now_o <= '0;
      cycles_q <= '0;
      ms_tick_o <= 1'b0;
      now_ms_o <= '0;
    end
  end
endmodule

`default_nettype wire
