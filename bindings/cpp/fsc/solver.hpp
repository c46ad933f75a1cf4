// The prepared solver.
#ifndef FSC_SOLVER_HPP
#define FSC_SOLVER_HPP

#include <iterator>

#include "system.hpp"

FSC_NAMESPACE {

/// Consecutive solutions, both ends included.
struct Run {
    std::int64_t first, last;
};

class Runs;

/// A system, prepared once. It is immutable, and copies share it. With harmonic moduli, a 64-bit
/// query that has an answer does not allocate. Each member is the C function of its name.
class Solver {
public:
    using Word = std::int64_t;

    static Result<Solver> prepare(const System &system, const Options &options = {}) {
        const detail::NativeOptions native(options);
        return made(native.callback(), [&](fsc_solver **out) {
            return native.use([&](auto handle) { return fsc_solver_new(system.native(), handle, out); });
        });
    }

    const fsc_solver *native() const { return handle_.get(); }
    Method route() const { return static_cast<Method>(fsc_solver_route(native())); }
    Result<bool> feasible() const { return detail::verdict(fsc_solver_feasible(native())); }

    Maybe<Word> next(Word from) const { return word(fsc_solver_next, from); }
    Maybe<Word> prev(Word from) const { return word(fsc_solver_prev, from); }
    Maybe<Word> least() const { return word(fsc_solver_least); }
    Maybe<Word> greatest() const { return word(fsc_solver_greatest); }
    Maybe<Word> least_in(Word from, Word to) const { return word(fsc_solver_least_in, from, to); }
    Maybe<Word> greatest_in(Word from, Word to) const { return word(fsc_solver_greatest_in, from, to); }
    Maybe<Word> nth(Word from, std::uint64_t k) const { return word(fsc_solver_nth, from, k); }
    Maybe<Word> first_run(Word from, Word length) const { return word(fsc_solver_first_run, from, length); }
    Result<Word> period() const { return detail::certain(word(fsc_solver_period)); }

    Result<std::uint64_t> count(Word from, Word to) const {
        std::uint64_t count = 0;
        const fsc_status status = fsc_solver_count(native(), from, to, &count);
        if (status == FSC_OK || status == FSC_INFEASIBLE) return count;
        return detail::error(status, status == FSC_LIMIT ? std::optional(std::to_string(count)) : std::nullopt);
    }

    Maybe<Run> next_run(Word from, Word to) const {
        Word last = 0;
        const auto first = detail::word([&](Word *out) { return fsc_solver_next_run(native(), from, to, out, &last); });
        if (!first.ok()) return *first.error();
        return first.value() ? std::optional(Run{*first.value(), last}) : std::nullopt;
    }

    /// The maximal runs in [from, to], for range-for. A limit arrives as a last element that is not ok.
    Runs runs(Word from, Word to) const;

    /// Whether every start has a solution. `statuses` tells which do, and may be null.
    Result<bool> next_batch(const Word *starts, std::size_t count, Word *out, fsc_status *statuses = nullptr) const {
        return detail::verdict(fsc_solver_next_batch(native(), starts, count, out, statuses));
    }

    Result<Solver> with_run_length(Word length) const {
        return made(callback_, [&](fsc_solver **out) { return fsc_solver_with_run_length(native(), length, out); });
    }

    Result<Solver> with_run_length_big(const Big &length) const {
        return made(callback_, [&](fsc_solver **out) {
            return fsc_solver_with_run_length_big(native(), detail::text(length), out);
        });
    }

    Result<bool> feasible_big(const Big &from, const std::optional<Big> &to = {}) const {
        return detail::verdict(fsc_solver_feasible_big(native(), detail::text(from), detail::text(to)));
    }

    Report next_big(const Big &from, const std::optional<Big> &to = {}) const {
        return detail::report(big(fsc_solver_next_big, from, to));
    }

    Report prev_big(const Big &from, const std::optional<Big> &to = {}) const {
        return detail::report(big(fsc_solver_prev_big, from, to));
    }

    Maybe<Big> greatest_big() const { return big(fsc_solver_greatest_big).first(); }
    Maybe<Big> nth_big(const Big &from, const Big &k) const { return big(fsc_solver_nth_big, from, k).first(); }
    Result<Big> period_big() const { return detail::certain(big(fsc_solver_period_big).first()); }

    Result<Big> count_big(const Big &from, const Big &to) const {
        return detail::certain(big(fsc_solver_count_big, from, to).first());
    }

    Maybe<BigWindow> next_run_big(const Big &from, const Big &to) const {
        const auto ends = big(fsc_solver_next_run_big, from, to).all();
        if (!ends.ok()) return *ends.error();
        return ends.value() ? std::optional(BigWindow{ends.value()->front(), ends.value()->back()}) : std::nullopt;
    }

private:
    Solver() = default;

    template <class Call>
    static Result<Solver> made(std::shared_ptr<void> callback, Call call) {
        fsc_solver *handle = nullptr;
        const fsc_status status = call(&handle);
        if (status != FSC_OK) return detail::error(status);
        Solver solver;
        solver.callback_ = std::move(callback);
        solver.handle_.reset(handle, fsc_solver_free);
        detail::rethrow();
        return solver;
    }

    template <class Query, class... Arguments>
    Maybe<Word> word(Query query, Arguments... arguments) const {
        return detail::word([&](Word *out) { return query(native(), arguments..., out); });
    }

    template <class Query, class... Arguments>
    detail::Numbers big(Query query, const Arguments &...arguments) const {
        return detail::Numbers([&](fsc_result **out) { return query(native(), detail::text(arguments)..., out); });
    }

    std::shared_ptr<void> callback_;
    std::shared_ptr<fsc_solver> handle_;
};

/// The range of Solver::runs. It keeps its solver alive.
class Runs {
public:
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Result<Run>;
        using difference_type = std::ptrdiff_t;
        using pointer = const value_type *;
        using reference = const value_type &;

        iterator() = default;
        explicit iterator(const Runs &runs) : runs_(&runs) { seek(runs.from_); }

        reference operator*() const { return *current_; }
        pointer operator->() const { return &*current_; }
        bool operator==(const iterator &other) const { return current_.has_value() == other.current_.has_value(); }
        bool operator!=(const iterator &other) const { return !(*this == other); }

        iterator &operator++() {
            if (current_->ok() && current_->value().last < runs_->to_) {
                seek(current_->value().last + 1);
            } else {
                current_.reset();
            }
            return *this;
        }

        iterator operator++(int) {
            iterator before = *this;
            ++*this;
            return before;
        }

    private:
        void seek(std::int64_t from) {
            const Maybe<Run> run = runs_->solver_.next_run(from, runs_->to_);
            current_.reset();
            if (!run.ok()) {
                current_.emplace(*run.error());
            } else if (run.value()) {
                current_.emplace(*run.value());
            }
        }

        const Runs *runs_ = nullptr;
        std::optional<value_type> current_;
    };

    Runs(Solver solver, std::int64_t from, std::int64_t to) : solver_(std::move(solver)), from_(from), to_(to) {}
    iterator begin() const { return iterator(*this); }
    iterator end() const { return {}; }

private:
    Solver solver_;
    std::int64_t from_, to_;
};

inline Runs Solver::runs(Word from, Word to) const { return {*this, from, to}; }

}}  // namespace fsc

#endif
