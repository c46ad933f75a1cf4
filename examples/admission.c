/* Admission control: a task joins only if every deadline still holds. Times are in microseconds. */
#include <fsc.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Anything but yes or no, such as a limit, proves nothing, and this scheduler then gives up. */
static int yes(fsc_status status) {
    if (status == FSC_OK || status == FSC_INFEASIBLE) return status == FSC_OK;
    fprintf(stderr, "%s %s\n", fsc_status_string(status), fsc_last_error());
    exit(1);
}

static void request(fsc_taskset *set, const char *name, fsc_task task) {
    if (yes(fsc_taskset_admits(set, &task, NULL))) {
        yes(fsc_taskset_add(set, &task));
        printf("%s: admitted\n", name);
        return;
    }
    /* Tell the task what it could have had. */
    const size_t index = fsc_taskset_size(set);
    int64_t most = 0;
    yes(fsc_taskset_add(set, &task));
    yes(fsc_taskset_max_wcet(set, index, NULL, &most));
    yes(fsc_taskset_remove(set, index));
    printf("%s: refused; a wcet of %" PRId64 " would fit\n", name, most);
}

int main(void) {
    fsc_taskset *set;
    fsc_analysis *analysis;
    yes(fsc_taskset_new(FSC_PRIORITY_DEADLINE_MONOTONIC, &set));
    request(set, "control", (fsc_task){.period = 1000, .wcet = 300, .jitter = 50});
    request(set, "network", (fsc_task){.period = 4000, .wcet = 900, .jitter = 800});
    request(set, "video", (fsc_task){.period = 16000, .wcet = 8000});
    request(set, "logging", (fsc_task){.period = 100000, .wcet = 20000});

    yes(fsc_taskset_analyze(set, NULL, &analysis));
    for (size_t i = 0; i < fsc_analysis_size(analysis); i++) {
        fsc_response result;
        yes(fsc_analysis_response(analysis, i, &result));
        printf("task %zu responds within %" PRId64 ", slack %" PRId64 "\n", i, result.response, result.slack);
    }
    const int schedulable = yes(fsc_analysis_schedulable(analysis));
    fsc_analysis_free(analysis);
    fsc_taskset_free(set);
    return !schedulable;
}
