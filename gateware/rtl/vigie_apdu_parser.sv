// Checks that a UDP payload is exactly one IEC 60870-5-104 APDU, and reports each single point in
// it that is ON with no quality flag. The findings mean something only once the frame has ended.

`default_nettype none

module vigie_apdu_parser (
    input wire clk_i,
    input wire restart_i,
    input wire accept_type_0_i,

    input wire valid_i,
    input wire [7:0] octet_i,

    // The common address is steady from before the first object until the restart.
    output logic on_o,
    output logic [23:0] ioa_o,
    output logic [15:0] common_address_o,

    output logic malformed_o,
    output logic keep_alive_o,
    output logic other_type_o,
    output logic other_cause_o,
    output logic any_on_o
);
  localparam logic [7:0] START = 8'h68;
  localparam logic [7:0] MAX_LENGTH = 8'd253;
  localparam logic [7:0] CONTROL_LENGTH = 8'd4;
  localparam logic [7:0] HEADERS_LENGTH = 8'd10;  // The control field and the ASDU's header.
  localparam logic [7:0] ADDRESS_LENGTH = 8'd3;
  localparam logic [7:0] S_FORMAT = 8'h01;
  localparam logic [7:0] CAUSE_REPEAT = 8'd2;
  localparam logic [7:0] CAUSE_SPONTANEOUS = 8'd3;

  logic [8:0] offset_q;  // Saturates.
  logic [7:0] length_q;
  logic started_q, unnumbered_q, bad_control_q, has_object_q, objects_fit_q, sequence_q;
  logic [ 1:0] part_q;  // Of an object: three octets of address, then the value.
  logic [24:0] ioa_q;  // The top bit marks a sequence that has run past the last address.

  always_comb begin
    malformed_o = !started_q || length_q > MAX_LENGTH || offset_q != 9'(length_q) + 9'd2;
    malformed_o |= bad_control_q;
    if (keep_alive_o) malformed_o |= length_q != CONTROL_LENGTH;
    else malformed_o |= !has_object_q || !(other_type_o || objects_fit_q);
  end

  always_ff @(posedge clk_i) begin
    on_o <= 1'b0;

    if (restart_i) begin
      {offset_q, started_q, part_q, keep_alive_o, has_object_q, any_on_o} <= '0;
    end else if (valid_i) begin
      if (offset_q != '1) offset_q <= offset_q + 1'b1;

      case (offset_q)
        9'd0: started_q <= octet_i == START;
        9'd1: length_q <= octet_i;
        // A U frame names one function. Around the counters, every other bit is zero.
        9'd2: begin
          automatic logic is_u = octet_i inside {8'h07, 8'h0B, 8'h13, 8'h23, 8'h43, 8'h83};
          keep_alive_o  <= octet_i[0];
          unnumbered_q  <= is_u;
          bad_control_q <= octet_i[0] && !is_u && octet_i != S_FORMAT;
        end
        9'd3: if (keep_alive_o && octet_i != '0) bad_control_q <= 1'b1;
        9'd4: if (unnumbered_q ? octet_i != '0 : octet_i[0]) bad_control_q <= 1'b1;
        9'd5: if (unnumbered_q && octet_i != '0) bad_control_q <= 1'b1;
        9'd9: ;  // The originator.
        9'd6: other_type_o <= !(octet_i == 8'd1 || (octet_i == 8'd0 && accept_type_0_i));
        9'd7: begin
          automatic logic [9:0] count = 10'(octet_i[6:0]);
          automatic logic [9:0] size = octet_i[7] ? count + 10'd3 : count << 2;
          sequence_q <= octet_i[7];
          has_object_q <= count != '0 && length_q >= HEADERS_LENGTH + ADDRESS_LENGTH;
          objects_fit_q <= size + 10'(HEADERS_LENGTH) == 10'(length_q);
        end
        // The test and negative bits are part of the octet, so they must be clear.
        9'd8: other_cause_o <= octet_i != CAUSE_SPONTANEOUS && octet_i != CAUSE_REPEAT;
        9'd10, 9'd11: common_address_o <= {octet_i, common_address_o[15:8]};
        default: begin
          if (part_q != 2'd3) begin
            ioa_q  <= {1'b0, octet_i, ioa_q[23:8]};
            part_q <= part_q + 1'b1;
          end else begin
            if (octet_i[0] && octet_i[7:4] == '0 && !ioa_q[24]) {on_o, any_on_o} <= '1;
            ioa_o <= ioa_q[23:0];
            ioa_q <= ioa_q + 1'b1;
            if (!sequence_q) part_q <= '0;
          end
        end
      endcase
    end
  end
endmodule

`default_nettype wire
