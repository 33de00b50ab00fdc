// The LSF decoder (Schmidt 2022, 5.6.2). Over the LEDs near one point, one LED a clock, it sums
//
//     light = sum of influence * duty        share = sum of influence
//
// Influences below `weakest` do not count. Hold the inputs from `start` to `done`.
module ldnet_gather (clk, reset, start, row, column, weakest, read_led, read_duty, done, light, share);
    `include "ldnet_config.vh"

    input clk, reset, start;
    input [POINT_BITS-1:0] row, column;
    input [LSF_MODELS_BITS-1:0] weakest;
    output reg [LED_BITS-1:0] read_led;
    input [DUTY_BITS-1:0] read_duty;
    output done;
    output reg [ACCUMULATOR_BITS-1:0] light;
    output reg [SHARE_WIDTH-1:0] share;

    reg [$clog2(TAP_ROWS+1)-1:0] i;
    reg [$clog2(TAP_COLUMNS+1)-1:0] j;
    reg [6:0] flowing;  // bit n: stage n holds a tap
    wire row_ends = j == TAP_COLUMNS - 1;

    always @(posedge clk) begin
        flowing <= reset ? 0 : {flowing, start || flowing[0] && !(row_ends && i == TAP_ROWS - 1)};
        j <= !flowing[0] || row_ends ? 0 : j + 1;
        i <= !flowing[0] ? 0 : i + row_ends;
    end
    assign done = flowing[6] && !flowing[5];

    wire [ROW_TAPS_LED-1:0] led_row;
    wire [COLUMN_TAPS_LED-1:0] led_column;
    wire [ROW_TAPS_ENTRY-1:0] model_row;
    wire [COLUMN_TAPS_ENTRY-1:0] model_column;
    wire [$clog2(ROW_TAPS_DEPTH)-1:0] row_tap = row * TAP_ROWS + i;
    wire [$clog2(COLUMN_TAPS_DEPTH)-1:0] column_tap = column * TAP_COLUMNS + j;
    ldnet_rom #({TABLES, "row_taps.hex"}, ROW_TAPS_DEPTH, ROW_TAPS_BITS) row_taps (clk, row_tap, {led_row, model_row});
    ldnet_rom #({TABLES, "column_taps.hex"}, COLUMN_TAPS_DEPTH, COLUMN_TAPS_BITS)
        column_taps (clk, column_tap, {led_column, model_column});

    reg [$clog2(LSF_MODELS_DEPTH)-1:0] entry;
    wire [LSF_MODELS_BITS-1:0] influence;
    reg [LSF_MODELS_BITS-1:0] counted;
    reg [LSF_MODELS_BITS+DUTY_BITS-1:0] product;
    ldnet_rom #({TABLES, "lsf_models.hex"}, LSF_MODELS_DEPTH, LSF_MODELS_BITS) models (clk, entry, influence);

    always @(posedge clk) begin
        read_led <= led_row * LED_COLUMNS + led_column;
        entry <= model_row * MODEL_COLUMNS + model_column;
        counted <= influence >= weakest ? influence : 0;
        product <= counted * read_duty;
        if (start) share <= 0;
        else if (flowing[4]) share <= share + counted;
        if (start) light <= 0;
        else if (flowing[5]) light <= light + product;
    end
endmodule
