// A value, CLOCKS clocks later. `clear` empties the line.
module ldnet_delay #(parameter BITS = 1, CLOCKS = 1) (
    input clk,
    input clear,
    input [BITS-1:0] now,
    output [BITS-1:0] later
);
    reg [BITS*CLOCKS-1:0] line;
    wire [BITS*CLOCKS-1:0] moved;

    assign {later, moved} = {line, now};
    always @(posedge clk) line <= clear ? 0 : moved;
endmodule
