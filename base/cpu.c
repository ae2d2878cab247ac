#include "base/cpu.h"

#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#include "base/files.h"

hc_cpu hc_cpu_detect(void) {
    const char *wanted = getenv("HECATE_CPU");
    if (wanted && strcmp(wanted, "scalar") == 0) return HC_CPU_PORTABLE;
#if HC_HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return HC_CPU_AVX2;
#endif
    return HC_CPU_PORTABLE;
}

/* Up to two numbers. What is missing, negative or "max" counts as 0. */
static void read_numbers(const char *folder, const char *name, long long numbers[2]) {
    hc_path path;
    char text[64], *rest;
    if (hc_path_join(&path, folder, name) || hc_read_text(path.text, text, sizeof text)) *text = '\0';
    numbers[0] = strtoll(text, &rest, 10);
    numbers[1] = strtoll(rest, NULL, 10);
}

static uint64_t quota_of(const char *folder, bool unified) {
    long long share[3] = {0}; /* microseconds that it may run, in a period of so many */
    read_numbers(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", share);
    if (!unified && share[0] > 0) read_numbers(folder, "cpu.cfs_period_us", share + 1);
    return share[0] > 0 && share[1] > 0 ? hc_divide_up((uint64_t)share[0], (uint64_t)share[1]) : UINT_MAX;
}

/* In a container the mount's top may be the process's own group, under a path that does not exist there. */
static uint64_t quota_along(const char *root, const char *controllers, const char *group) {
    hc_path path;
    int top = snprintf(path.text, sizeof path.text, "%s/%s", root, controllers);
    if (top < 0 || (size_t)top + strlen(group) >= sizeof path.text) return UINT_MAX;
    if (strcmp(group, "/") != 0) memcpy(path.text + top, group, strlen(group) + 1);
    for (uint64_t least = UINT_MAX;;) {
        least = hc_min(least, quota_of(path.text, !*controllers));
        char *slash = strrchr(path.text + top, '/');
        if (!slash) return least;
        *slash = '\0';
    }
}

static bool controls_cpu(const char *controllers) {
    char list[256];
    (void)snprintf(list, sizeof list, ",%s,", controllers);
    return strstr(list, ",cpu,") != NULL;
}

unsigned hc_cpu_quota(char *membership, const char *root) {
    uint64_t least = UINT_MAX;
    for (char *line; (line = strsep(&membership, "\n"));) {
        (void)strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (!line) continue;
        if (!*controllers || controls_cpu(controllers))
            least = hc_min(least, quota_along(root, *controllers ? "cpu" : "", line));
    }
    return (unsigned)least;
}

unsigned hc_cpu_count(void) {
    cpu_set_t allowed;
    char membership[8192];
    long count =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
    if (count <= 1) return 1;
    if (hc_read_text("/proc/self/cgroup", membership, sizeof membership)) return (unsigned)count;
    return (unsigned)hc_min((uint64_t)count, hc_cpu_quota(membership, "/sys/fs/cgroup"));
}
