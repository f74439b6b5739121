// Synchronises the IRIG-B line and measures its activity over each second.

`default_nettype none

module vigie_irig_line (
    input wire clk_i,
    input wire rst_ni,
    input wire ms_tick_i,
    input wire pin_i,

    output logic high_o,
    output logic rise_o,
    output logic fall_o,

    output logic [15:0] rises_o,
    output logic [ 9:0] high_ms_o
);
  (* async_reg = "true" *) logic meta_q, synced_q;
  logic [15:0] rises_q;
  logic [9:0] ms_q, high_ms_q;

  assign rise_o = synced_q && !high_o;
  assign fall_o = !synced_q && high_o;

  always_ff @(posedge clk_i) begin
    {high_o, synced_q, meta_q} <= {synced_q, meta_q, pin_i};

    if (rise_o && rises_q != '1) rises_q <= rises_q + 1'b1;
    if (ms_tick_i) begin
      ms_q <= ms_q + 1'b1;
      high_ms_q <= high_ms_q + 10'(high_o);
      if (ms_q == 10'd999) begin
        rises_o <= rises_q;
        high_ms_o <= high_ms_q + 10'(high_o);
        rises_q <= 16'(rise_o);
        {ms_q, high_ms_q} <= '0;
      end
    end

    if (!rst_ni) {ms_q, rises_q, high_ms_q, rises_o, high_ms_o} <= '0;
  end
endmodule

`default_nettype wire
