// A Yosys mapping. ABC knows only assertions, so a cover becomes the claim that it is never reached.

(* techmap_celltype = "$cover" *)
module cover_to_assert (
    input A,
    input EN
);
  \$assert _TECHMAP_REPLACE_ (
      .A (!A),
      .EN(EN)
  );
endmodule
