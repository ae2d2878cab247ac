#include "codecs/light/model.h"

bool hc_light_code_portable(hc_coder coder, hc_light_bases bases) { return code_bases(coder, bases); }
