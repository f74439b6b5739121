// An input's setting is the last value written to it since reset, or zero: both as the host reads
// it and as the input's filter is given it.
//
// induction: 1
// prove: bmc3 -F 30

`default_nettype none

module settings_proof
  import vigie_pkg::*;
(
    input wire clk_i,
    input wire reset_again_i,
    input wire read_i,
    input wire write_i,
    input wire [5:0] word_i,
    input wire [24:0] data_i,
    input wire [4:0] input_i
);
  logic rst_ni;
  logic [24:0] data, filter_setting;
  logic [15:0] debounce_ms;
  chatter_t chatter;

  formal_reset reset (
      .clk_i,
      .again_i(reset_again_i),
      .rst_no (rst_ni)
  );

  vigie_input_settings dut (
      .*,
      .data_o(data),
      .debounce_ms_o(debounce_ms),
      .chatter_o(chatter)
  );

  // The watched word starts anywhere and never changes, so it stands for every word.
  logic [5:0] watched_q;
  logic [24:0] value_q, answer_q;
  logic asked_q;

  always_ff @(posedge clk_i) begin
    watched_q <= watched_q;
    asked_q   <= rst_ni && read_i && word_i == watched_q;
    answer_q  <= value_q;
    if (write_i && word_i == watched_q) value_q <= watched_q[5] ? data_i : 25'(data_i[15:0]);
    if (!rst_ni) value_q <= '0;
  end

  assign filter_setting = watched_q[5] ? chatter : 25'(debounce_ms);

  always_comb begin
    if (rst_ni) begin
      host_reads_it : assert (!asked_q || data == answer_q);
      filter_gets_it : assert (input_i != watched_q[4:0] || filter_setting == value_q);

      // An invariant on the block's insides, which lets induction close.
      ram_holds_it :
      assert (value_q == (!dut.written_q[watched_q] ? '0 : watched_q[5] ?
          dut.chatter_mem[watched_q[4:0]] : 25'(dut.debounce_mem[watched_q[4:0]])));

      reads_debounce : cover (asked_q && !watched_q[5] && data != '0);
      reads_chatter : cover (asked_q && watched_q[5] && data[24]);
    end
  end
endmodule

`default_nettype wire
