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

/* A highlight that comes or goes stirs all that join it to the right and below. Those grow younger, others older. */
static int next_age(ldnet_state *state, int x, int age, int is_highlight, int changed) {
    int joins = state->stirred[(x ? x : LDNET_POINT_COLUMNS) - 1] || state->stirred[x];
    state->stirred[x] = (changed && age) || (is_highlight && (changed || joins));
    if (!is_highlight) return 0;
    if (!state->continues) return LDNET_OLDEST;
    return changed ? 1 : (int)(state->stirred[x] ? most(age - 2, 1) : least(age + 1, LDNET_OLDEST));
}

static void hold_point(ldnet_state *state, const ldnet_store *store, int y, int x, int sweep, int32_t *budget) {
    int point = y * LDNET_POINT_COLUMNS + x, peak = state->peaks[point], old = state->old_peaks[point];
    int change = (peak >> LDNET_AGE_BITS) - (old >> LDNET_AGE_BITS), changed = most(change, -change) > LDNET_SAME;
    int64_t need = ldnet_need(state, point) * unit_at(store, point), full = ldnet_highlights[peak] * unit_at(store, point);
    int64_t kept = changed || !full ? 0 : state->anchors[point], anchor = kept << LDNET_ANCHOR_SHIFT, light = 0;
    if (need) {
        light = ldnet_light_at(state, store, x);
        int64_t low = most(least(anchor, full), need), high = anchor + (anchor >> 5) + (2L << LDNET_ANCHOR_SHIFT);
        int too_bright = anchor > 0 && least(light, full) > high;
        int drift = sweep != LDNET_FIRST ? 0 : too_bright ? 1 : light < least(anchor, full) ? -1 : 0;
        if (anchor) kept = most(kept + drift, need >> LDNET_ANCHOR_SHIFT);
        if (*budget && (too_bright || light < low)) {
            --*budget;
            state->unsettled[y] = 1;
            nudge(state, store, y, x, (too_bright ? high - (high >> 8) : low + (low >> 8)) - light);
            light = ldnet_light_at(state, store, x);
        }
    }
    if (sweep == LDNET_LAST) {
        int age = next_age(state, x, old & LDNET_OLDEST, need && full, changed);
        int64_t seen = most(least(light, full), 0);
        state->old_peaks[point] = (uint8_t)(((anchor ? old : peak) & ~LDNET_OLDEST) | age);
        if (age >= LDNET_SETTLED && !anchor) kept = most(seen - (seen >> 6), need) >> LDNET_ANCHOR_SHIFT;
        if (age <= 1) kept = 0;
    }
    state->anchors[point] = (uint16_t)kept;
}

/* Between the first and the last, a sweep visits only the rows that were nudged. Returns whether it nudged any. */
static int hold_sweep(ldnet_state *state, int sweep, int32_t *budget) {
    int nudged = 0;
    for (int y = 0; y < LDNET_POINT_ROWS; y++) {
        if (sweep == LDNET_AGAIN) {
            if (!state->unsettled[y] || *budget < LDNET_ROW_COST) continue;
            *budget -= LDNET_ROW_COST;
        }
        state->unsettled[y] = 0;
        ldnet_sum_down(state, &ldnet_stores[0], y);
        for (int x = 0; x < LDNET_POINT_COLUMNS; x++) hold_point(state, &ldnet_stores[0], y, x, sweep, budget);
        nudged |= state->unsettled[y];
    }
    return nudged;
}

void ldnet_filter(ldnet_state *state) {
    for (int led = 0; led < LDNET_LEDS; led++) {
        int64_t surplus = most(state->before[led] - state->duties[led], 0);
        state->duties[led] += (int32_t)least(surplus * 7 >> 3, most(surplus >> 1, state->duties[led] >> 3));
    }
    int32_t budget = LDNET_NUDGES, last_budget = LDNET_LAST_NUDGES;
    for (int sweep = LDNET_FIRST; hold_sweep(state, sweep, &budget);) sweep = LDNET_AGAIN;
    for (int x = 0; x < LDNET_POINT_COLUMNS; x++) state->stirred[x] = 0;
    hold_sweep(state, LDNET_LAST, &last_budget);
    ldnet_guard(state, 1);
    state->continues = 1;
    for (int led = 0; led < LDNET_LEDS; led++) state->before[led] = state->duties[led];
}
