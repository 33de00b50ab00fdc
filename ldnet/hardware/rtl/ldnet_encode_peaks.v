// The network's first 16 inputs: the level of the brightest patch around each of a zone's 4 x 4 parts, less 128.
// With a zone's last part comes `top`, the highest of them.
module ldnet_encode_peaks (
    clk, reset, start, find, corner, down, across, found, peak, write, zone, part, value, write_top, top, done
);
    `include "ldnet_config.vh"

    input clk, reset, start, found;
    input [7:0] peak;
    output find, write;
    output reg [PATCH_BITS-1:0] corner;
    output [POINT_BITS-1:0] down, across;
    output reg [LED_BITS-1:0] zone;
    output reg [3:0] part;
    output [7:0] value, top;
    output reg write_top, done;

    reg [LED_BITS-1:0] row, column;
    reg [7:0] highest;
    wire [LED_BITS+1:0] part_row = {row, part[3:2]}, part_column = {column, part[1:0]};
    wire [PATCH_BITS-1:0] row_start, column_start;
    wire [7:0] level;
    wire moves, last = &part && `WIDE(zone) == LEDS - 1, row_ends = `WIDE(column) == LED_COLUMNS - 1;
    ldnet_rom #({TABLES, "part_rows.hex"}, PART_ROWS_DEPTH, PART_ROWS_BITS)
        rows (clk, part_row[PART_ROWS_ADDRESS-1:0], {row_start, down});
    ldnet_rom #({TABLES, "part_columns.hex"}, PART_COLUMNS_DEPTH, PART_COLUMNS_BITS)
        columns (clk, part_column[PART_COLUMNS_ADDRESS-1:0], {column_start, across});
    ldnet_rom #({TABLES, "levels.hex"}, 256, 8) levels (clk, peak, level);
    ldnet_delay #(1, 4) fetch_delay (clk, reset, start || moves && !last, find);
    ldnet_delay #(1, 2) level_delay (clk, reset, found, write);
    ldnet_delay #(1, 1) move_delay (clk, reset, write, moves);

    assign {value, top} = {!level[7], level[6:0], highest};

    always @(posedge clk) begin
        corner <= row_start + column_start;
        if (write && (part == 0 || level > highest)) highest <= level;
        write_top <= write && &part;
        done <= moves && last;
        if (moves) part <= part + 1'b1;
        if (moves && &part) begin
            zone <= zone + 1'b1;
            column <= row_ends ? 0 : column + 1'b1;
            if (row_ends) row <= row + 1'b1;
        end
        if (start) {zone, part, row, column} <= 0;
    end
    wire unused = &{part_row, part_column};
endmodule
