/* One solver, queried from several threads at once. Each thread has its own error message. */
#include <pthread.h>

#include "check.h"

enum { THREADS = 4, QUERIES = 300 };

static const fsc_constraint harmonic[] = {{12, 3, 7}, {60, 50, 80}, {600, 100, 300}};
static const fsc_constraint general[] = {{101, 3, 40}, {103, 50, 80}, {107, 100, 130}, {109, 0, 70}};

struct job {
    const fsc_solver *solver;
    const fsc_constraint *constraints;
    size_t count;
    int64_t id;
};

static void *query(void *argument) {
    const struct job *job = argument;
    int64_t s = 0;
    CHECK(fsc_solver_next(job->id % 2 ? NULL : job->solver, 0, NULL) == FSC_ERROR_NULL);
    for (int64_t i = 0; i < QUERIES; i++) {
        int64_t expected = job->id * 1000003 + i * 37;
        OK(fsc_solver_next(job->solver, expected, &s));
        while (!holds(job->constraints, job->count, expected)) expected++;
        CHECK(s == expected);
    }
    CHECK(strcmp(fsc_last_error(), job->id % 2 ? "solver is NULL" : "out is NULL") == 0);
    return NULL;
}

static void share(const fsc_constraint *constraints, size_t count) {
    fsc_system *system;
    fsc_solver *solver;
    pthread_t threads[THREADS];
    struct job jobs[THREADS];
    OK(fsc_system_new(&system));
    OK(fsc_system_add_all(system, constraints, count));
    OK(fsc_solver_new(system, NULL, &solver));
    fsc_system_free(system);
    for (int i = 0; i < THREADS; i++) {
        jobs[i] = (struct job){solver, constraints, count, i};
        CHECK(pthread_create(&threads[i], NULL, query, &jobs[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    fsc_solver_free(solver);
}

int main(void) {
    share(harmonic, COUNT(harmonic));
    share(general, COUNT(general));
    return 0;
}
