// One frame's work, phase by phase. The phases share the duties, the LSF decoder and the search for peaks.
//
// Duties from the port go straight from LOAD to FINISH. Those of SSC or the network pass each phase that is built in.
module ldnet_work (
    clk, reset, start, continues, reserve, use_port, port_write, port_led, port_code, port_ready,
    load, load_address, load_word, read_cell, cell_peak, read_patch, patch_peak, read_zone, zone_counts,
    code_write, code_led, code, sample_write, sample_row, sample_column, sample, busy, done, all_on, capped
);
    `include "ldnet_config.vh"
    localparam LOAD = 0, NETWORK = 1, COVER = 2, FALL = 3, GUARD = 4, RATIO = 5, FINISH = 6, CAP = 7, SAMPLE = 8;
    localparam [31:0] LAST_FINISH = PHASES_DEPTH - 2;

    input clk, reset, start, continues, reserve, use_port, port_write;
    input [LED_BITS-1:0] port_led;
    input [PWM_BITS-1:0] port_code;
    input [LOADS-1:0] load;
    input [15:0] load_address;
    input [31:0] load_word;
    input [7:0] cell_peak, patch_peak;
    input [COUNTS*COUNT_BITS-1:0] zone_counts;
    output port_ready, code_write, sample_write, done;
    output reg busy;
    output all_on, capped;  // pulses: the guard gave up; the cap took light away
    output [CELL_BITS-1:0] read_cell;
    output [PATCH_BITS-1:0] read_patch;
    output [LED_BITS-1:0] read_zone, code_led;
    output [PWM_BITS-1:0] code;
    output [POINT_BITS-1:0] sample_row, sample_column;
    output [SAMPLE_WIDTH-1:0] sample;

    // The table `phases` lists them in their order, each with a number: SSC's iteration, or the guard's first sweep.
    reg [PHASES_ADDRESS-1:0] place;
    reg [SAMPLE:0] phase, go;  // go marks the first clock of a phase
    reg from_port, reserving, moves;
    wire [SAMPLE:0] ended, writes;
    wire [3:0] listed;
    wire [PHASES_NUMBER-1:0] number;
    wire fetched, over;
    wire [SAMPLE:0] next = 1 << listed;
    ldnet_rom #({TABLES, "phases.hex"}, PHASES_DEPTH, PHASES_BITS) phases (clk, place, {listed, number});
    ldnet_delay #(1, 3) fetch (clk, reset, start || moves, fetched);

    assign {done, capped} = {ended[SAMPLE], ended[CAP] && over};
    reg loading;
    assign port_ready = !start && !loading;

    always @(posedge clk) begin
        moves <= |ended[CAP:LOAD];
        go <= fetched ? next : 0;
        if (fetched) phase <= next;
        if (moves) place <= phase[LOAD] && from_port ? LAST_FINISH[PHASES_ADDRESS-1:0] : place + 1'b1;
        if (ended[LOAD]) loading <= 0;
        if (done) busy <= 0;
        if (start) {from_port, reserving, place} <= {use_port, reserve, {PHASES_ADDRESS{1'b0}}};
        if (start) {busy, loading} <= 2'b11;
        if (reset) {busy, loading, go, moves} <= 0;
    end

    wire [LED_BITS-1:0] leds [LOAD:SAMPLE];
    wire [DUTY_BITS-1:0] new_duties [LOAD:SAMPLE];
    wire [LED_BITS-1:0] channel, gather_led, other_led, cover_channel, guard_channel;
    wire [DUTY_BITS-1:0] duty, other_duty, least, upper, mean;
    wire [DUTY_BITS+LED_BITS-1:0] sum;
    reg [LED_BITS-1:0] led;
    reg [DUTY_BITS-1:0] new_duty;
    integer n;

    always @* begin
        {led, new_duty} = 0;
        for (n = LOAD; n <= SAMPLE; n = n + 1)
            {led, new_duty} = {led, new_duty} | (phase[n] ? {leds[n], new_duties[n]} : 0);
    end

    ldnet_duties duties (
        clk, reserving, led, duty, channel, least, upper, other_led, other_duty,
        |writes, phase[COVER] ? cover_channel : phase[GUARD] ? guard_channel : channel, new_duty
    );

    wire loads;
    ldnet_load loader (
        clk, reset, go[LOAD], from_port, port_write && port_ready, port_led, port_code,
        leds[LOAD], least, upper, loads, new_duties[LOAD], ended[LOAD]
    );
    ldnet_finish finisher (
        clk, reset, go[FINISH], code_led, duty, code_write, new_duties[FINISH], code, sum, mean, ended[FINISH]
    );
    assign writes[LOAD] = loads && channel == leds[LOAD];  // a cluster follows its first working LED
    assign {leds[FINISH], writes[FINISH]} = {code_led, code_write};

    wire sampler_gathers, cover_gathers, gathered;
    wire [ROW_TAPS_ADDRESS-1:0] sampler_row, cover_row;
    wire [COLUMN_TAPS_ADDRESS-1:0] sampler_column, cover_column;
    wire [LSF_MODELS_BITS-1:0] weakest;
    wire [ACCUMULATOR_BITS-1:0] light;
    wire [SHARE_WIDTH-1:0] share;
    ldnet_gather decoder (
        clk, reset, sampler_gathers || cover_gathers, phase[COVER] ? cover_row : sampler_row,
        phase[COVER] ? cover_column : sampler_column, phase[COVER] ? weakest : {LSF_MODELS_BITS{1'b0}},
        {gather_led, other_led}, {duty, other_duty}, gathered, light, share
    );
    ldnet_sampler sampler (
        clk, reset, go[SAMPLE], mean, sampler_gathers, sampler_row, sampler_column, gathered && phase[SAMPLE],
        light, share, sample_write, sample_row, sample_column, sample, ended[SAMPLE]
    );
    assign {leds[SAMPLE], writes[SAMPLE], new_duties[SAMPLE]} = {gather_led, {DUTY_BITS + 1{1'b0}}};

`ifdef LDNET_SSC
    wire cover_reads;
    wire [LED_BITS-1:0] cover_led;
    ldnet_cover optimiser (
        clk, reset, go[COVER], number[SCHEDULE_ADDRESS-1:0], read_cell, cell_peak, cover_gathers,
        cover_row, cover_column, weakest,
        gathered, light, share, cover_reads, cover_led, duty, upper,
        writes[COVER], cover_channel, new_duties[COVER], ended[COVER]
    );
    assign leds[COVER] = cover_reads ? cover_led : gather_led;
