/* Reveal: shifts each task by whole periods so that all releases nearly coincide. */
#include <fsc.h>
#include <inttypes.h>
#include <stdio.h>

int main(void) {
    const fsc_task tasks[] = {
        {.period = 80, .wcet = 6, .jitter = 35},
        {.period = 20, .wcet = 4, .jitter = 18},
        {.period = 10, .wcet = 2, .jitter = 9},
        {.period = 10, .wcet = 2, .jitter = 9},
    };
    int64_t x[4];
    size_t failed;
    const fsc_status status = fsc_reveal(tasks, 4, x, &failed);
    if (status == FSC_INFEASIBLE) printf("no shift suits task %zu\n", failed);
    if (status < 0) printf("%s\n", fsc_last_error());
    for (size_t i = 0; status == FSC_OK && i < 4; i++) {
        printf("x = %" PRId64 ": released at %" PRId64 "\n", x[i], tasks[i].jitter + tasks[i].period * x[i]);
    }
    return status;
}
