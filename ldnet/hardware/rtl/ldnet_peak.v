// The brightest sub-pixel in a rectangle of patches, one patch a clock. `corner` is the number of its first patch,
// and `down` and `across` count those that follow. The next rectangle may start as the last patch is read, and
// `done` and the peak come three clocks after that.
module ldnet_peak (clk, reset, start, corner, down, across, read_patch, patch_peak, done, peak);
    `include "ldnet_config.vh"

    input clk, reset, start;
    input [PATCH_BITS-1:0] corner;
    input [POINT_BITS-1:0] down, across;
    input [7:0] patch_peak;
    output reg [PATCH_BITS-1:0] read_patch;
    output done;
    output reg [7:0] peak;

    localparam [31:0] STRIDE = POINT_COLUMNS - 1;
    reg [PATCH_BITS-1:0] below;
    reg [POINT_BITS-1:0] rows_left, columns_left, width;
    reg reading;
    wire last = rows_left == 0 && columns_left == 0, first, valid;
    ldnet_delay #(1, 3) first_delay (clk, 1'b0, start, first);
    ldnet_delay #(1, 2) valid_delay (clk, 1'b0, reading, valid);
    ldnet_delay #(1, 3) done_delay (clk, reset, reading && last, done);

    always @(posedge clk) begin
        if (start) begin
            {read_patch, rows_left, columns_left, width} <= {corner, down, across, across};
            below <= corner + STRIDE[PATCH_BITS-1:0];
        end else if (columns_left == 0) begin
            {read_patch, columns_left} <= {below, width};
            below <= below + STRIDE[PATCH_BITS-1:0];
            rows_left <= rows_left - 1'b1;
        end else begin
            read_patch <= read_patch + 1'b1;
            columns_left <= columns_left - 1'b1;
        end
        reading <= !reset && (start || reading && !last);
        if (first || valid && patch_peak > peak) peak <= patch_peak;
    end
endmodule