`else
    assign {read_cell, cover_gathers, cover_row, cover_column, weakest, cover_channel} = 0;
    assign {leds[COVER], writes[COVER], new_duties[COVER], ended[COVER]} = 0;
`endif

    wire network_finds, found;
    wire [PATCH_BITS-1:0] network_corner;
    wire [POINT_BITS-1:0] network_down, network_across;
    wire [7:0] peak;
`ifdef LDNET_NETWORK
    ldnet_network network (
        clk, reset, go[NETWORK], load[LOAD_WEIGHTS_0 +: 4], load[LOAD_BIASES_0 +: 2], load[LOAD_CONDITIONS],
        load_address, load_word, network_finds, network_corner, network_down, network_across,
        found && phase[NETWORK], peak, read_zone, zone_counts,
        leds[NETWORK], duty, upper, writes[NETWORK], new_duties[NETWORK], ended[NETWORK]
    );
`else
    assign {network_finds, network_corner, network_down, network_across, read_zone} = 0;
    assign {leds[NETWORK], writes[NETWORK], new_duties[NETWORK], ended[NETWORK]} = 0;
`endif

`ifdef LDNET_FILTER
    ldnet_fall fall (
        clk, reset, go[FALL], number[0], continues, leds[FALL], duty, channel, writes[FALL],
        new_duties[FALL], ended[FALL]
    );
`else
    assign {leds[FALL], writes[FALL], new_duties[FALL], ended[FALL]} = 0;
`endif

`ifdef LDNET_GUARD
    wire guard_finds, guard_down, guard_across;
    wire [PATCH_BITS-1:0] guard_corner;
    wire [POINT_BITS-1:0] down = phase[NETWORK] ? network_down : `WIDE(guard_down);
    wire [POINT_BITS-1:0] across = phase[NETWORK] ? network_across : `WIDE(guard_across);
    ldnet_peak peaks (
        clk, reset, network_finds || guard_finds, phase[NETWORK] ? network_corner : guard_corner, down, across,
        read_patch, patch_peak, found, peak
    );
    ldnet_guard guard (
        clk, reset, go[GUARD], number[GUARD_SWEEPS_ADDRESS-1:0], continues, load[LOAD_NEEDS], load[LOAD_HIGHLIGHTS],
        load_address[8:0], load_word[23:0], guard_finds, guard_corner, guard_down, guard_across, peak,
        leds[GUARD], duty, channel, least, upper, writes[GUARD], guard_channel, new_duties[GUARD], all_on, ended[GUARD]
    );
`else
    assign {read_patch, found, peak, guard_channel, all_on} = 0;
    assign {leds[GUARD], writes[GUARD], new_duties[GUARD], ended[GUARD]} = 0;
`endif

`ifdef LDNET_RATIO
    ldnet_ratio ratio (clk, reset, go[RATIO], leds[RATIO], duty, writes[RATIO], new_duties[RATIO], ended[RATIO]);
`else
    assign {leds[RATIO], writes[RATIO], new_duties[RATIO], ended[RATIO]} = 0;
`endif

`ifdef LDNET_CAP
    ldnet_cap cap (
        clk, reset, go[CAP], reserving, sum, leds[CAP], duty, channel, least, writes[CAP],
        new_duties[CAP], over, ended[CAP]
    );
`else
    assign {over, leds[CAP], writes[CAP], new_duties[CAP], ended[CAP]} = 0;
`endif

    // What a design without some phase leaves unread.
    wire unused = &{
        go, continues, number, sum, load, load_address, load_word, cell_peak, patch_peak, zone_counts, found, peak,
        network_finds, network_corner, network_down, network_across
    };
endmodule
