#define HC_LANES_AVX2
#include "base/cpu.h"

#if HC_HAVE_AVX2
#include "codecs/neural/kernel.h"

const hc_neural_kernel hc_neural_avx2 = {create, release, prime, code_round, pass, train};
#endif
