/* The reduction against direct search for Q, and the mixing set. */
#include "check.h"

enum { ALPHAS = 3, MAX = 40 };

static int64_t only_number(fsc_result *result) {
    int64_t value = 0;
    CHECK(fsc_result_size(result) == 1 && fsc_result_int64(result, 0, &value) == FSC_OK);
    fsc_result_free(result);
    return value;
}

static void check_reduction(void) {
    int tops[ALPHAS], bottoms[ALPHAS];
    char texts[ALPHAS][24], epsilon[24], number[24];
    const char *alphas[ALPHAS];
    const int parts = (int)draw(2, 6);
    for (int i = 0; i < ALPHAS; i++) {
        tops[i] = (int)draw(0, 30);
        bottoms[i] = (int)draw(1, 30);
        snprintf(texts[i], sizeof texts[i], "%d/%d", tops[i], bottoms[i]);
        alphas[i] = texts[i];
    }
    snprintf(epsilon, sizeof epsilon, "1/%d", parts);

    fsc_dda *dda;
    fsc_system *system;
    fsc_result *result;
    OK(fsc_dda_new(alphas, ALPHAS, "40", epsilon, &dda));
    OK(fsc_dda_system(dda, &system));
    OK(fsc_dda_lambda(dda, &result));
    const int64_t lambda = only_number(result);
    int least = 0;
    for (int q = MAX + 1; q >= 1; q--) {
        int suits = q <= MAX;
        for (int i = 0; i < ALPHAS; i++) suits &= q * tops[i] % bottoms[i] * parts <= bottoms[i];
        const fsc_status status = suits ? FSC_OK : FSC_INFEASIBLE;
        CHECK(fsc_system_check(system, lambda * q, NULL) == status);
        snprintf(number, sizeof number, "%d", q);
        CHECK(fsc_dda_to_solution(dda, number, &result) == status);
        CHECK(suits ? only_number(result) == lambda * q : consume(result, ""));
        snprintf(number, sizeof number, "%lld", (long long)lambda * q);
        CHECK(fsc_dda_to_q(dda, number, &result) == status);
        CHECK(suits ? only_number(result) == q : consume(result, ""));
        if (suits) least = q;
    }
    CHECK(fsc_dda_solve(dda, NULL, &result) == (least ? FSC_OK : FSC_INFEASIBLE));
    CHECK(least ? only_number(result) == least : consume(result, ""));
    fsc_system_free(system);
    fsc_dda_free(dda);
}

int main(void) {
    for (int round = 0; round < 40; round++) check_reduction();

    const char *a[] = {"0", "-1/2", "0.75"}, *b[] = {"5/2", "4", "5"};
    fsc_result *result;
    CHECK(fsc_minimize_mixing_set(a, b, 3, &result) == FSC_OK && consume(result, "3 0 -2 3"));
    b[1] = "1/0";
    CHECK(fsc_minimize_mixing_set(a, b, 3, &result) == FSC_ERROR_INVALID && strstr(fsc_last_error(), "b[1]"));
    return 0;
}
