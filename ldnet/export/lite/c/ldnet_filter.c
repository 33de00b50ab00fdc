/* The temporal filter: LEDs fall over a few frames, and a clipped highlight that stays keeps its light. */
#include "ldnet_private.h"

/* The least change of the LEDs that gives a point what it lacks, which may be negative. */
static void nudge(ldnet_state *state, const ldnet_store *store, int y, int x, int64_t lack) {
    const int32_t *limits = lack > 0 ? ldnet_upper : ldnet_lower;
    int64_t norm = LDNET_LEAST_NORM, rate = 0;
    for (int moving = 0; moving < 2; moving++) {
        for (int i = 0; i < store->tap_rows; i++)
            for (int j = 0; j < store->tap_columns; j++) {
                int channel = ldnet_channels[tap_led(store, y, x, i, j)];
                int64_t influence = ldnet_influence(store, y, x, i, j), duty = state->duties[channel];
                if (influence <= LDNET_WEAKEST || duty == limits[channel]) continue;
                int64_t change = influence * rate >> LDNET_RATE_BITS;
                norm += influence * influence;
                duty = lack > 0 ? least(duty + change, limits[channel]) : most(duty - change, limits[channel]);
                state->duties[channel] = (int32_t)duty;
            }
        rate = least((most(lack, -lack) << LDNET_RATE_BITS) / norm, LDNET_MOST_RATE);
    }
    ldnet_sum_down(state, store, y);
}

static void hold_point(ldnet_state *state, const ldnet_store *store, int y, int x, int sweep, int32_t *budget) {
    int point = y * LDNET_POINT_COLUMNS + x, peak = state->peaks[point], old = state->old_peaks[point];
    int change = (peak >> LDNET_AGE_BITS) - (old >> LDNET_AGE_BITS), changed = most(change, -change) > LDNET_SAME;
    if (!ldnet_highlights[peak] || changed) state->anchors[point] = 0;
    state->stirred = changed || (state->stirred && ldnet_highlights[peak]);
    int age = !state->continues ? LDNET_SETTLED : state->stirred ? 0 : (int)least((old & LDNET_SETTLED) + 1, LDNET_SETTLED);
    int is_last = sweep == LDNET_HOLD_SWEEPS - 1;
    if (is_last && !state->anchors[point]) state->old_peaks[point] = (uint8_t)((peak & ~LDNET_SETTLED) | age);
    int64_t need = ldnet_need(state, point) * unit_at(store, point), full = ldnet_highlights[peak] * unit_at(store, point);
    if (!need) return;

    int64_t light = ldnet_light_at(state, store, x), anchor = (int64_t)state->anchors[point] << LDNET_ANCHOR_SHIFT;
    int64_t low = most(least(anchor, full), need), high = anchor + (anchor >> 5) + (2L << LDNET_ANCHOR_SHIFT);
    int too_bright = anchor > 0 && least(light, full) > high;
    if (sweep == 0 && anchor > 0) state->anchors[point] += too_bright ? 1 : light < least(anchor, full) ? -1 : 0;
    if (*budget && (too_bright || light < low)) {
        --*budget;
        nudge(state, store, y, x, (too_bright ? high - (high >> 8) : low + (low >> 8)) - light);
        light = ldnet_light_at(state, store, x);
    }
    if (is_last && anchor == 0 && full > 0 && age == LDNET_SETTLED) {
        int64_t seen = most(least(light, full), 0);
        state->anchors[point] = (uint16_t)(most(seen - (seen >> 6), need) >> LDNET_ANCHOR_SHIFT);
    }
}

void ldnet_filter(ldnet_state *state) {
    for (int led = 0; led < LDNET_LEDS; led++) {
        int64_t excess = most(state->before[led] - state->duties[led], 0);
        state->duties[led] += (int32_t)least(excess * 7 >> 3, most(excess >> 1, state->duties[led] >> 3));
    }
    for (int sweep = 0; sweep < LDNET_HOLD_SWEEPS; sweep++) {
        int32_t budget = LDNET_NUDGES >> sweep / 2;
        state->stirred = 0;
        for (int y = 0; y < LDNET_POINT_ROWS; y++) {
            ldnet_sum_down(state, &ldnet_stores[0], y);
            for (int x = 0; x < LDNET_POINT_COLUMNS; x++) hold_point(state, &ldnet_stores[0], y, x, sweep, &budget);
        }
    }
    ldnet_guard(state, 1);
    state->continues = 1;
    for (int led = 0; led < LDNET_LEDS; led++) state->before[led] = state->duties[led];
}
