// Counts the pixels of a frame, and tells one clock later where each lies among the cells and the sample points.
module ldnet_raster (
    clk, frame_start, de, cell_row, cell_column, cell_first, sample_row, sample_column, row_weight, column_weight
);
    `include "ldnet_config.vh"

    input clk, frame_start, de;
    output [ROW_MAP_CELL-1:0] cell_row;
    output [COLUMN_MAP_CELL-1:0] cell_column;
    output cell_first;
    output [ROW_MAP_SAMPLE-1:0] sample_row;
    output [COLUMN_MAP_SAMPLE-1:0] sample_column;
    output [WEIGHT_BITS:0] row_weight, column_weight;

    reg [$clog2(HEIGHT)-1:0] y;
    reg [$clog2(WIDTH)-1:0] x;

    always @(posedge clk)
        if (frame_start) begin
            y <= 0;
            x <= 0;
        end else if (de) begin
            x <= x == WIDTH - 1 ? 0 : x + 1;
            if (x == WIDTH - 1) y <= y == HEIGHT - 1 ? 0 : y + 1;
        end

    wire first_row, first_column;
    ldnet_rom #({TABLES, "row_map.hex"}, HEIGHT, ROW_MAP_BITS)
        row_map (clk, y, {cell_row, first_row, sample_row, row_weight});
    ldnet_rom #({TABLES, "column_map.hex"}, WIDTH, COLUMN_MAP_BITS)
        column_map (clk, x, {cell_column, first_column, sample_column, column_weight});
    assign cell_first = first_row && first_column;
endmodule
