// Turns the RMII receive lines into octets, and checks the FCS.
//
// A PHY that has lost the carrier but still holds data lowers CRS_DV on the first dibit of each
// nibble. A frame therefore ends when CRS_DV is low on a nibble's second dibit. Bits after the last
// whole octet are ignored, as IEEE 802.3 asks.

`default_nettype none

module vigie_rmii_rx (
    input wire clk_i,
    input wire rst_ni,
    input wire ten_mbit_i,

    input wire [1:0] rxd_i,
    input wire crs_dv_i,
    input wire rx_er_i,

    // Every octet after the delimiter, the FCS too. They come at least 4 cycles apart.
    output logic valid_o,
    output logic [7:0] octet_o,

    // The rest holds in the cycle of end_o, which is at least 2 cycles after the last octet.
    output logic end_o,
    output logic error_o,
    output logic fcs_good_o,
    output logic [10:0] length_o  // Saturates.
);
  localparam logic [31:0] CRC_POLYNOMIAL = 32'hEDB8_8320;
  localparam logic [31:0] CRC_RESIDUE = 32'hDEBB_20E3;

  typedef enum logic [1:0] {
    Idle,
    Preamble,
    Data
  } state_e;

  state_e state_q;
  logic [1:0] rxd_q, dibit_q;
  logic crs_dv_q, rx_er_q, nibble_error_q;
  logic [ 3:0] wait_q;
  logic [31:0] crc_q;

  function automatic logic [31:0] crc_step(logic [31:0] crc, logic data);
    return (crc >> 1) ^ (crc[0] != data ? CRC_POLYNOMIAL : '0);
  endfunction

  always_ff @(posedge clk_i) begin
    {rxd_q, crs_dv_q, rx_er_q} <= {rxd_i, crs_dv_i, rx_er_i};
    valid_o <= 1'b0;
    end_o <= 1'b0;

    if (state_q != Data) begin
      // At 10 Mbit/s the delimiter's last dibit is seen in the first of its ten cycles, and so is
      // each dibit after it. Sampling that early keeps the end of the frame prompt.
      wait_q <= ten_mbit_i ? 4'd9 : '0;
      {dibit_q, nibble_error_q, fcs_good_o, length_o} <= '0;
      crc_q <= '1;
      error_o <= crs_dv_q && (rx_er_q || (error_o && !end_o));

      if (!crs_dv_q) state_q <= Idle;
      else if (rxd_q == 2'b01) state_q <= Preamble;
      else if (rxd_q == 2'b11 && state_q == Preamble) state_q <= Data;
      else if (rxd_q != 2'b00 || state_q == Preamble) begin
        // Sit out the frame, so that nothing inside it is taken for a delimiter.
        state_q <= Data;
        error_o <= 1'b1;
      end
    end else begin
      wait_q <= wait_q - 1'b1;
      if (rx_er_q) nibble_error_q <= 1'b1;
      if (crs_dv_q && (rx_er_q || nibble_error_q)) error_o <= 1'b1;

      if (wait_q == '0) begin
        automatic logic [31:0] crc = crc_step(crc_step(crc_q, rxd_q[0]), rxd_q[1]);
        wait_q  <= ten_mbit_i ? 4'd9 : '0;
        dibit_q <= dibit_q + 1'b1;
        octet_o <= {rxd_q, octet_o[7:2]};
        crc_q   <= crc;

        if (dibit_q[0] && !crs_dv_q) begin
          state_q <= Idle;
          end_o   <= 1'b1;
        end else if (dibit_q == 2'd3) begin
          valid_o <= 1'b1;
          fcs_good_o <= crc == CRC_RESIDUE;
          if (length_o != '1) length_o <= length_o + 1'b1;
        end
      end
    end

    if (!rst_ni) begin
      state_q <= Idle;
      {crs_dv_q, valid_o, end_o, error_o} <= '0;
    end
  end
endmodule

`default_nettype wire
