// The event ring. A full ring drops the new record and counts it.
//
// The levels are kept here, from the records offered, so that they always agree with the head.

`default_nettype none

module vigie_ring
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter int unsigned DEPTH = 1024
) (
    input wire clk_i,
    input wire rst_ni,

    input wire valid_i,
    input wire record_t record_i,
    input wire [31:0] reset_levels_i,

    input wire release_i,
    input wire [31:0] release_to_i,

    // Four words for each slot. A read is answered in the next cycle.
    input wire read_i,
    input wire [$clog2(DEPTH)+1:0] word_i,
    output logic [31:0] data_o,

    output logic [31:0] head_o,
    output logic [31:0] tail_o,
    output logic [31:0] lost_o,
    output logic [31:0] levels_o,
    output logic [31:0] chattering_o,
    output logic [15:0] relays_o
);
  localparam int unsigned SLOT_WIDTH = $clog2(DEPTH);

  if (DEPTH < 2 || DEPTH != 2 ** SLOT_WIDTH) begin : gen_bad_depth
    $error("DEPTH must be a power of two");
  end

  logic [$bits(record_t):0] slots_mem[DEPTH];
  logic [$bits(record_t):0] slot_q;
  logic [1:0] word_q;
  logic after_loss_q;
  logic [31:0] held;

  assign held = head_o - tail_o;

  always_comb begin
    unique case (word_q)
      2'd0: data_o = slot_q[31:0];
      2'd1: data_o = slot_q[63:32];
      2'd2: data_o = 32'(slot_q[$bits(record_t):64]);
      default: data_o = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin : read
    if (read_i) begin
      slot_q <= slots_mem[word_i[2+:SLOT_WIDTH]];
      word_q <= word_i[1:0];
    end
  end

  always_ff @(posedge clk_i) begin : store
    if (valid_i) begin
      if (held < DEPTH) begin
        slots_mem[head_o[SLOT_WIDTH-1:0]] <= {after_loss_q, record_i};
        head_o <= head_o + 1'b1;
        after_loss_q <= 1'b0;
      end else begin
        lost_o <= lost_o + 1'b1;
        after_loss_q <= 1'b1;
      end
    end
    if (release_i && release_to_i - tail_o <= held) tail_o <= release_to_i;

    if (!rst_ni) begin
      head_o <= '0;
      tail_o <= '0;
      lost_o <= '0;
      after_loss_q <= 1'b0;
    end
  end

  always_ff @(posedge clk_i) begin : follow
    if (valid_i && record_i.kind == RECORD_KIND_RELAY_CHANGE) begin
      relays_o[record_i.index[3:0]] <= record_i.high;
    end else if (valid_i) begin
      levels_o[record_i.index] <= record_i.high;
      chattering_o[record_i.index] <= record_i.kind == RECORD_KIND_CHATTER_START;
    end

    if (!rst_ni) begin
      levels_o <= reset_levels_i;
      chattering_o <= '0;
      relays_o <= '0;
    end
  end
endmodule

`default_nettype wire
