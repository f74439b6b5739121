// The ring never drops, repeats or reorders a record without counting it.
//
// Each record offered either takes the next sequence number or, only if the ring is full, is
// counted as lost. One stored record, chosen freely, is then watched until the host releases it:
// every read of its slot gives that record. Producers and the host may do anything.
//
// induction: 1
// prove: bmc3 -F 22

`default_nettype none

module ring_proof
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter  int unsigned DEPTH      = 8,
    localparam int unsigned SLOT_WIDTH = $clog2(DEPTH)
) (
    input wire clk_i,
    input wire reset_again_i,
    input wire watch_i,

    input wire valid_i,
    input wire record_t record_i,
    input wire [31:0] reset_levels_i,
    input wire release_i,
    input wire [31:0] release_to_i,
    input wire read_i,
    input wire [SLOT_WIDTH+1:0] word_i
);
  logic rst_ni;
  logic [31:0] data_o, head_o, tail_o, lost_o, levels_o, chattering_o;
  logic [15:0] relays_o;

  formal_reset reset (
      .clk_i,
      .again_i(reset_again_i),
      .rst_no (rst_ni)
  );

  vigie_ring #(.DEPTH(DEPTH)) dut (.*);

  // The books. They count the records held, so no comparison here can be upset by a wrap.

  logic [SLOT_WIDTH:0] held_q, released;
  logic [31:0] stored_q, lost_q, oldest_q, asked;
  logic stores, gap_q;

  assign stores = valid_i && held_q != DEPTH;
  assign asked = release_to_i - oldest_q;
  assign released = release_i && asked <= 32'(held_q) ? asked[SLOT_WIDTH:0] : '0;

  always_ff @(posedge clk_i) begin
    held_q   <= held_q + stores - released;
    stored_q <= stored_q + stores;
    if (released != '0) oldest_q <= release_to_i;
    if (valid_i && !stores) lost_q <= lost_q + 1'b1;
    if (valid_i) gap_q <= !stores;

    if (!rst_ni) {held_q, stored_q, lost_q, oldest_q, gap_q} <= '0;
  end

  // The watched record, and how many older ones are still held.

  logic watching_q, answer_due_q;
  logic [SLOT_WIDTH-1:0] slot_q, older_q;
  logic [3:0][31:0] words_q;
  logic [31:0] answer_q;

  always_ff @(posedge clk_i) begin
    if (watching_q) begin
      watching_q <= released <= older_q;
      older_q <= older_q - SLOT_WIDTH'(released);
    end else if (watch_i && stores) begin
      watching_q <= 1'b1;
      slot_q <= stored_q[SLOT_WIDTH-1:0];
      older_q <= SLOT_WIDTH'(held_q - released);
      words_q <= 128'({gap_q, record_i});
    end
    answer_due_q <= watching_q && read_i && word_i[2+:SLOT_WIDTH] == slot_q;
    answer_q <= words_q[word_i[1:0]];

    if (!rst_ni) {watching_q, answer_due_q} <= '0;
  end

  // What the last record about one input and one relay said, whether it was stored or not.

  logic [4:0] index_q;
  logic level_q, chattering_q, closed_q;

  always_ff @(posedge clk_i) begin
    index_q <= index_q;
    if (valid_i && record_i.kind != RECORD_KIND_RELAY_CHANGE) begin
      if (record_i.index == index_q) begin
        level_q <= record_i.high;
        chattering_q <= record_i.kind == RECORD_KIND_CHATTER_START;
      end
    end else if (valid_i && record_i.index[3:0] == index_q[3:0]) closed_q <= record_i.high;

    if (!rst_ni) {level_q, chattering_q, closed_q} <= {reset_levels_i[index_q], 2'b00};
  end

  always_comb begin
    if (rst_ni) begin
      head_counts_the_stored : assert (head_o == stored_q);
      lost_counts_the_rest : assert (lost_o == lost_q);
      tail_moves_only_by_release : assert (tail_o == oldest_q);
      ends_span_the_held : assert (head_o - tail_o == 32'(held_q) && held_q <= DEPTH);
      record_reads_back : assert (!answer_due_q || data_o == answer_q);
      level_follows : assert (levels_o[index_q] == level_q);
      chatter_follows : assert (chattering_o[index_q] == chattering_q);
      relay_follows : assert (relays_o[index_q[3:0]] == closed_q);

      // Invariants, which let induction close.
      gap_is_noted : assert (dut.after_loss_q == gap_q);
      if (watching_q) begin
        record_is_held : assert (older_q < held_q);
        record_keeps_its_place : assert (slot_q == SLOT_WIDTH'(oldest_q + older_q));
        record_is_intact : assert (128'(dut.slots_mem[slot_q]) == words_q);
      end

      reads_from_a_full_ring : cover (answer_due_q && data_o != '0 && held_q == DEPTH);
      reads_a_reused_slot_after_loss : cover (answer_due_q && 1'(words_q >> $bits(record_t)));
      releases_while_storing : cover (watching_q && stores && released > 1);
      ignores_a_bad_release : cover (release_i && asked > 32'(held_q));
      loses_a_level_change :
      cover (valid_i && !stores && record_i.kind == RECORD_KIND_INPUT_CHANGE &&
             record_i.index == index_q && record_i.high != level_q);
    end
  end
endmodule

`default_nettype wire
