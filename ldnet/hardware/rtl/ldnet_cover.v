// One iteration of Sorted Sector Covering (Schmidt 2022, 3.5.1.2 and 5.4). Each cell in the pixel order finds the
// light that it lacks, and raises its LEDs in turn: to full, or by lack / gain where that is enough.
module ldnet_cover (
    clk, reset, start, iteration, read_cell, read_peak, gather, row, column, weakest, gathered, light, share,
    reading, led, read_duty, write, write_duty, done
);
    `include "ldnet_config.vh"
    localparam IDLE = 0, FETCH = 1, GATHER = 2, WANT = 3, LACK = 4, NEXT = 5, READ = 6, WAIT = 7, ROOM = 8, RAISE = 9;
    localparam DIVIDE = 10, STORE = 11;

    input clk, reset, start, gathered;
    input [$clog2(SCHEDULE_DEPTH)-1:0] iteration;
    input [7:0] read_peak;
    input [ACCUMULATOR_BITS-1:0] light;
    input [SHARE_WIDTH-1:0] share;
    input [DUTY_BITS-1:0] read_duty;
    output [CELL_BITS-1:0] read_cell;
    output gather, reading, write;
    output [POINT_BITS-1:0] row, column;
    output [PIXEL_ORDER_WEAKEST-1:0] weakest;
    output [RAISABLE_CHANNEL-1:0] led;
    output [DUTY_BITS-1:0] write_duty;
    output reg done;

    reg [3:0] state;
    reg [CELL_BITS-1:0] visit;
    reg [$clog2(RAISABLE_DEPTH+1)-1:0] entry, next_first;
    wire [PIXEL_ORDER_ROW-1:0] cell_row;
    wire [PIXEL_ORDER_COLUMN-1:0] cell_column;
    wire [PIXEL_ORDER_COUNT-1:0] count;
    wire [RAISABLE_GAIN-1:0] gain;
    wire [TARGET_BITS-1:0] target;
    wire [SCHEDULE_BITS-1:0] threshold;
    ldnet_rom #({TABLES, "pixel_order.hex"}, PIXEL_ORDER_DEPTH, PIXEL_ORDER_BITS)
        pixel_order (clk, visit, {cell_row, cell_column, weakest, count});
    ldnet_rom #({TABLES, "raisable.hex"}, RAISABLE_DEPTH, RAISABLE_BITS) raisable (clk, entry, {led, gain});
    ldnet_rom #({TABLES, "target.hex"}, 256, TARGET_BITS) targets (clk, read_peak, target);
    ldnet_rom #({TABLES, "schedule.hex"}, SCHEDULE_DEPTH, SCHEDULE_BITS) schedule (clk, iteration, threshold);

    reg signed [ACCUMULATOR_BITS-1:0] lack, room;
    reg [RAISABLE_GAIN+DUTY_BITS-1:0] divisor;
    reg [DUTY_BITS-1:0] duty, quotient;
    reg [4:0] digits;
    wire [DUTY_BITS-1:0] headroom = UPPER - read_duty;
    wire to_full = room <= lack;
    wire fits = divisor < $unsigned(lack);  // strictly, so that quotient + 1 is lack / gain rounded up
    wire covered = lack <= 0 || entry == next_first;
    wire last = visit == PIXEL_ORDER_DEPTH - 1;

    assign read_cell = cell_row * CELL_COLUMNS + cell_column;
    assign row = SAMPLE_ROWS + cell_row;
    assign column = SAMPLE_COLUMNS + cell_column;
    assign gather = state == GATHER;
    assign reading = state == READ;
    assign write = state == RAISE && to_full || state == STORE;
    assign write_duty = state == STORE ? duty + quotient + 1 : UPPER;

    always @(posedge clk) begin
        done <= state == NEXT && covered && last;
        case (state)
            IDLE: begin
                {visit, next_first} <= 0;
                if (start) state <= FETCH;
            end
            WANT: if (gathered) begin
                lack <= target * share;
                state <= LACK;
            end
            LACK: begin
                lack <= lack - threshold - light;
                entry <= next_first;
                next_first <= next_first + count;
                state <= NEXT;
            end
            NEXT: if (covered) begin
                visit <= visit + 1;
                state <= last ? IDLE : FETCH;
            end else state <= READ;
            ROOM: begin
                duty <= read_duty;
                room <= headroom * gain;
                state <= RAISE;
            end
            RAISE: if (to_full) begin
                lack <= lack - room;
                entry <= entry + 1;
                state <= NEXT;
            end else begin
                divisor <= gain << DUTY_BITS - 1;
                digits <= DUTY_BITS;
                state <= DIVIDE;
            end
            DIVIDE: begin
                if (fits) lack <= lack - divisor;
                quotient <= {quotient, fits};
                divisor <= divisor >> 1;
                digits <= digits - 1;
                if (digits == 1) state <= STORE;
            end
            STORE: begin
                lack <= 0;
                state <= NEXT;
            end
            default: state <= state + 1;  // FETCH, GATHER, READ and WAIT wait for a memory
        endcase
        if (reset) {state, done} <= 0;
    end
endmodule
