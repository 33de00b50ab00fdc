/* From the network's steps to the LEDs' codes, and the LC's codes under their light. */
#include "ldnet_private.h"

#define PWM_SHIFT (16 - LDNET_PWM_BITS)

static void decode(ldnet_state *state) {
    for (int led = 0; led < LDNET_LEDS; led++) state->duties[led] = ldnet_lower[led];
    for (int led = 0; led < LDNET_LEDS; led++) {
        int channel = ldnet_channels[led];
        int32_t word = ldnet_words[least(most(state->tops[led] + 2 * state->steps[led], 0), 255)];
        state->duties[channel] = (int32_t)least(most(state->duties[channel], word), ldnet_upper[channel]);
    }
}

/* The neighbour ratio, and rounding up to PWM codes. */
static void drive_leds(ldnet_state *state) {
    for (int pass = 0; pass < LDNET_RATIO_PASSES; pass++)
        for (int32_t index = 0; index < LDNET_LINKS; index++) {
            const int32_t *link = ldnet_links + 3 * index; /* pulled, pulling, share in 4096ths */
            state->duties[link[0]] = (int32_t)most(state->duties[link[0]], (state->duties[link[1]] * link[2] + 4095) >> 12);
        }
    for (int led = 0; led < LDNET_LEDS; led++)
        state->codes[led] = (uint16_t)((state->duties[ldnet_channels[led]] + (1 << PWM_SHIFT) - 1) >> PWM_SHIFT);
    for (int led = 0; led < LDNET_LEDS; led++) state->duties[led] = (int32_t)state->codes[led] << PWM_SHIFT;
}

void ldnet_finish_frame(ldnet_state *state) {
    const ldnet_store *store = &ldnet_stores[LDNET_BELIEVED];
    decode(state);
    ldnet_guard(state, 0);
    if (LDNET_TEMPORAL) ldnet_filter(state);
    drive_leds(state);
    for (int y = 0, point = 0; y < LDNET_POINT_ROWS; y++) {
        ldnet_sum_down(state, store, y);
        for (int x = 0; x < LDNET_POINT_COLUMNS; x++, point++)
            state->backlight[point] = (uint32_t)least(
                (most(ldnet_light_at(state, store, x), 0) << LDNET_FINE_BITS) / unit_at(store, point), LDNET_BRIGHTEST);
    }
}

static uint32_t blend(uint32_t first, uint32_t second, uint32_t weight) {
    return (first * (256 - weight) + second * weight + 128) >> 8;
}

/* 256 times the logarithm to base 2. */
static int32_t logarithm(uint32_t value) {
    int exponent = 0;
    for (int step = 16; step; step /= 2)
        if (value >> exponent >> step) exponent += step;
    return 256 * exponent + ldnet_mantissas[((uint64_t)value << 9 >> exponent) - 512];
}

void ldnet_compensate_row(const ldnet_state *state, int y, const ldnet_input *pixels, ldnet_output *drive) {
    const int32_t values = 1L << LDNET_INPUT_BITS;
    for (int x = 0; x < LDNET_WIDTH; x++, pixels += 3, drive += 3) {
        const uint32_t *above = state->backlight + ldnet_row_patches[y] * LDNET_POINT_COLUMNS + ldnet_column_patches[x];
        const uint32_t *below = above + LDNET_POINT_COLUMNS, weight = ldnet_column_weights[x];
        uint32_t light = blend(blend(above[0], above[1], weight), blend(below[0], below[1], weight), ldnet_row_weights[y]);
        int64_t backlight = logarithm(light ? light : 1), asked[3];
        for (int colour = 0; colour < 3; colour++) {
            asked[colour] = ldnet_pixel_logs[colour * values + least(pixels[colour], values - 1)];
            if (LDNET_KEEP_HUE) backlight = most(backlight, asked[colour]);
        }
        for (int colour = 0; colour < 3; colour++) {
            int64_t depth = least(most(backlight - asked[colour], 0), LDNET_DEPTHS - 1);
            drive[colour] = (ldnet_output)ldnet_drives[colour * LDNET_DEPTHS + depth];
        }
    }
}
