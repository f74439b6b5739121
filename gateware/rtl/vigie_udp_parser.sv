// Checks Ethernet, one optional VLAN tag, IPv4 and UDP as the octets stream in, and marks those of
// the UDP payload. The findings mean something only once the frame has ended.

`default_nettype none

module vigie_udp_parser
  import vigie_pkg::*;
(
    input wire clk_i,
    input wire restart_i,
    input wire [31:0] group_i,
    input wire [15:0] port_i,

    input wire valid_i,
    input wire [7:0] octet_i,
    output logic in_payload_o,

    // Outlasts a restart, until 26 octets into the next frame.
    output logic [31:0] source_o,

    output logic other_address_o,
    output logic bad_ip_header_o,
    output logic fragment_o,
    output logic other_port_o,
    output logic bad_length_o,
    output logic bad_udp_sum_o
);
  localparam logic [15:0] ETHERTYPE_IPV4 = 16'h0800;
  localparam logic [15:0] ETHERTYPE_VLAN = 16'h8100;
  localparam logic [7:0] PROTOCOL_UDP = 8'd17;

  typedef enum logic [2:0] {
    Ethernet,
    Vlan,
    Ip,
    Udp,
    Trailer,   // Padding and the FCS.
    Ignored
  } section_e;

  section_e section_q;
  logic [10:0] offset_q;  // Within the section. Saturates.
  logic [7:0] previous_q;
  logic [3:0] header_words_q;
  logic [15:0] ip_length_q, udp_length_q, ip_sum_q, udp_sum_q;
  logic lengths_agree_q, udp_sum_absent_q;

  assign in_payload_o = section_q == Udp && offset_q >= 11'd8;
  assign bad_ip_header_o = ip_sum_q != '1;
  assign bad_udp_sum_o = udp_sum_q != '1 && !udp_sum_absent_q;
  // The datagram has to end before the FCS starts.
  assign bad_length_o = !(lengths_agree_q && section_q == Trailer && offset_q >= 11'd4);

  always_ff @(posedge clk_i) begin
    if (restart_i) begin
      section_q <= Ethernet;
      offset_q <= '0;
      ip_sum_q <= '0;
      udp_sum_q <= 16'(PROTOCOL_UDP);
      {other_address_o, fragment_o, other_port_o, lengths_agree_q, udp_sum_absent_q} <= '0;
    end else if (valid_i) begin
      automatic logic [15:0] word = {previous_q, octet_i};
      automatic logic [15:0] addend = offset_q[0] ? {8'h00, octet_i} : {octet_i, 8'h00};
      automatic section_e section = section_q;
      automatic logic in_udp_sum = 1'b0;
      automatic logic other = 1'b0;

      case (section_q)
        Ethernet: begin
          case (offset_q)
            11'd1:   other = word != 16'h0100;
            11'd3:   other = word != {8'h5E, 1'b0, group_i[22:16]};
            11'd5:   other = word != group_i[15:0];
            11'd13: begin
              other   = word != ETHERTYPE_IPV4 && word != ETHERTYPE_VLAN;
              section = word == ETHERTYPE_VLAN ? Vlan : Ip;
            end
            default: ;
          endcase
        end

        Vlan: begin
          if (offset_q == 11'd3) begin
            other   = word != ETHERTYPE_IPV4;
            section = Ip;
          end
        end

        Ip: begin
          ip_sum_q <= ones_add(ip_sum_q, addend);
          in_udp_sum = offset_q >= 11'd12 && offset_q < 11'd20;
          case (offset_q)
            11'd0: begin
              header_words_q <= octet_i[3:0];
              // The sum stops short of all ones, so this reads as a bad header.
              if (octet_i[7:4] != 4'd4 || octet_i[3:0] < 4'd5) section = Ignored;
            end
            11'd3: ip_length_q <= word;
            11'd7: fragment_o <= word[13:0] != '0;
            11'd9: other = octet_i != PROTOCOL_UDP;
            11'd13, 11'd15: source_o <= {source_o[15:0], word};
            11'd17: other = word != group_i[31:16];
            11'd19: other = word != group_i[15:0];
            default: ;
          endcase
          if (offset_q >= 11'd19 && offset_q == 11'({header_words_q, 2'b00} - 6'd1)) section = Udp;
        end

        Udp: begin
          in_udp_sum = 1'b1;
          // The length counts twice, as the pseudo-header has it too. Doubling is a rotation.
          if (offset_q == 11'd4 || offset_q == 11'd5) addend = {addend[14:0], addend[15]};
          case (offset_q)
            11'd3:   other_port_o <= word != port_i;
            11'd5: begin
              udp_length_q <= word;
              lengths_agree_q <= 17'(word) + 17'({header_words_q, 2'b00}) == 17'(ip_length_q);
            end
            11'd7:   udp_sum_absent_q <= word == '0;
            default: ;
          endcase
          if (offset_q >= 11'd7 && 16'(offset_q) + 1'b1 == udp_length_q) section = Trailer;
        end

        default: ;
      endcase

      previous_q <= octet_i;
      section_q  <= section;
      if (section != section_q) offset_q <= '0;
      else if (offset_q != '1) offset_q <= offset_q + 1'b1;
      if (in_udp_sum) udp_sum_q <= ones_add(udp_sum_q, addend);
      if (other) other_address_o <= 1'b1;
    end
  end
endmodule

`default_nettype wire
