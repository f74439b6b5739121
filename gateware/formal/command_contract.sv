// What the register block promises the cells and the relays: from a command until its answer, no
// other comes and the operands hold still. The `wiring` proof asserts it. `cells` and `relays`
// assume it.

`default_nettype none

module command_contract #(
    parameter int unsigned WIDTH = 1
) (
    input wire clk_i,
    input wire rst_ni,
    input wire command_i,
    input wire other_i,  // Any other request to the same block.
    input wire [WIDTH-1:0] operands_i,
    input wire done_i,
    output logic kept_o
);
  logic busy_q;
  logic [WIDTH-1:0] operands_q;

  always_ff @(posedge clk_i) begin
    busy_q <= rst_ni && (command_i || (busy_q && !done_i));
    if (command_i) operands_q <= operands_i;
  end

  assign kept_o = busy_q ? !command_i && !other_i && operands_i == operands_q :
      !(command_i && other_i);
endmodule

`default_nettype wire
