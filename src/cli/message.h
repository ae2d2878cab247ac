/* What the program says on standard error. Each message is one line, whatever the names in it hold. */
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include "hecate.h"

#define PRINTS __attribute__((format(printf, 1, 2)))

/* From here on, messages go to the system's log. */
void say_to_log(void);

/* Turns say() off. */
void silence(void);

void say(const char *format, ...) PRINTS;
void say_warning(const char *format, ...) PRINTS;
void say_error(const char *format, ...) PRINTS;
void say_out_of_memory(void);

/* Reports a failure of the library, if `status` is one. Returns whether it was HC_OK. */
bool succeeded(hc_status status, const hc_error *error);

/* Fills in an error as the library would, and returns `status`. */
hc_status fail(hc_error *error, hc_status status, const char *format, ...) __attribute__((format(printf, 3, 4)));
static inline hc_status fail_memory(hc_error *error) {
    (void)fail(error, HC_ERR_MEMORY, "out of memory");
    return HC_ERR_MEMORY;
}

/* calloc() that says so when it fails. */
void *allocate(size_t count, size_t item_size);

/* The line for a sample that was stored or failed. An hc_result_fn; `failures` points to a size_t, or is NULL. */
void say_result(void *failures, const hc_put_result *result);

#endif
