/* Progress and cancellation for work that runs on many threads and takes too long to be waited for in silence. */
#ifndef BASE_METER_H
#define BASE_METER_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/bits.h"

typedef struct {
    /* Runs on the owner's thread alone, whenever that has done some of the work. False stops it all. */
    bool (*report)(void *user);
    void *user;
    pthread_t owner;
    _Atomic uint64_t done;
    atomic_bool stopped;
} hc_meter;

HC_INLINE bool hc_meter_stopped(hc_meter *meter) { return meter && atomic_load(&meter->stopped); }
HC_INLINE void hc_meter_stop(hc_meter *meter) { atomic_store(&meter->stopped, true); }

HC_INLINE void hc_meter_add(hc_meter *meter, uint64_t amount) {
    if (!meter) return;
    atomic_fetch_add(&meter->done, amount);
    if (pthread_equal(meter->owner, pthread_self()) && !meter->report(meter->user)) hc_meter_stop(meter);
}

#endif
