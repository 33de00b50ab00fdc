// All that is kept of a frame, gathered as its pixels pass: the brightest sub-pixel of each cell for SSC, and of each
// patch for the guard and the network, and for the network each zone's counts of dark and bright sub-pixels.
// A pixel has been counted 9 clocks after it enters.
module ldnet_statistics (
    clk, start, bank, de, rgb, x, y, line_ends, read_cell, cell_peak, read_patch, patch_peak, read_zone, zone_counts
);
    `include "ldnet_config.vh"

    input clk, start, bank, de, line_ends;
    input [23:0] rgb;
    input [X_BITS-1:0] x;
    input [Y_BITS-1:0] y;
    input [CELL_BITS-1:0] read_cell;
    input [PATCH_BITS-1:0] read_patch;
    input [LED_BITS-1:0] read_zone;
    output [7:0] cell_peak, patch_peak;
    output [COUNTS*COUNT_BITS-1:0] zone_counts;

    wire [2:0] row_edges, column_edges, row_ends, column_ends;  // of a cell, a patch and a zone
    wire [23:0] placed;
    wire valid, last;
    ldnet_rom #({TABLES, "row_edges.hex"}, HEIGHT, 3) rows (clk, y, row_edges);
    ldnet_rom #({TABLES, "column_edges.hex"}, WIDTH, 3) columns (clk, x, column_edges);
    ldnet_delay #(24, 2) place_delay (clk, 1'b0, rgb, placed);
    ldnet_delay #(6, 3) edge_delay (clk, 1'b0, {row_edges, column_edges}, {row_ends, column_ends});
    ldnet_delay #(2, 5) flag_delay (clk, 1'b0, {de, line_ends}, {valid, last});

`ifdef LDNET_ACTIVE_AREA
    wire [X_BITS-1:0] first_visible, last_visible, late_x;
    ldnet_rom #({TABLES, "active_area.hex"}, HEIGHT, 2 * X_BITS) area (clk, y, {first_visible, last_visible});
    ldnet_delay #(X_BITS, 2) x_delay (clk, 1'b0, x, late_x);
    wire visible = late_x >= first_visible && late_x <= last_visible;
`else
    wire visible = 1;
`endif

    reg [7:0] red, green, blue, warm, cold, brightest;
    reg shown;

    always @(posedge clk) begin
        {shown, red, green, blue} <= {visible, placed};
        warm <= !shown ? 0 : red > green ? red : green;
        cold <= !shown ? 0 : blue;
        brightest <= warm > cold ? warm : cold;
    end

`ifdef LDNET_SSC
    ldnet_blocks #(CELL_ROWS, CELL_COLUMNS, 8)
        cells (clk, start, bank, valid, brightest, column_ends[2], last, row_ends[2], read_cell, cell_peak);
`else
    assign cell_peak = 0;
`endif

`ifdef LDNET_GUARD
    ldnet_blocks #(POINT_ROWS - 1, POINT_COLUMNS - 1, 8)
        patches (clk, start, bank, valid, brightest, column_ends[1], last, row_ends[1], read_patch, patch_peak);
`else
    assign patch_peak = 0;
`endif

`ifdef LDNET_NETWORK
    wire even_line;
    wire [COUNTS*COUNT_BITS-1:0] counted;
    ldnet_delay #(1, 3) line_delay (clk, 1'b0, !y[0], even_line);

    genvar n;
    generate
        for (n = 0; n < COUNTS; n = n + 1) begin : count
            localparam [7:0] THRESHOLD = COUNT_THRESHOLDS[8*n +: 8];
            wire [2:0] bright = {red >= THRESHOLD, green >= THRESHOLD, blue >= THRESHOLD};
            reg [2:0] hits;
            reg [1:0] total;
            always @(posedge clk) begin
                hits <= !(shown && even_line) ? 0 : n < DARK_COUNTS ? ~bright : bright;
                total <= {hits[0] && hits[1] || hits[2] && (hits[0] || hits[1]), ^hits};
            end
            assign counted[n*COUNT_BITS +: COUNT_BITS] = `WIDE(total);
        end
    endgenerate

    ldnet_blocks #(LED_ROWS, LED_COLUMNS, COUNT_BITS, COUNTS, 1)
        zones (clk, start, bank, valid, counted, column_ends[0], last, row_ends[0], read_zone, zone_counts);
`else
    assign zone_counts = 0;
`endif
    wire unused = &{row_ends, column_ends, read_cell, read_patch, read_zone};
endmodule
