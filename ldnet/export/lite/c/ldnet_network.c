/* The network, for a processor without an NPU. It computes what npu.onnx does. */
#include "ldnet_private.h"

typedef int8_t zone_values[LDNET_INPUTS];

static int8_t neuron(const ldnet_layer *layer, zone_values *source, int row, int column, int output) {
    const int8_t *weights = layer->weights + output * layer->size * layer->size * layer->inputs;
    int32_t sum = layer->bias[output];
    int reach = layer->size / 2, shift = layer->shifts[output];
    for (int y = row - reach; y <= row + reach; y++)
        for (int x = column - reach; x <= column + reach; x++, weights += layer->inputs)
            if (y >= 0 && y < LDNET_ROWS && x >= 0 && x < LDNET_COLUMNS)
                for (int input = 0; input < layer->inputs; input++)
                    sum += weights[input] * source[y * LDNET_COLUMNS + x][input];
    sum = (sum + (1 << (shift - 1)) - 1 + (sum >> shift & 1)) >> shift; /* halves round to even */
    return (int8_t)least(most(sum, layer->least), 127);
}

void ldnet_run_network(ldnet_state *state) {
    for (int zone = 0; zone < LDNET_LEDS; zone++)
        for (int input = 0; input < LDNET_INPUTS; input++) state->planes[0][zone][input] = state->inputs[input][zone];
    for (int layer = 0; layer < LDNET_LAYERS; layer++)
        for (int zone = 0; zone < LDNET_LEDS; zone++)
            for (int output = 0; output < ldnet_layers[layer].outputs; output++)
                state->planes[(layer + 1) % 2][zone][output] = neuron(
                    &ldnet_layers[layer], state->planes[layer % 2], zone / LDNET_COLUMNS, zone % LDNET_COLUMNS, output);
    for (int zone = 0; zone < LDNET_LEDS; zone++) state->steps[zone] = state->planes[LDNET_LAYERS % 2][zone][0];
}
