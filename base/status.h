/* Filling in an hc_error. */
#ifndef BASE_STATUS_H
#define BASE_STATUS_H

#include "hecate.h"

/* Returns from the calling function if `call` fails. For functions with nothing to release. */
#define HC_TRY(call)                                                                                                   \
    do {                                                                                                               \
        hc_status tried_ = (call);                                                                                     \
        if (tried_ != HC_OK) return tried_;                                                                            \
    } while (0)

void hc_error_set(hc_error *error, hc_status status, const char *format, ...) __attribute__((format(printf, 3, 4)));
void hc_error_set_system(hc_error *error, int code, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Puts "<text>: " before the message. */
void hc_error_prefix(hc_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "; <text>" after the message. */
void hc_error_advise(hc_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Passes on a failure that was kept in another hc_error. */
static inline hc_status hc_fail_with(hc_error *error, const hc_error *kept) {
    *error = *kept;
    return kept->status;
}

/* These are macros so that compilers and analysers see which status comes back. */
#define hc_fail(error, status, ...) (hc_error_set((error), (status), __VA_ARGS__), (hc_status)(status))
/* Adds the text of the errno value `code` to the message. */
#define hc_fail_system(error, code, ...) (hc_error_set_system((error), (code), __VA_ARGS__), (hc_status)HC_ERR_IO)
#define hc_fail_memory(error) hc_fail((error), HC_ERR_MEMORY, "out of memory; try fewer threads")
#define hc_fail_damaged(error, what) hc_fail((error), HC_ERR_DAMAGED, "damaged %s", (what))
#define hc_fail_verification(error)                                                                                    \
    hc_fail((error), HC_ERR_INTERNAL,                                                                                  \
            "what was encoded does not decode to the input, so nothing was stored; keep the file and report this")

#endif
