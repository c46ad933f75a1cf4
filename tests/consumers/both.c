/* Uses fsc and another Rust static library in one program. */
#include <fsc.h>

int32_t other_unwinds(int32_t value);

int main(void) {
    const fsc_constraint constraints[] = {{30, 11, 11}, {85, 40, 40}};
    int64_t s;
    return fsc_solve(constraints, 2, 0, NULL, &s) != FSC_INFEASIBLE || other_unwinds(7) != 7;
}
