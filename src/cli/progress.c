#include "progress.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "numbers.h"
#include "text.h"

/* Seconds. Work that is over before the first drawing never shows a bar. */
#define FIRST_DRAWING 0.3
#define BETWEEN_DRAWINGS 0.1
#define BAR_COLUMNS 20
/* The task and name get at least this much, or the bar itself gives way. */
#define LABEL_COLUMNS 20
#define ERASE_LINE "\r\033[K"

static struct {
    bool enabled;
    volatile sig_atomic_t visible;
    double next_drawing;
    char task[32];
    double task_start;
    uint64_t done_at_start;
    uint64_t done;
    uint64_t before, part, whole;
} bar;

void progress_enable(void) {
    const char *terminal = getenv("TERM");
    bar.enabled = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    bar.next_drawing = steady_seconds() + FIRST_DRAWING;
}

bool progress_is_enabled(void) { return bar.enabled; }

void progress_disable(void) { bar.enabled = false; }

void progress_part(uint64_t before, uint64_t size, uint64_t total) {
    bar.before = before;
    bar.part = size;
    bar.whole = total;
}

void progress_clear(void) {
    if (bar.visible && write(STDERR_FILENO, ERASE_LINE, sizeof ERASE_LINE - 1) > 0) bar.visible = false;
}

static size_t terminal_columns(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

static short_text time_left_text(uint64_t bytes, double rate) {
    short_text result = {""};
    if (rate < 1 || (double)bytes / rate > 1e6) return result;
    unsigned seconds = (unsigned)((double)bytes / rate) + 1;
    if (seconds < 3600) {
        (void)snprintf(result.text, sizeof result.text, "  %u:%02u left", seconds / 60, seconds % 60);
    } else {
        (void)snprintf(result.text, sizeof result.text, "  %uh%02u left", seconds / 3600, seconds / 60 % 60);
    }
    return result;
}

static void draw(const hc_progress *progress, double rate) {
    char figures[128], cells[BAR_COLUMNS + 4] = "", label[HC_MESSAGE_SIZE];
    size_t columns = terminal_columns() - 1;
    if (progress->total) {
        uint64_t done = smaller(progress->done, progress->total);
        double share = (double)done / (double)progress->total;
        (void)snprintf(figures, sizeof figures, " %3d%%  %s/s%s", (int)(share * 100), size_text((uint64_t)rate).text,
                       time_left_text(progress->total - done, rate).text);
        if (columns >= strlen(figures) + sizeof cells + LABEL_COLUMNS) {
            (void)snprintf(cells, sizeof cells, " [%*s]", BAR_COLUMNS, "");
            memset(cells + 2, '#', (size_t)(share * BAR_COLUMNS));
        }
    } else {
        (void)snprintf(figures, sizeof figures, "  %s  %s/s", size_text(progress->done).text,
                       size_text((uint64_t)rate).text);
    }
    (void)snprintf(label, sizeof label, "%s %s", progress->task, progress->name ? progress->name : "");

    size_t taken = strlen(cells) + strlen(figures);
    bar.visible = true;
    fputs(ERASE_LINE, stderr);
    (void)print_escaped(stderr, label, columns > taken ? columns - taken : 0);
    fprintf(stderr, "%s%.*s", cells, (int)columns, figures);
    fflush(stderr);
}

static void update(const hc_progress *progress) {
    hc_progress shown = *progress;
    if (bar.whole && shown.total == bar.part) {
        shown.done += bar.before;
        shown.total = bar.whole;
    }

    double time = steady_seconds();
    if (strncmp(bar.task, shown.task, sizeof bar.task - 1) != 0 || shown.done < bar.done) {
        (void)snprintf(bar.task, sizeof bar.task, "%s", shown.task);
        bar.task_start = time;
        bar.done_at_start = shown.done;
    }
    bar.done = shown.done;
    if (time < bar.next_drawing) return;

    double seconds = time - bar.task_start;
    draw(&shown, seconds > 0 ? (double)(shown.done - bar.done_at_start) / seconds : 0);
    bar.next_drawing = time + BETWEEN_DRAWINGS;
}

bool progress_update(void *user, const hc_progress *progress) {
    (void)user;
    if (!bar.enabled) return true;
    flockfile(stderr);
    update(progress);
    funlockfile(stderr);
    return true;
}
