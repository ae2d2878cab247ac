#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append(hc_error *error, const char *text) {
    size_t used = strlen(error->message);
    size_t size = strnlen(text, sizeof error->message - 1 - used);
    memcpy(error->message + used, text, size);
    error->message[used + size] = '\0';
}

/* Formats into `text`, inside a function whose last named parameter is `format`. */
#define FORMAT(text, format)                                                                                           \
    do {                                                                                                               \
        va_list arguments;                                                                                             \
        va_start(arguments, format);                                                                                   \
        (void)vsnprintf((text), HC_MESSAGE_SIZE, (format), arguments);                                                 \
        va_end(arguments);                                                                                             \
    } while (0)

void hc_error_set(hc_error *error, hc_status status, const char *format, ...) {
    FORMAT(error->message, format);
    error->status = status;
    error->system_error = 0;
}

void hc_error_set_system(hc_error *error, int code, const char *format, ...) {
    char reason[128];
    FORMAT(error->message, format);
    append(error, ": ");
    append(error, strerror_r(code, reason, sizeof reason));
    error->status = HC_ERR_IO;
    error->system_error = code;
}

void hc_error_prefix(hc_error *error, const char *format, ...) {
    char rest[HC_MESSAGE_SIZE];
    memcpy(rest, error->message, sizeof rest);
    FORMAT(error->message, format);
    append(error, ": ");
    append(error, rest);
}

void hc_error_advise(hc_error *error, const char *format, ...) {
    char advice[HC_MESSAGE_SIZE];
    FORMAT(advice, format);
    append(error, "; ");
    append(error, advice);
}
