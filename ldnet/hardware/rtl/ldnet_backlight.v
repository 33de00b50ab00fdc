// The sample points, and the bilinear backlight of a pixel six clocks after its place.
//
// Four memories hold the points by the parity of row and column, so a pixel reads its four neighbours at once.
// Each has two halves: pixels read the front while the sampler writes the back.
module ldnet_backlight (
    clk, front, write, write_row, write_column, write_light, row, column, row_weight, column_weight, light
);
    `include "ldnet_config.vh"

    input clk, front, write;
    input [POINT_BITS-1:0] write_row, write_column;
    input [SAMPLE_WIDTH-1:0] write_light;
    input [ROW_MAP_SAMPLE-1:0] row;
    input [COLUMN_MAP_SAMPLE-1:0] column;
    input [WEIGHT_BITS:0] row_weight, column_weight;
    output [SAMPLE_WIDTH-1:0] light;

    wire [WEIGHT_BITS:0] down, across;
    ldnet_delay #(WEIGHT_BITS + 1, 2) across_delay (clk, column_weight, across);
    ldnet_delay #(WEIGHT_BITS + 1, 4) down_delay (clk, row_weight, down);

    wire [SAMPLE_WIDTH-1:0] corners [0:3];
    genvar c;
    generate
        for (c = 0; c < 4; c = c + 1) begin : parity
            localparam ODD_ROW = c / 2, ODD_COLUMN = c % 2;
            localparam ROWS = (SAMPLE_ROWS + 1 - ODD_ROW) / 2, COLUMNS = (SAMPLE_COLUMNS + 1 - ODD_COLUMN) / 2;
            localparam HALF = ROWS * COLUMNS;

            wire mine = write_row[0] == ODD_ROW && write_column[0] == ODD_COLUMN;
            wire [$clog2(2*HALF)-1:0] write_address =
                (front ? 0 : HALF) + (write_row >> 1) * COLUMNS + (write_column >> 1);
            reg [$clog2(2*HALF)-1:0] address;
            always @(posedge clk)
                address <= (front ? HALF : 0) + (row + 1 - ODD_ROW >> 1) * COLUMNS + (column + 1 - ODD_COLUMN >> 1);
            ldnet_ram #(2 * HALF, SAMPLE_WIDTH)
                samples (clk, write && mine, write_address, write_light, address, corners[c]);
        end
    endgenerate

    wire [SAMPLE_WIDTH-1:0] even, odd;
    ldnet_blend even_row (clk, corners[0], corners[1], across, even);
    ldnet_blend odd_row (clk, corners[2], corners[3], across, odd);
    ldnet_blend rows (clk, even, odd, down, light);
endmodule
