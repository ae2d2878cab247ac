#include "base/cpu.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

hc_cpu hc_cpu_detect(void) {
    const char *wanted = getenv("HECATE_CPU");
    if (wanted && strcmp(wanted, "scalar") == 0) return HC_CPU_PORTABLE;
#if HC_HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return HC_CPU_AVX2;
#endif
    return HC_CPU_PORTABLE;
}

unsigned hc_cpu_count(void) {
    cpu_set_t allowed;
    long count =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (unsigned)count : 1;
}
