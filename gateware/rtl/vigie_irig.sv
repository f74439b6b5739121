// Decodes level-shift IRIG-B. A frame is published only if all its 100 cells had a good width and
// period and every marker was in its place.

`default_nettype none

module vigie_irig
  import vigie_pkg::*;
#(
    parameter int unsigned CLK_HZ = 50_000_000
) (
    input wire clk_i,
    input wire rst_ni,
    input wire [63:0] now_i,
    input wire rise_i,
    input wire fall_i,

    output logic published_o,
    output logic [31:0] frames_o,
    output logic [63:0] on_time_o,
    output logic [99:0] cells_o,

    output logic [31:0] bad_widths_o,
    output logic [31:0] bad_periods_o,
    output logic [31:0] bad_markers_o
);
  localparam int unsigned MS = CLK_HZ / 1000;
  localparam int unsigned WIDTH = $clog2(11 * MS);

  logic [WIDTH-1:0] since_rise_q;  // Saturates.
  logic risen_q, after_marker_q, in_frame_q;
  logic [3:0] tens_q, units_q;  // The number of the cell in progress.
  logic [63:0] rise_time_q, on_time_q;
  logic [98:0] cells_q;

  function automatic logic near(int unsigned cycles, int unsigned tolerance);
    return since_rise_q >= WIDTH'(cycles - tolerance) && since_rise_q <= WIDTH'(cycles + tolerance);
  endfunction

  always_ff @(posedge clk_i) begin
    published_o <= 1'b0;
    if (since_rise_q != '1) since_rise_q <= since_rise_q + 1'b1;

    if (rise_i) begin
      since_rise_q <= WIDTH'(1);
      risen_q <= 1'b1;
      rise_time_q <= now_i - SYNC_DELAY;
      if (risen_q && !near(10 * MS, MS / 2)) begin
        bad_periods_o <= bad_periods_o + 1'b1;
        {after_marker_q, in_frame_q} <= '0;
      end
    end else if (fall_i && risen_q) begin
      automatic logic one = near(5 * MS, MS);
      automatic logic marker = near(8 * MS, MS);
      automatic logic first = tens_q == '0 && units_q == '0;
      automatic logic last = tens_q == 4'd9 && units_q == 4'd9;

      after_marker_q <= marker;
      cells_q <= {one, cells_q[98:1]};
      units_q <= units_q == 4'd9 ? '0 : units_q + 1'b1;
      if (units_q == 4'd9) tens_q <= last ? '0 : tens_q + 1'b1;

      if (!(marker || one || near(2 * MS, MS))) begin
        bad_widths_o <= bad_widths_o + 1'b1;
        in_frame_q   <= 1'b0;
      end else if (in_frame_q && marker != (first || units_q == 4'd9)) begin
        bad_markers_o <= bad_markers_o + 1'b1;
        in_frame_q <= 1'b0;
      end else if (in_frame_q && last) begin
        published_o <= 1'b1;
        frames_o <= frames_o + 1'b1;
        on_time_o <= on_time_q;
        cells_o <= {1'b0, cells_q};
      end

      if (marker && after_marker_q) begin
        in_frame_q <= 1'b1;
        on_time_q <= rise_time_q;
        {tens_q, units_q} <= 8'h01;
      end
    end

    if (!rst_ni) begin
      {risen_q, after_marker_q, in_frame_q, published_o} <= '0;
      frames_o <= '0;
      on_time_o <= '0;
      cells_o <= '0;
      bad_widths_o <= '0;
      bad_periods_o <= '0;
      bad_markers_o <= '0;
    end
  end
endmodule

`default_nettype wire
