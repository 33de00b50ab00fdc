// A memory with one port to write and one to read. The word follows its address by one clock.
module ldnet_ram #(parameter DEPTH = 2, BITS = 1) (
    input clk,
    input write,
    input [$clog2(DEPTH)-1:0] write_address,
    input [BITS-1:0] write_word,
    input [$clog2(DEPTH)-1:0] address,
    output reg [BITS-1:0] word
);
    reg [BITS-1:0] words [0:DEPTH-1];

    always @(posedge clk) begin
        if (write) words[write_address] <= write_word;
        word <= words[address];
    end
endmodule
