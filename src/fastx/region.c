#include "fastx/region.h"

/* Larger numbers stop here, past the end of any record. */
#define FAR (INT64_MAX / 16)
#define LARGEST_EXPONENT 1000
/* How much of the text a message quotes. */
#define QUOTED 400

/* Counted from 1. `to` is 0 where the end is open. */
typedef struct {
    int64_t from;
    int64_t to;
} range;

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static int64_t append_digit(int64_t value, char digit) { return value >= FAR / 10 ? FAR : value * 10 + (digit - '0'); }

static int64_t read_sign(const char **at) {
    if (**at != '+' && **at != '-') return 1;
    return *(*at)++ == '-' ? -1 : 1;
}

/* The power of ten that follows a number's digits. */
static int64_t read_scale(const char **at) {
    char unit = (char)(**at | 0x20);
    int64_t scale = unit == 'k' ? 3 : unit == 'm' ? 6 : unit == 'g' ? 9 : 0;
    if (scale || unit == 'e') ++*at;
    if (unit != 'e') return scale;
    int64_t sign = read_sign(at);
    while (is_digit(**at)) scale = append_digit(scale, *(*at)++);
    return sign * (scale < LARGEST_EXPONENT ? scale : LARGEST_EXPONENT);
}

/* Where there is no number, gives 0 and leaves *text as it is. */
static int64_t read_number(const char **text) {
    const char *at = *text + strspn(*text, " \t\n\v\f\r");
    int64_t sign = read_sign(&at), value = 0, scale = 0;
    bool has_digits = false, in_fraction = false;
    for (;; at++) {
        if (is_digit(*at)) {
            has_digits = true;
            if (in_fraction && value >= FAR / 10) continue;
            value = append_digit(value, *at);
            scale -= in_fraction;
        } else if (!in_fraction && *at == '.') {
            in_fraction = true;
        } else if (in_fraction || *at != ',') {
            break;
        }
    }
    if (!has_digits) return 0;
    for (scale += read_scale(&at); scale > 0; scale--) value = append_digit(value, '0');
    for (; scale < 0; scale++) value /= 10;
    *text = at;
    return sign * value;
}

static bool read_range(const char *at, range *wanted) {
    int64_t first = read_number(&at);
    if (*at == '\0') {
        *wanted = first > 0 ? (range){first, 0} : (range){1, -first};
        return true;
    }
    if (*at++ != '-' || first < 0) return false;
    *wanted = (range){first, read_number(&at)};
    return *at == '\0' && wanted->to >= 0;
}

/* Parts `text` into a name and what follows its colon, which is empty if there is none. */
static hc_status split(const char *text, hc_record_lookup lookup, const void *user, hc_bytes *name, const char **rest,
                       hc_error *error) {
    *name = hc_text_bytes(text);
    *rest = "";
    if (text[0] == '{') {
        const char *brace = strchr(text, '}');
        if (!brace) return hc_fail(error, HC_ERR_ARGUMENT, "region '%.*s' lacks its closing brace", QUOTED, text);
        *name = (hc_bytes){name->data + 1, name->size - 2};
        if (brace[1] == ':') {
            name->size = (size_t)(brace - text) - 1;
            *rest = brace + 2;
        } else if (text[name->size + 1] != '}') {
            return hc_fail(error, HC_ERR_ARGUMENT, "region '%.*s' is malformed; write {NAME}:FROM-TO", QUOTED, text);
        }
        return HC_OK;
    }

    const char *colon = strrchr(text, ':');
    if (!colon) return HC_OK;
    uint64_t record, length;
    hc_bytes before = {name->data, (size_t)(colon - text)};
    if (!lookup(user, *name, &record, &length)) {
        *name = before;
        *rest = colon + 1;
    } else if (lookup(user, before, &record, &length)) {
        return hc_fail(error, HC_ERR_ARGUMENT, "region '%.*s' is ambiguous; write {%.*s} or {%.*s}%.*s", QUOTED, text,
                       QUOTED, text, (int)hc_min(before.size, QUOTED), text, QUOTED, colon);
    }
    return HC_OK;
}

hc_status hc_region_parse(const char *text, hc_record_lookup lookup, const void *user, hc_region *region,
                          hc_error *error) {
    hc_bytes name;
    const char *rest;
    uint64_t record = 0, length = 0;
    HC_TRY(split(text, lookup, user, &name, &rest, error));
    if (!lookup(user, name, &record, &length))
        return hc_fail(error, HC_ERR_NOT_FOUND, "no record named '%.*s'", (int)hc_min(name.size, QUOTED),
                       (const char *)name.data);

    range wanted;
    if (!read_range(rest, &wanted))
        return hc_fail(error, HC_ERR_ARGUMENT, "region '%.*s' is malformed; write NAME:FROM-TO, counting from 1",
                       QUOTED, text);
    if (wanted.to && wanted.to < wanted.from)
        return hc_fail(error, HC_ERR_ARGUMENT, "region '%.*s' ends before it starts", QUOTED, text);

    uint64_t start = wanted.from ? (uint64_t)wanted.from - 1 : FAR;
    uint64_t end = wanted.to ? (uint64_t)wanted.to : length;
    *region = (hc_region){.record = record,
                          .start = hc_min(start, length),
                          .end = start > length ? length : hc_min(end, length),
                          .clipped = end > length || (start > 0 && start >= length)};
    return HC_OK;
}
