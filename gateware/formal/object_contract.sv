// What the receiver promises the cells. The `objects` proof asserts it, and `cells` assumes it.
//
// It speaks of one key, which the solver chooses, and so holds for all of them.

`default_nettype none

module object_contract
  import vigie_pkg::*;
(
    input wire clk_i,
    input wire rst_ni,
    input wire key_t watched_i,

    input wire on_i,
    input wire key_t object_i,
    input wire end_i,
    input wire signal_i,

    output logic kept_o
);
  localparam logic [4:0] LONG_AGO = '1;
  localparam logic [6:0] VERDICT_GAP = 7'd64;

  // A rival is an object that takes the same search slot as the watched key.
  logic rival, delivered_q;
  logic [4:0] rival_age_q;
  logic [6:0] signal_age_q;
  key_t previous_q;

  assign rival = on_i && object_i.ioa[1:0] == watched_i.ioa[1:0];

  always_ff @(posedge clk_i) begin
    previous_q <= object_i;
    if (on_i) delivered_q <= 1'b1;
    rival_age_q  <= rival ? 5'd1 : rival_age_q + 5'(rival_age_q != LONG_AGO);
    signal_age_q <= signal_i ? 7'd1 : signal_age_q + 7'(signal_age_q < VERDICT_GAP);

    if (end_i || !rst_ni) {delivered_q, rival_age_q} <= {1'b0, LONG_AGO};
    if (!rst_ni) signal_age_q <= VERDICT_GAP;
  end

  always_comb begin
    kept_o = !(on_i && end_i);
    if (rival) kept_o &= rival_age_q >= 5'd16;
    if (signal_i) kept_o &= end_i && rival_age_q >= 5'd18 && signal_age_q >= VERDICT_GAP;
    if (delivered_q) begin
      kept_o &= object_i.listener == previous_q.listener;
      kept_o &= object_i.common_address == previous_q.common_address;
    end
  end
endmodule

`default_nettype wire
