#define HC_LANES_AVX2
#include "codecs/light/model.h"

#if HC_HAVE_AVX2
HC_AVX2 bool hc_light_code_avx2(hc_coder coder, hc_light_bases bases) { return code_bases(coder, bases); }
#endif
