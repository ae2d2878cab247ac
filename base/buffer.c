#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)
#define LARGEST_ALLOCATION ((size_t)1 << 46)

void *hc_allocate(size_t count, size_t item_size) {
    size_t size;
    if (__builtin_mul_overflow(count, item_size, &size) || size > LARGEST_ALLOCATION) return NULL;
    size += HC_SLACK;
    if (size < HUGE_PAGE / 4) return malloc(size);

    /* Faulting in fresh memory 4 KB at a time costs more than most of what is then done with it. */
    void *memory = NULL;
    size_t huge = (size + HUGE_PAGE * 7 / 8) / HUGE_PAGE * HUGE_PAGE;
#ifndef HC_SANITIZED
    size = hc_max(size, huge);
#endif
    if (posix_memalign(&memory, HUGE_PAGE, size) != 0) return NULL;
#ifdef MADV_HUGEPAGE
    /* The few bytes of slack after a round size are not worth a huge page of their own. */
    (void)madvise(memory, hc_min(size, huge), MADV_HUGEPAGE);
#endif
    return memory;
}

void *hc_array_grow(void *items, size_t count, size_t *capacity, size_t wanted, size_t item_size, bool *failed) {
    size_t grown = hc_max(hc_max(wanted, 16), *capacity * 2);
    void *larger = *failed || wanted < count ? NULL : hc_allocate(grown, item_size);
    if (!larger) {
        *failed = true;
        return items;
    }
    if (items) memcpy(larger, items, count * item_size);
    free(items);
    *capacity = grown;
    return larger;
}

bool hc_buffer_reserve(hc_buffer *buffer, size_t extra) {
    if (buffer->data && buffer->capacity - buffer->size >= extra) return true;
    buffer->data =
        hc_array_grow(buffer->data, buffer->size, &buffer->capacity, buffer->size + extra, 1, &buffer->failed);
    return !buffer->failed;
}

bool hc_buffer_resize(hc_buffer *buffer, size_t size) {
    if (!hc_buffer_reserve(buffer, size > buffer->size ? size - buffer->size : 0)) return false;
    buffer->size = size;
    return true;
}

void hc_buffer_append(hc_buffer *buffer, const void *data, size_t size) {
    if (size == 0 || !hc_buffer_reserve(buffer, size)) return;
    memcpy(buffer->data + buffer->size, data, size);
    buffer->size += size;
}

void hc_buffer_put_u64(hc_buffer *buffer, uint64_t value) { hc_buffer_append(buffer, &value, sizeof value); }

void hc_buffer_put_varint(hc_buffer *buffer, uint64_t value) {
    for (; value >= 0x80; value >>= 7) hc_buffer_put_byte(buffer, (uint8_t)(value | 0x80));
    hc_buffer_put_byte(buffer, (uint8_t)value);
}

void hc_buffer_put_sized(hc_buffer *buffer, hc_bytes bytes) {
    hc_buffer_put_varint(buffer, bytes.size);
    hc_buffer_append(buffer, bytes.data, bytes.size);
}

void hc_buffer_print(hc_buffer *buffer, const char *format, ...) {
    for (size_t size = 0; hc_buffer_reserve(buffer, size + 1);) {
        size_t room = buffer->capacity - buffer->size;
        va_list arguments;
        va_start(arguments, format);
        size = (size_t)vsnprintf((char *)buffer->data + buffer->size, room, format, arguments);
        va_end(arguments);
        if (size >= room) continue;
        buffer->size += size;
        return;
    }
}

bool hc_buffer_keep_smaller(hc_buffer *buffer, size_t first, size_t second) {
    size_t size = buffer->size - second;
    bool wins = size < second - first;
    if (wins) memmove(buffer->data + first, buffer->data + second, size);
    buffer->size = wins ? first + size : second;
    return wins;
}

void hc_buffer_free(hc_buffer *buffer) {
    free(buffer->data);
    *buffer = (hc_buffer){0};
}
