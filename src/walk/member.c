#include "walk/member.h"

hc_status hc_member_pass(const hc_taker *taker, hc_member *member, hc_error *error) {
    hc_member copy = *member;
    const char **texts[] = {&copy.input.path, &copy.input.name, &copy.file, &copy.text, &copy.target};
    size_t size = sizeof copy;
    for (size_t i = 0; i < HC_COUNT_OF(texts); i++) size += *texts[i] ? strlen(*texts[i]) + 1 : 0;
    hc_member *passed = malloc(size);
    if (!passed) return hc_fail_memory(error);

    char *next = (char *)(passed + 1);
    for (size_t i = 0; i < HC_COUNT_OF(texts); i++) {
        if (!*texts[i]) continue;
        size = strlen(*texts[i]) + 1;
        *texts[i] = memcpy(next, *texts[i], size);
        next += size;
    }
    *passed = copy;
    if (passed->held.data) hc_input_from_bytes(&passed->input, &passed->held);
    member->held = (hc_buffer){0};
    return taker->take(taker->user, passed, error);
}

void hc_member_free(hc_member *member) {
    if (member) hc_buffer_free(&member->held);
    free(member);
}
