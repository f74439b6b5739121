// Compares a frame's objects with every cell's key.
//
// The keys lie in banks of ROWS, and all banks read one row in each cycle, so any 16 cycles in a
// row show every key. An object waits in one of four slots, chosen by the low bits of its address,
// and at line rate nothing replaces it sooner than that: separate objects come 16 cycles apart,
// and those of a sequence come 4 apart but take the slots in turn.
//
// Nothing is pipelined. A hit speaks of the key that the cell holds in that very cycle.

`default_nettype none

module vigie_key_search
  import vigie_pkg::*;
#(
    parameter int unsigned CELLS = 320,
    parameter int unsigned ROWS  = 16
) (
    input wire clk_i,
    input wire rst_ni,

    input wire write_i,
    input wire [$clog2(CELLS)-1:0] cell_i,
    input wire key_t key_i,

    input wire on_i,
    input wire key_t object_i,
    input wire end_i,
    input wire alive_i,

    output logic [CELLS-1:0] hits_o,
    // The cells whose listener sent a valid frame, spread over the ROWS cycles after alive_i.
    output logic [CELLS-1:0] heard_o
);
  localparam int unsigned ROW_WIDTH = $clog2(ROWS);

  if (ROWS < 2 || ROWS > 16 || ROWS != 2 ** ROW_WIDTH || CELLS % ROWS != 0) begin : gen_bad_rows
    $error("ROWS must be 2, 4, 8 or 16, and divide CELLS");
  end

  logic [ROW_WIDTH-1:0] row_q;
  logic [ROWS-1:0] hearing_q;
  logic [3:0] filled_q;
  logic [21:0] slots_q[4];

  always_ff @(posedge clk_i) begin
    row_q <= row_q + 1'b1;
    hearing_q <= alive_i ? '1 : hearing_q >> 1;
    if (on_i) begin
      filled_q[object_i.ioa[1:0]] <= 1'b1;
      slots_q[object_i.ioa[1:0]]  <= object_i.ioa[23:2];
    end
    if (end_i) filled_q <= '0;

    if (!rst_ni) {row_q, hearing_q, filled_q} <= '0;
  end

  for (genvar bank = 0; bank < CELLS / ROWS; bank++) begin : gen_banks
    logic [$bits(key_t)-1:0] keys_mem[ROWS];
    key_t key;
    logic same_listener, same_object;

    always_ff @(posedge clk_i) begin
      if (write_i && 32'(cell_i) / ROWS == bank) keys_mem[cell_i[ROW_WIDTH-1:0]] <= key_i;
    end

    always_comb begin
      key = '0;
      {same_listener, same_object} = '0;
      if (filled_q != '0 || hearing_q[0]) begin
        key = keys_mem[row_q];
        same_listener = key.listener == object_i.listener;
        same_object = key.common_address == object_i.common_address &&
            filled_q[key.ioa[1:0]] && slots_q[key.ioa[1:0]] == key.ioa[23:2];
      end
    end

    assign hits_o[bank*ROWS+:ROWS]  = ROWS'(same_listener && same_object) << row_q;
    assign heard_o[bank*ROWS+:ROWS] = ROWS'(same_listener && hearing_q[0]) << row_q;
  end
endmodule

`default_nettype wire
