// A tick comes every millisecond, and the count of milliseconds steps with it and at no other time.
// The `cells` and `relays` proofs count in ticks, and this turns their bounds into time.
//
// induction: 1
// prove: scleanup; sim3 -F 50010 -W 1 -R 1 -S 0
// cover: scleanup; sim3 -a -F 50010 -W 1 -R 1 -S 0

`default_nettype none

module timebase_proof
  import vigie_pkg::*;
(
    input wire clk_i
);
  localparam int unsigned CYCLES_PER_MS = 50_000;

  logic rst_ni, tick;
  ms_t now_ms, before_tick_q;
  int unsigned tick_age_q;

  formal_reset reset (
      .clk_i,
      .again_i(1'b0),
      .rst_no (rst_ni)
  );

  vigie_timebase #(
      .CLK_HZ(1000 * CYCLES_PER_MS)
  ) dut (
      .*,
      .now_o(),
      .ms_tick_o(tick),
      .now_ms_o(now_ms)
  );

  always_ff @(posedge clk_i) begin
    before_tick_q <= now_ms;
    tick_age_q <= tick ? 1 : tick_age_q + 1;
    if (!rst_ni) {before_tick_q, tick_age_q} <= '0;
  end

  always_comb begin
    if (rst_ni) begin
      ticks_are_counted : assert (now_ms == before_tick_q + ms_t'(tick));
      ticks_are_regular : assert (tick == (tick_age_q == CYCLES_PER_MS));

      assert (tick_age_q == (tick ? CYCLES_PER_MS : 32'(dut.cycles_q)));
      assert (32'(dut.cycles_q) < (tick ? 1 : CYCLES_PER_MS));

      a_tick : cover (tick);
    end
  end
endmodule

`default_nettype wire
