// Each input's debounce and chatter settings, in RAM. Reset cannot clear a RAM, so a word that
// has not been written since reads as zero.

`default_nettype none

module vigie_input_settings
  import vigie_pkg::*;
(
    input wire clk_i,
    input wire rst_ni,

    // Words 0 to 31 are debounce, 32 to 63 chatter. A read is answered in the next cycle.
    input wire read_i,
    input wire write_i,
    input wire [5:0] word_i,
    input wire [24:0] data_i,
    output logic [24:0] data_o,

    input wire [4:0] input_i,
    output logic [15:0] debounce_ms_o,
    output chatter_t chatter_o
);
  logic [15:0] debounce_mem[32];
  logic [24:0] chatter_mem [32];
  logic [63:0] written_q;

  assign debounce_ms_o = written_q[{1'b0, input_i}] ? debounce_mem[input_i] : '0;
  assign chatter_o = written_q[{1'b1, input_i}] ? chatter_mem[input_i] : '0;

  always_ff @(posedge clk_i) begin
    if (read_i) begin
      if (!written_q[word_i]) data_o <= '0;
      else data_o <= word_i[5] ? chatter_mem[word_i[4:0]] : 25'(debounce_mem[word_i[4:0]]);
    end
    if (write_i) begin
      if (word_i[5]) chatter_mem[word_i[4:0]] <= data_i;
      else debounce_mem[word_i[4:0]] <= data_i[15:0];
      written_q[word_i] <= 1'b1;
    end

    if (!rst_ni) written_q <= '0;
  end
endmodule

`default_nettype wire
