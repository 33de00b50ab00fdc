// The brightest sub-pixel of each cell (Schmidt 2022, 3.5.1.1). This frame fills one bank; the last is read from the
// other, one clock after its address.
module ldnet_condenser (clk, bank, de, rgb, row, column, first, read_cell, read_peak);
    `include "ldnet_config.vh"

    input clk, bank, de, first;
    input [23:0] rgb;
    input [ROW_MAP_CELL-1:0] row;
    input [COLUMN_MAP_CELL-1:0] column;
    input [CELL_BITS-1:0] read_cell;
    output [7:0] read_peak;

    function [7:0] larger(input [7:0] a, input [7:0] b);
        larger = a > b ? a : b;
    endfunction

    reg [CELL_BITS-1:0] reading, writing, written;
    reg [7:0] brightest, arriving, written_peak;
    reg wrote;
    wire write, fresh;
    wire [7:0] stored [0:1];
    ldnet_delay #(2, 2) flags (clk, {de, first}, {write, fresh});

    // A read misses the write of the clock before it, so that one is forwarded.
    wire [7:0] so_far = wrote && written == writing ? written_peak : stored[bank];
    wire [7:0] peak = fresh ? arriving : larger(arriving, so_far);

    always @(posedge clk) begin
        reading <= row * CELL_COLUMNS + column;
        brightest <= larger(larger(rgb[23:16], rgb[15:8]), rgb[7:0]);
        {writing, arriving} <= {reading, brightest};
        {wrote, written, written_peak} <= {write, writing, peak};
    end

    genvar b;
    generate
        for (b = 0; b < 2; b = b + 1) begin : banks
            ldnet_ram #(CELL_ROWS * CELL_COLUMNS, 8)
                peaks (clk, write && bank == b, writing, peak, bank == b ? reading : read_cell, stored[b]);
        end
    endgenerate
    assign read_peak = stored[!bank];
endmodule
