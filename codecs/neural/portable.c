#include "codecs/neural/kernel.h"

const hc_neural_kernel hc_neural_portable = {create, release, prime, code_round, pass, train};
