// A value, CLOCKS clocks later.
module ldnet_delay #(parameter BITS = 1, CLOCKS = 1) (
    input clk,
    input [BITS-1:0] now,
    output [BITS-1:0] later
);
    reg [BITS*CLOCKS-1:0] line;

    always @(posedge clk) line <= {line, now};
    assign later = line[BITS*CLOCKS-1 -: BITS];
endmodule
