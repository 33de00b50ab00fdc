// The guard's arithmetic. An LED's influence on a point is its gain times a sum of TERMS products, of a word for the
// point's row and one for its column. One multiplier a term serves all three operations:
//
//     SUM      keeps, for an LED column and each term, the sum of row word * duty * gain
//     LIGHT    adds column word * that sum over a point's taps
//     SEARCH   finds the first of the LEDs with most influence on a point that can still move
module ldnet_guard_light (
    clk, reset, valid, kind, first, last, led, column, down_address, across_address, duty, movable, by_column,
    summed, light, searching, influence, may_move, searched, found, best_led, best_column, best_influence
);
    `include "ldnet_config.vh"
    `include "ldnet_guard.vh"
    localparam MULTIPLIED = READ_CLOCKS + 3, ADDED = MULTIPLIED + TERM_LEVELS;
    localparam COLUMN_BITS = LED_COLUMNS > 1 ? $clog2(LED_COLUMNS) : 1;

    input clk, reset, valid, first, last;
    input movable;  // one clock after the duty
    input by_column;  // make the first tap's column the best one
    output searching, may_move;
    output reg signed [16:0] influence;
    input [1:0] kind;
    input [LED_BITS-1:0] led, column;
    input [DOWN_ADDRESS-1:0] down_address;
    input [ACROSS_ADDRESS-1:0] across_address;
    input [DUTY_BITS-1:0] duty;
    output summed;
    output reg searched, found;
    output reg signed [31:0] light;
    output reg [LED_BITS-1:0] best_led, best_column;
    output reg [15:0] best_influence;

    wire [DOWN_ADDRESS-1:0] late_down;
    wire [ACROSS_ADDRESS-1:0] late_across;
    wire [COLUMN_BITS-1:0] read_column, write_column;
    wire [GAIN_BITS:0] stored_gain, gain, late_gain;
    wire [1:0] operation;
    wire first_sum;
    ldnet_delay #(DOWN_ADDRESS + ACROSS_ADDRESS + COLUMN_BITS, READ_CLOCKS - 1) address_delay (
        clk, 1'b0, {down_address, across_address, column[COLUMN_BITS-1:0]}, {late_down, late_across, read_column}
    );
    ldnet_rom #({TABLES, "guard_gains.hex"}, LEDS, GAIN_BITS + 1) gains (clk, led, stored_gain);
    ldnet_delay #(GAIN_BITS + 1, READ_CLOCKS - 2) gain_delay (clk, 1'b0, stored_gain, gain);
    ldnet_delay #(2, READ_CLOCKS + 1) operation_delay (clk, 1'b0, kind, operation);
    ldnet_delay #(1, MULTIPLIED) first_delay (clk, 1'b0, first, first_sum);
    ldnet_delay #(1, MULTIPLIED + 1) sum_delay (clk, reset, valid && last && kind == SUM, summed);
    ldnet_delay #(COLUMN_BITS, 5) column_delay (clk, 1'b0, read_column, write_column);

    reg [DUTY_BITS+GAIN_BITS:0] lit;
    wire [(32<<TERM_LEVELS)-1:0] products;
    wire signed [31:0] total;
    always @(posedge clk) lit <= duty * gain;

    genvar t;
    generate
        for (t = 0; t < 1 << TERM_LEVELS; t = t + 1) begin : term
            if (t < TERMS) begin : used
                localparam [7:0] LETTER = "a" + t[7:0];
                wire [15:0] down, across;
                wire [16:0] column_sum;
                reg signed [15:0] a;
                reg signed [16:0] b;
                reg signed [31:0] product, sum;
                ldnet_rom #({TABLES, "guard_down_", LETTER, ".hex"}, DOWN_DEPTH, 16) downs (clk, late_down, down);
                ldnet_rom #({TABLES, "guard_across_", LETTER, ".hex"}, ACROSS_DEPTH, 16)
                    acrosses (clk, late_across, across);
                ldnet_ram #(LED_COLUMNS, 17) sums (clk, summed, write_column, sum[31:15], read_column, column_sum);

                always @(posedge clk) begin
                    a <= operation == LIGHT ? across : down;
                    b <= operation == LIGHT ? column_sum
                        : operation == SUM ? lit[GAIN_BITS +: 17] : {across[15], across};
                    product <= a * b;
                    sum <= (first_sum ? 0 : sum) + product;
                end
                assign products[32*t +: 32] = product;
            end else begin : spare
                assign products[32*t +: 32] = 0;
            end
        end
    endgenerate
    ldnet_sum #(TERM_LEVELS, 32) terms (clk, products, total);

    wire first_tap, search_begins, search_ends, search_began;
    wire [LED_BITS-1:0] tap_led, tap_column;
    reg signed [GAIN_BITS+17:0] scaled;
    ldnet_delay #(1, TERM_LEVELS) tap_delay (clk, 1'b0, first_sum, first_tap);
    ldnet_delay #(GAIN_BITS + 1, ADDED - READ_CLOCKS) late_gain_delay (clk, 1'b0, gain, late_gain);
    ldnet_delay #(1, ADDED + 1 - READ_CLOCKS) limit_delay (clk, 1'b0, movable, may_move);
    ldnet_delay #(2 * LED_BITS, ADDED + 2) led_delay (clk, 1'b0, {led, column}, {tap_led, tap_column});
    ldnet_delay #(1, ADDED + 1) begin_delay (clk, 1'b0, valid && first && kind == SEARCH, search_begins);
    ldnet_delay #(1, ADDED + 2) end_delay (clk, reset, valid && last && kind == SEARCH, search_ends);
    ldnet_delay #(1, ADDED + 2) search_delay (clk, 1'b0, valid && kind == SEARCH, searching);
    ldnet_delay #(1, 1) began_delay (clk, 1'b0, search_begins, search_began);

    always @(posedge clk) begin
        light <= (first_tap ? 0 : light) + total;
        scaled <= $signed(total[30:15]) * $signed({1'b0, late_gain});
        influence <= scaled[GAIN_BITS +: 17];
        searched <= search_ends;
        if (search_begins) {found, best_influence, best_column} <= 0;
        else if (by_column) best_column <= search_began ? tap_column : best_column;
        else if (searching && may_move && influence > $signed({1'b0, best_influence}))
            {found, best_influence, best_led, best_column} <= {1'b1, influence[15:0], tap_led, tap_column};
    end
    wire unused = &{lit, scaled};
endmodule
