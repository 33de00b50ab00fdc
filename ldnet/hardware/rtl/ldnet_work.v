// One frame's work, phase by phase: load the duties, optimise them unless they come from the port, round them to PWM
// codes, and compute the sample points. The phases share the duties and the LSF decoder.
module ldnet_work (
    clk, reset, start, use_port, port_write, port_led, port_code, port_ready, read_cell, read_peak,
    code_write, code_led, code, sample_write, sample_row, sample_column, sample, busy
);
    `include "ldnet_config.vh"
    localparam IDLE = 0, LOAD = 1, COVER = 2, RATIO = 3, FINISH = 4, SAMPLE = 5;

    input clk, reset, start, use_port, port_write;
    input [LED_BITS-1:0] port_led;
    input [PWM_BITS-1:0] port_code;
    input [7:0] read_peak;
    output port_ready, code_write, sample_write, busy;
    output [CELL_BITS-1:0] read_cell;
    output [LED_BITS-1:0] code_led;
    output [PWM_BITS-1:0] code;
    output [POINT_BITS-1:0] sample_row, sample_column;
    output [SAMPLE_WIDTH-1:0] sample;

    reg [2:0] phase;
    reg go, from_port;  // go marks the first clock of a phase
    reg [$clog2(ITERATIONS+2)-1:0] iteration;
    wire swept, covered, pulled, sampled;
    wire iterated = RATIO_PASSES ? pulled : covered;

    assign busy = start || phase != IDLE;
    assign port_ready = !start && phase != LOAD;

    always @(posedge clk) begin
        go <= start || swept || covered || pulled;
        if (start) begin
            from_port <= use_port || ITERATIONS == 0;
            iteration <= 0;
            phase <= LOAD;
        end else if (swept) phase <= phase == FINISH ? SAMPLE : from_port ? FINISH : COVER;
        else if (iterated) begin
            iteration <= iteration + 1;
            phase <= iteration == ITERATIONS - 1 ? FINISH : COVER;
        end else if (covered) phase <= RATIO;
        else if (sampled) phase <= IDLE;
        if (reset) {phase, go} <= 0;
    end

    wire sampling = phase == SAMPLE, pulling = phase == RATIO;
    wire sampler_gathers, cover_gathers, gathered, cover_reads, cover_writes, ratio_writes;
    wire [POINT_BITS-1:0] cover_row, cover_column;
    wire [LSF_MODELS_BITS-1:0] weakest;
    wire [LED_BITS-1:0] gather_led, cover_led, ratio_led;
    wire [DUTY_BITS-1:0] duty, mean, cover_duty, ratio_duty;
    wire [ACCUMULATOR_BITS-1:0] light;
    wire [SHARE_WIDTH-1:0] share;

    ldnet_duties duties (
        .clk(clk), .reset(reset), .load(go && phase == LOAD), .finish(go && phase == FINISH), .done(swept),
        .from_port(from_port), .port_write(port_write && port_ready), .port_led(port_led), .port_code(port_code),
        .read_led(pulling ? ratio_led : cover_reads ? cover_led : gather_led), .read_duty(duty),
        .write(cover_writes || ratio_writes), .write_led(pulling ? ratio_led : cover_led),
        .write_duty(pulling ? ratio_duty : cover_duty),
        .code_write(code_write), .led(code_led), .code(code), .mean(mean)
    );
    ldnet_gather decoder (
        .clk(clk), .reset(reset), .start(sampler_gathers || cover_gathers), .done(gathered),
        .row(sampling ? sample_row : cover_row), .column(sampling ? sample_column : cover_column),
        .weakest(sampling ? {LSF_MODELS_BITS{1'b0}} : weakest),
        .read_led(gather_led), .read_duty(duty), .light(light), .share(share)
    );
    ldnet_sampler sampler (
        .clk(clk), .reset(reset), .start(go && sampling), .done(sampled), .mean(mean),
        .gather(sampler_gathers), .gathered(gathered), .light(light), .share(share),
        .write(sample_write), .row(sample_row), .column(sample_column), .sample(sample)
    );

`ifdef LDNET_SSC
    ldnet_cover optimiser (
        .clk(clk), .reset(reset), .start(go && phase == COVER), .done(covered), .iteration(iteration),
        .read_cell(read_cell), .read_peak(read_peak),
        .gather(cover_gathers), .row(cover_row), .column(cover_column), .weakest(weakest),
        .gathered(gathered), .light(light), .share(share),
        .reading(cover_reads), .led(cover_led), .read_duty(duty), .write(cover_writes), .write_duty(cover_duty)
    );
`else
    assign {covered, read_cell, cover_gathers, cover_row, cover_column, weakest} = 0;
    assign {cover_reads, cover_led, cover_writes, cover_duty} = 0;
`endif

`ifdef LDNET_RATIO
    ldnet_ratio ratio (
        .clk(clk), .reset(reset), .start(go && pulling), .done(pulled),
        .led(ratio_led), .read_duty(duty), .write(ratio_writes), .write_duty(ratio_duty)
    );
`else
    assign {pulled, ratio_led, ratio_writes, ratio_duty} = 0;
`endif
endmodule
