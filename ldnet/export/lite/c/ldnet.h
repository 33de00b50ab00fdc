/* ldnet_lite in C99: integers only, no allocation, and no library but <string.h>.
 *
 * For each frame:
 *     ldnet_begin_frame, ldnet_add_row for every row, ldnet_make_inputs,
 *     ldnet_run_network or else npu.onnx, from `inputs` to `steps`,
 *     ldnet_finish_frame, then send `codes` to the LEDs, and ldnet_compensate_row for every row.
 *
 * A right shift of a negative number must round down, as it does with every common compiler.
 */
#ifndef LDNET_H
#define LDNET_H

#include <stdint.h>

#include "ldnet_config.h"

#ifdef __cplusplus
extern "C" {
#endif

#define LDNET_LEDS (LDNET_ROWS * LDNET_COLUMNS)
#define LDNET_POINTS (LDNET_POINT_ROWS * LDNET_POINT_COLUMNS)

/* All that changes. It is large, so keep it static. Arrays are row-major. */
typedef struct {
    int8_t inputs[LDNET_INPUTS][LDNET_LEDS]; /* the network's input */
    int8_t steps[LDNET_LEDS];                /* its output */
    uint16_t codes[LDNET_LEDS];              /* each LED's PWM value, of LDNET_PWM_BITS */

    /* The rest is private. */
    uint8_t peaks[LDNET_POINTS], old_peaks[LDNET_POINTS], tops[LDNET_LEDS];
    int32_t counts[LDNET_LEDS][LDNET_COUNTS];
    int8_t planes[2][LDNET_LEDS][LDNET_INPUTS];
    int32_t duties[LDNET_LEDS], before[LDNET_LEDS];
    int32_t sums[LDNET_COLUMNS * LDNET_MOST_TERMS];
    int32_t excess; /* with LDNET_FOLLOW_BITS further bits */
    uint16_t anchors[LDNET_POINTS];
    uint32_t backlight[LDNET_POINTS];
    uint8_t unsettled[LDNET_POINT_ROWS], stirred[LDNET_POINT_COLUMNS], continues;
} ldnet_state;

/* Before the first frame, and to forget the frames so far. */
void ldnet_reset(ldnet_state *state);

void ldnet_begin_frame(ldnet_state *state);
/* `pixels` are LDNET_WIDTH times red, green and blue, of LDNET_INPUT_BITS. Rows may come in any order. */
void ldnet_add_row(ldnet_state *state, int y, const ldnet_input *pixels);
void ldnet_make_inputs(ldnet_state *state);
void ldnet_run_network(ldnet_state *state);
/* The guard, the temporal filter and the driver's limits. The floor holds whatever `steps` are. */
void ldnet_finish_frame(ldnet_state *state);
/* The LC's codes, of LDNET_OUTPUT_BITS, for one row under the backlight of the last finished frame. */
void ldnet_compensate_row(const ldnet_state *state, int y, const ldnet_input *pixels, ldnet_output *drive);

#ifdef __cplusplus
}
#endif
#endif
