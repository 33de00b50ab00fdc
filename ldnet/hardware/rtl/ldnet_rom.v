// A table from a $readmemh file. The word follows its address by one clock.
module ldnet_rom #(parameter FILE = "", DEPTH = 2, BITS = 1) (
    input clk,
    input [$clog2(DEPTH)-1:0] address,
    output reg [BITS-1:0] word
);
    reg [BITS-1:0] words [0:DEPTH-1];

    initial $readmemh(FILE, words);
    always @(posedge clk) word <= words[address];
endmodule
