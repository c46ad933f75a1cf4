/* When can a frame pass two time-aware gates? Times are in nanoseconds. */
#include <fsc.h>
#include <inttypes.h>
#include <stdio.h>

int main(void) {
    const fsc_constraint gates[] = {{250000, 40000, 59999}, {1000000, 500000, 599999}};
    int64_t s;
    fsc_status status = fsc_solve(gates, 2, 1528743495910289987, NULL, &s);
    if (status == FSC_OK) printf("send at %" PRId64 "\n", s);
    else printf("%s\n", fsc_status_string(status));
    return status;
}
