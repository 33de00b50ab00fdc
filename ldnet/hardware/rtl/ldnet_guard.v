// The guard: raises any duties until every point has the light that the floor asks for.
//
// A sweep visits the points row by row. Where one lacks light, the LED with most influence on it that can still rise
// is raised at once. Duties only rise, so a point that has its light keeps it. Early sweeps serve the points that lack
// most, and the last serves all. If that one runs out of LEDs or of its budget, every LED goes to full.
//
// The temporal filter's sweeps work alike, but hold highlights within bands, and nudge all LEDs near a point. Its
// middle sweep visits only the rows that were nudged, and repeats while there are any and the first's budget lasts.
module ldnet_guard (
    clk, reset, start, first_sweep, continues, load_needs, load_highlights, load_address, load_word,
    find, corner, down, across, peak, led, duty, channel, least, upper, write, write_channel, write_duty, all_on, done
);
    `include "ldnet_config.vh"
    `include "ldnet_guard.vh"
    localparam [3:0] IDLE = 0, SWEEP = 1, ROW = 2, SUMMING = 3, SCANNING = 4, SHORT = 5, SEARCHING = 6, DIVIDING = 7;
    localparam [3:0] MOVE = 8, STORE = 9, RESUME = 10, NEXT_ROW = 11, NEXT_SWEEP = 12, STUCK = 13, NUDGING = 14;
    localparam [3:0] ALL_ON = 15;
    localparam [31:0] POINTS = POINT_ROWS * POINT_COLUMNS, LAST_X = POINT_COLUMNS - 1, LAST_COLUMN = LED_COLUMNS - 1;
    localparam [31:0] LAST_TAP_ROW = GUARD_TAP_ROWS - 1, LAST_TAP_COLUMN = GUARD_TAP_COLUMNS - 1, COST = ROW_COST;

    input clk, reset, start, continues, load_needs, load_highlights;
    input [LED_BITS-1:0] channel;
    input [GUARD_SWEEPS_ADDRESS-1:0] first_sweep;
    input [8:0] load_address;
    input [23:0] load_word;
    input [7:0] peak;
    input [DUTY_BITS-1:0] duty, least, upper;
    output find, across;
    output [PATCH_BITS-1:0] corner;
    output [LED_BITS-1:0] led;
    output reg down, write, all_on, done;
    output reg [LED_BITS-1:0] write_channel;
    output reg [DUTY_BITS-1:0] write_duty;

    reg [3:0] state;
    reg [1:0] pause;  // for the tables of a new sweep or row
    reg [GUARD_SWEEPS_ADDRESS-1:0] sweep;
    reg [POINT_BITS-1:0] y, x, from, to, columns_left;
    reg [1:0] operation;
    reg go, last_point, spent, affords_row, counts;
    reg [POINT_ROWS-1:0] unsettled;  // turns with the rows, so bit 0 is the present one's
    reg nudged_row, nudged_any;
    reg again, settled;  // the point x is visited once more: to raise another LED, or to see a nudge's light
    wire [1:0] store, hold;  // hold is 1 in the filter's first sweep, 3 in its last, and 2 between
    wire [8:0] trigger, aim;
    wire [GUARD_SWEEPS_BUDGET-1:0] allowed;
    wire [LED_BITS-1:0] first_led;
    wire last_sweep, holding = FILTER && hold != 0, whole = trigger[8] && !holding, revisits = FILTER && hold == 2;
    reg [GUARD_SWEEPS_BUDGET-1:0] budget;
    reg [31:0] first_down, first_across, first_point, first_place, first_patch;
    ldnet_rom #({TABLES, "guard_sweeps.hex"}, GUARD_SWEEPS_DEPTH, GUARD_SWEEPS_BITS)
        sweeps (clk, sweep, {store, hold, trigger, aim, allowed, last_sweep});
    ldnet_rom #({TABLES, "guard_rows.hex"}, POINT_ROWS, LED_BITS) rows (clk, y[GUARD_ROWS_ADDRESS-1:0], first_led);

    // The stores of a panel's tolerance follow the nominal one in each table.
    function [31:0] in_store(input [31:0] size);
        in_store = store[1] ? 2 * size : store[0] ? size : 0;
    endfunction

    reg scanning, moving, movable, lowering;
    wire searching, may_move, repeats, applying, nudges, nudged;
    wire [16:0] tap_influence;
    wire point_begins, needed, valid, first, last, summed, searched, found, asks, too_bright, checks, divided, is_short;
    wire [POINT_BITS-1:0] point, needed_point;
    wire [1:0] kind;
    wire [LED_BITS-1:0] tap_led, column, best_led, best_column, each_led;
    wire [DOWN_ADDRESS-1:0] down_address;
    wire [ACROSS_ADDRESS-1:0] across_address;
    wire [31:0] light, low, raised, dimmed;
    wire [15:0] influence, change;
    ldnet_guard_taps taps (
        clk, reset, go, state == SHORT, applying, operation, from, to, x, first_led, first_down[DOWN_ADDRESS-1:0],
        first_across[ACROSS_ADDRESS-1:0], point_begins, point,
        valid, kind, first, last, tap_led, column, down_address, across_address
    );
    ldnet_guard_light arithmetic (
        clk, reset, valid, kind, first, last, tap_led, column, down_address, across_address, duty, movable,
        holding, summed, light, searching, tap_influence, may_move, searched, found, best_led, best_column, influence
    );
    ldnet_delay #(1 + POINT_BITS, LIGHT_CLOCKS - NEED_CLOCKS)
        need_delay (clk, 1'b0, {point_begins, point}, {needed, needed_point});
    ldnet_guard_need point_need (
        clk, needed, needed_point, first_patch[PATCH_BITS-1:0], first_place[PLACE_BITS-1:0],
        first_point[GUARD_SHADE_ADDRESS-1:0], trigger, aim, hold, continues,
        counts, counts && checks && !again, counts && state == NEXT_SWEEP,
        load_needs, load_highlights, load_address, load_word, find, corner, across, peak, light,
        checks && holding && (&hold ? !is_short : !settled), asks, low, raised, dimmed, too_bright
    );
    ldnet_delay #(1, LIGHT_CLOCKS + 1) check_delay (clk, !scanning, point_begins, checks);

    reg [31:0] late_light, late_raised, late_dimmed, seen, target, gap;
    reg [32:0] dividend;
    reg [DUTY_BITS:0] moved;
    reg asked, under_low, under_target, overflows;
    wire [31:0] best = `WIDE(best_column), more = holding ? LAST_TAP_COLUMN : 0, last_moved = best + more;
    wire [READ_CLOCKS:0] step;
    wire [DUTY_BITS-1:0] limit = lowering ? least : upper, nudged_duty;
    wire [LED_BITS-1:0] nudged_channel;
    wire all_are_on;
    ldnet_divide #(16, 16) divide (clk, reset, searched, dividend[31:0], influence, divided, change);
    ldnet_each_led #(READ_CLOCKS + 1) to_full (clk, reset, all_on, each_led, step, all_are_on);
`ifdef LDNET_FILTER
    ldnet_guard_nudge nudge (
        clk, reset, state == SHORT, lowering, gap, duty, limit, channel, searching, tap_influence, may_move,
        searched && holding, repeats, applying, nudges, nudged_channel, nudged_duty, nudged
    );
`else
    assign {repeats, applying, nudges, nudged_channel, nudged_duty, nudged} = 0;
    wire unused_filter = &{searching, tap_influence, may_move};
`endif

    assign led = moving ? best_led : state == ALL_ON ? each_led : tap_led;
    assign is_short = !settled && (whole || !spent) && (again ? under_target : asked && (under_low || too_bright));

    always @(posedge clk) begin
        {late_light, late_raised, late_dimmed, asked} <= {light, raised, dimmed, asks};
        under_low <= light[31] || light < low;
        under_target <= light[31] || light < target;
        if (checks) seen <= late_light;
        if (checks && !again) {lowering, target} <= {too_bright, too_bright ? late_dimmed : late_raised};
        gap <= lowering ? seen - target : target - seen;
        dividend <= gap + GUARD_SPARE;
        overflows <= dividend[32:16] >= {1'b0, influence};
        movable <= duty != limit;
        moved <= duty + change;
        write_channel <= state == NUDGING ? nudged_channel : channel;

        spent <= budget == 0;
        affords_row <= `WIDE(budget) >= COST;
        counts <= state != IDLE && sweep == 0;
        last_point <= x == LAST_X[POINT_BITS-1:0];
        down <= y != 0 && `WIDE(y) != POINT_ROWS - 1;
        pause <= state == SWEEP || state == ROW ? pause + 1'b1 : 0;
        {go, write, all_on, done} <= 0;

        case (state)
            IDLE: if (start) {state, sweep} <= {SWEEP, first_sweep};
            SWEEP: begin
                {y, first_place, first_patch, nudged_any} <= 0;
                if (&pause && !revisits) budget <= allowed;
                first_down <= in_store(POINT_ROWS * GUARD_TAP_ROWS);
                first_across <= in_store(POINT_COLUMNS * GUARD_TAP_COLUMNS);
                first_point <= in_store(POINTS);
                if (&pause) state <= ROW;
            end
            ROW: begin
                {x, from, again, settled, nudged_row} <= 0;
                {operation, to, columns_left} <= {SUM, {2{LAST_COLUMN[POINT_BITS-1:0]}}};
                if (&pause && revisits && !(unsettled[0] && affords_row)) state <= NEXT_ROW;
                else if (&pause) begin
                    {go, state} <= {1'b1, SUMMING};
                    if (revisits) budget <= budget - COST[GUARD_SWEEPS_BUDGET-1:0];
                end
            end
            SUMMING: if (summed) begin
                columns_left <= columns_left - 1'b1;
                {operation, from, to} <= {LIGHT, x, LAST_X[POINT_BITS-1:0]};
                if (columns_left == 0) {go, scanning, state} <= {2'b11, SCANNING};
            end
            SCANNING: if (checks) begin
                {again, settled} <= 0;
                scanning <= !is_short && !last_point;
                if (is_short) state <= SHORT;
                else if (last_point) state <= NEXT_ROW;
                else x <= x + 1'b1;
            end
            SHORT: begin
                {operation, from, to} <= {SEARCH, {POINT_BITS{1'b0}}, LAST_TAP_ROW[POINT_BITS-1:0]};
                budget <= budget - 1'b1;
                go <= !spent;
                {nudged_row, nudged_any} <= 2'b11;
                state <= spent ? STUCK : holding ? NUDGING : SEARCHING;
            end
            SEARCHING: if (searched) {moving, state} <= {found, found ? DIVIDING : whole ? STUCK : RESUME};
            DIVIDING: if (divided) state <= MOVE;
            MOVE: {again, state} <= {overflows || moved > {1'b0, upper}, STORE};
            STORE: {write, write_duty, moving, state} <= {1'b1, again ? upper : moved[DUTY_BITS-1:0], 1'b0, RESUME};
            NUDGING: begin
                {go, write, write_duty} <= {repeats, nudges, nudged_duty};
                if (nudged) state <= RESUME;
            end
            RESUME: begin  // a cluster can reach into any column
                operation <= SUM;
                from <= CLUSTERS ? 0 : best[POINT_BITS-1:0];
                to <= CLUSTERS ? LAST_COLUMN[POINT_BITS-1:0] : last_moved[POINT_BITS-1:0];
                columns_left <= CLUSTERS ? LAST_COLUMN[POINT_BITS-1:0] : more[POINT_BITS-1:0];
                settled <= holding;
                if (!again && !holding) x <= x + 1'b1;
                {go, state} <= again || holding || !last_point ? {1'b1, SUMMING} : {1'b0, NEXT_ROW};
            end
            NEXT_ROW: begin
                y <= y + 1'b1;
                unsettled <= {nudged_row, unsettled[POINT_ROWS-1:1]};
                first_down <= first_down + GUARD_TAP_ROWS;
                first_point <= first_point + POINT_COLUMNS;
                first_place <= first_place + POINT_COLUMNS;
                if (y != 0) first_patch <= first_patch + LAST_X;
                state <= `WIDE(y) == POINT_ROWS - 1 ? NEXT_SWEEP : ROW;
            end
            NEXT_SWEEP: begin
                if (!(revisits && nudged_any)) sweep <= sweep + 1'b1;
                {done, state} <= {last_sweep, last_sweep ? IDLE : SWEEP};
            end
            STUCK: {all_on, state} <= {1'b1, ALL_ON};
            default: begin
                {write, write_duty} <= {step[READ_CLOCKS], upper};
                if (all_are_on) {done, state} <= {1'b1, IDLE};
            end
        endcase
        if (reset) {state, scanning, moving, go, write, all_on, done} <= 0;
    end
    wire unused = &{first_across, last_moved, step};
endmodule
