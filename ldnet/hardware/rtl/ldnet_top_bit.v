// The place of the highest set bit, but no less than LEAST. One clock.
module ldnet_top_bit #(parameter BITS = 2, LEAST = 0) (
    input clk,
    input [BITS-1:0] value,
    output reg [4:0] place
);
    integer i;

    always @(posedge clk) begin
        place <= LEAST;
        for (i = LEAST + 1; i < BITS; i = i + 1)
            if (value[i]) place <= i;
    end
endmodule
