/* Which kernels to run. Each AVX2 kernel has a portable twin that gives the same bytes. */
#ifndef BASE_CPU_H
#define BASE_CPU_H

typedef enum { HC_CPU_PORTABLE = 0, HC_CPU_AVX2 } hc_cpu;

#if defined(__x86_64__)
#define HC_HAVE_AVX2 1
/* Marks a function that may only be called for HC_CPU_AVX2. */
#define HC_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#else
#define HC_HAVE_AVX2 0
#endif

/* The best this machine has, unless HECATE_CPU=scalar. */
hc_cpu hc_cpu_detect(void);

/* The cores this process may use, by its affinity and its cgroups' quotas. */
unsigned hc_cpu_count(void);

/* The tightest quota of any cgroup that a process is in or under, in cores rounded up, or UINT_MAX. `membership` is the
 * text of /proc/self/cgroup, which is cut up, and `root` is where cgroups of either version are mounted. */
unsigned hc_cpu_quota(char *membership, const char *root);

#endif
