/* libarchive is loaded when an archive is met. Linked in, it and what it needs would treble the time to start. */
#ifndef WALK_LIBARCHIVE_H
#define WALK_LIBARCHIVE_H

#include <archive.h>
#include <archive_entry.h>

#include "base/status.h"

/* clang-format off */
#define HC_LIBARCHIVE_CALLS(CALL) \
    CALL(read_new) CALL(read_support_format_tar) CALL(read_support_format_zip_streamable) CALL(read_set_format_option) \
    CALL(read_open) CALL(read_next_header) CALL(read_data) CALL(read_header_position) CALL(filter_bytes) \
    CALL(error_string) CALL(read_free) CALL(entry_pathname) CALL(entry_hardlink) CALL(entry_filetype) CALL(entry_size)
/* clang-format on */

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a member's name */
#define HC_LIBARCHIVE_MEMBER(name) __typeof__(archive_##name) *name;

typedef struct {
    HC_LIBARCHIVE_CALLS(HC_LIBARCHIVE_MEMBER)
} hc_libarchive;

/* The library then stays in the process. */
HC_MUST_CHECK hc_status hc_libarchive_load(hc_libarchive *calls, hc_error *error);

#endif
