// Local dimming on a stream of pixels (after Schmidt 2022, 5.6), which `ldnet_top` and `ldnet_axi` give their ports.
//
// Its inputs come straight from registers. The picture leaves LATENCY - 1 clocks after it enters. In buffered mode the
// statistics come from a second stream, which runs ahead.
module ldnet_core (
    clk, reset, buffered, marked, timeout, start, waiting, may_start, de, rgb, last, out_rgb,
    ahead_start, ahead_waiting, ahead_may_start, ahead_de, ahead_rgb, ahead_last,
    use_port, submit, port_write, port_led, port_code, port_ready, load, load_address, load_word,
    read_led, code, changed, lit, busy, gathered, overrun, faults
);
    `include "ldnet_config.vh"

    input clk, reset, buffered, marked;  // marked: `last` marks the end of each line
    input [31:0] timeout;
    input start, waiting, de, last, ahead_start, ahead_waiting, ahead_de, ahead_last;
    input [23:0] rgb, ahead_rgb;
    output may_start, ahead_may_start;
    output [3*OUTPUT_BITS-1:0] out_rgb;
    input use_port, submit, port_write;
    input [LED_BITS-1:0] port_led, read_led;
    input [PWM_BITS-1:0] port_code;
    input [LOADS-1:0] load;
    input [15:0] load_address;
    input [31:0] load_word;
    output [PWM_BITS-1:0] code;
    output port_ready, changed, lit, busy, gathered, overrun;
    output [5:0] faults;  // pulses, in the order of the register FAULTS

    reg counted_start, counted_de, counted_last;
    reg [23:0] counted_rgb;
    always @(posedge clk)
        {counted_start, counted_de, counted_last, counted_rgb} <=
            buffered ? {ahead_start, ahead_de, ahead_last, ahead_rgb} : {start, de, last, rgb};

    wire open, whole, broken, ahead_open, ahead_whole, ahead_broken, line_ends, unused_line_ends;
    wire [23:0] sum, ahead_sum;
    wire [X_BITS-1:0] x, unused_x;
    wire [Y_BITS-1:0] y, unused_y;
    ldnet_frame_check shown_frames (
        clk, reset, start, de, rgb, marked, last, unused_x, unused_y, unused_line_ends, open, whole, broken, sum
    );
    ldnet_frame_check counted_frames (
        clk, reset, counted_start, counted_de, counted_rgb, marked, counted_last, x, y, line_ends,
        ahead_open, ahead_whole, ahead_broken, ahead_sum
    );

    wire from_port = use_port || PORT_ONLY;
    wire launch, working, done, continues, bank, front;
    assign busy = launch || working;
    ldnet_control control (
        clk, reset, buffered, from_port, submit, timeout, start, waiting, may_start, open, whole, broken, sum,
        counted_start, ahead_waiting, ahead_may_start, ahead_open, ahead_whole, ahead_broken, ahead_sum,
        launch, busy, done, continues, gathered, bank, front, lit, changed, overrun, faults[3:0]
    );

    wire [CELL_BITS-1:0] read_cell;
    wire [PATCH_BITS-1:0] read_patch;
    wire [LED_BITS-1:0] read_zone;
    wire [7:0] cell_peak, patch_peak;
    wire [COUNTS*COUNT_BITS-1:0] zone_counts;
`ifdef LDNET_STATISTICS
    ldnet_statistics statistics (
        clk, counted_start, bank, counted_de && ahead_open, counted_rgb, x, y, line_ends,
        read_cell, cell_peak, read_patch, patch_peak, read_zone, zone_counts
    );
`else
    assign {cell_peak, patch_peak, zone_counts} = 0;
    wire unused = &{bank, x, y, line_ends, read_cell, read_patch, read_zone};
`endif

    wire code_write, sample_write;
    wire [LED_BITS-1:0] code_led;
    wire [PWM_BITS-1:0] new_code;
    wire [POINT_BITS-1:0] sample_row, sample_column;
    wire [SAMPLE_WIDTH-1:0] sample, light;
    ldnet_work work (
        clk, reset, launch, continues, !buffered, from_port, port_write, port_led, port_code, port_ready,
        load, load_address, load_word, read_cell, cell_peak, read_patch, patch_peak, read_zone, zone_counts,
        code_write, code_led, new_code, sample_write, sample_row, sample_column, sample,
        working, done, faults[4], faults[5]
    );
    ldnet_codes codes (clk, front, lit, code_write, code_led, new_code, read_led, code);
    ldnet_backlight backlight (clk, start, front, sample_write, sample_row, sample_column, sample, de, light);

    reg [SAMPLE_WIDTH-1:0] believed;
    always @(posedge clk) believed <= lit ? light : BRIGHT_LIGHT;
    ldnet_compensator compensator (clk, rgb, believed, out_rgb);
endmodule
