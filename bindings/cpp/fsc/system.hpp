// Congruence systems, and one-off questions.
#ifndef FSC_SYSTEM_HPP
#define FSC_SYSTEM_HPP

#include "options.hpp"

FSC_NAMESPACE {

/// {modulus, low, high}; see fsc_constraint.
using Constraint = fsc_constraint;
/// {low, high}.
using Window = fsc_window;

struct BigConstraint {
    Big modulus, low, high;
};

struct BigWindow {
    Big low, high;
};

/// A constraint as it is read back: a plain one has one window.
struct Group {
    Big modulus;
    std::vector<BigWindow> windows;
};

/// An answer, and how it came about.
struct Report {
    Maybe<Big> answer;
    Method route;
    std::uint64_t work;
};

namespace detail {

inline Report report(const Numbers &numbers) {
    const fsc_result *result = numbers.handle.get();
    return {numbers.first(), static_cast<Method>(fsc_result_route(result)), fsc_result_work(result)};
}

}  // namespace detail

/// The least solution at or after `from`.
inline Maybe<std::int64_t> solve(const Constraint *constraints, std::size_t count, std::int64_t from = 0,
                                 const Options &options = {}) {
    const detail::NativeOptions native(options);
    return detail::word([&](std::int64_t *out) {
        return native.use([&](auto handle) { return fsc_solve(constraints, count, from, handle, out); });
    });
}

inline Maybe<std::int64_t> solve(const std::vector<Constraint> &constraints, std::int64_t from = 0,
                                 const Options &options = {}) {
    return solve(constraints.data(), constraints.size(), from, options);
}

inline Report solve_big(const std::vector<BigConstraint> &constraints, const Big &from = "0",
                        const Options &options = {}) {
    std::vector<fsc_big_constraint> rows;
    for (const auto &[modulus, low, high] : constraints) {
        rows.push_back({detail::text(modulus), detail::text(low), detail::text(high)});
    }
    return detail::report(detail::Numbers([&](fsc_result **out) {
        return detail::NativeOptions(options).use([&](auto handle) {
            return fsc_solve_big(rows.data(), rows.size(), detail::text(from), handle, out);
        });
    }));
}

/// Constraints that must all hold. A failed call leaves the system as it was.
class System {
public:
    System() : handle_(detail::created(fsc_system_new)) {}
    /// Takes a C handle over.
    explicit System(fsc_system *handle) : handle_(handle) {}

    const fsc_system *native() const { return handle_.get(); }
    std::size_t size() const { return fsc_system_size(native()); }

    Result<> add(std::int64_t modulus, std::int64_t low, std::int64_t high) {
        return detail::done(fsc_system_add(handle_.get(), modulus, low, high));
    }

    Result<> add_all(const std::vector<Constraint> &constraints) {
        return detail::done(fsc_system_add_all(handle_.get(), constraints.data(), constraints.size()));
    }

    /// Holds when any one of the windows does.
    Result<> add_group(std::int64_t modulus, const std::vector<Window> &windows) {
        return detail::done(fsc_system_add_group(handle_.get(), modulus, windows.data(), windows.size()));
    }

    Result<> add_big(const Big &modulus, const Big &low, const Big &high) {
        using detail::text;
        return detail::done(fsc_system_add_big(handle_.get(), text(modulus), text(low), text(high)));
    }

    Result<> add_group_big(const Big &modulus, const std::vector<BigWindow> &windows) {
        std::vector<fsc_big_window> rows;
        for (const auto &[low, high] : windows) rows.push_back({detail::text(low), detail::text(high)});
        return detail::done(
            fsc_system_add_group_big(handle_.get(), detail::text(modulus), rows.data(), rows.size()));
    }

    Result<Group> at(std::size_t index) const {
        const auto numbers = detail::certain(
            detail::Numbers([&](fsc_result **out) { return fsc_system_get(native(), index, out); }).all());
        if (!numbers.ok()) return *numbers.error();
        Group group{numbers->front(), {}};
        for (auto end = numbers->begin() + 1; end != numbers->end(); end += 2) {
            group.windows.push_back({end[0], end[1]});
        }
        return group;
    }

    Result<bool> contains(std::int64_t s) const { return detail::verdict(fsc_system_check(native(), s, nullptr)); }

    /// Empty if `s` is a solution.
    Maybe<std::size_t> first_violated_big(const Big &s) const {
        std::size_t index = 0;
        const auto holds = detail::verdict(fsc_system_check_big(native(), detail::text(s), &index));
        if (!holds.ok()) return *holds.error();
        return holds.value() ? std::nullopt : std::optional(index);
    }

    /// An x for each constraint with low <= s + modulus * x <= high; empty if `s` is no solution.
    Maybe<std::vector<std::int64_t>> witness(std::int64_t s) const {
        std::vector<std::int64_t> x(size());
        const auto holds = detail::verdict(fsc_system_witness(native(), s, x.data(), x.size()));
        if (!holds.ok()) return *holds.error();
        return holds.value() ? std::optional(std::move(x)) : std::nullopt;
    }

    Maybe<std::vector<Big>> witness_big(const Big &s) const {
        const auto call = [&](fsc_result **out) { return fsc_system_witness_big(native(), detail::text(s), out); };
        return detail::Numbers(call).all();
    }

    /// The indices of a minimal conflict; empty if a run of `length` solutions starts in the range.
    Maybe<std::vector<std::size_t>> conflict(const Big &from = "0", const std::optional<Big> &to = {},
                                             const Big &length = "1", const Options &options = {}) const {
        using detail::text;
        const detail::Numbers numbers([&](fsc_result **out) {
            return detail::NativeOptions(options).use([&](auto handle) {
                return fsc_system_conflict(native(), text(from), text(to), text(length), handle, out);
            });
        });
        if (numbers.status == FSC_OK) return std::optional<std::vector<std::size_t>>();
        if (numbers.status != FSC_INFEASIBLE) return numbers.failure();
        std::vector<std::size_t> indices(fsc_result_size(numbers.handle.get()));
        for (std::size_t i = 0; i < indices.size(); ++i) {
            std::int64_t index = 0;
            fsc_result_int64(numbers.handle.get(), i, &index);
            indices[i] = static_cast<std::size_t>(index);
        }
        return std::optional(std::move(indices));
    }

private:
    detail::Handle<fsc_system, fsc_system_free> handle_;
};

}}  // namespace fsc

#endif
