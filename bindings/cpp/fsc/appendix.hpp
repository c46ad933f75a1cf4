// The paper's reduction from directed Diophantine approximation, and the mixing set.
#ifndef FSC_APPENDIX_HPP
#define FSC_APPENDIX_HPP

#include "system.hpp"

FSC_NAMESPACE {

/// See fsc_dda. Rationals are written "3", "2/7" or "0.125".
class Dda {
public:
    static Result<Dda> create(const std::vector<Big> &alphas, const Big &max, const Big &epsilon) {
        using detail::text;
        fsc_dda *out = nullptr;
        const fsc_status status = fsc_dda_new(detail::texts(alphas).data(), alphas.size(), text(max), text(epsilon), &out);
        if (status != FSC_OK) return detail::error(status);
        return Dda(out);
    }

    const fsc_dda *native() const { return handle_.get(); }

    Result<System> system() const {
        fsc_system *out = nullptr;
        if (const fsc_status status = fsc_dda_system(native(), &out)) return detail::error(status);
        return System(out);
    }

    Result<Big> lambda() const {
        return detail::certain(detail::Numbers([&](fsc_result **out) { return fsc_dda_lambda(native(), out); }).first());
    }

    /// The least Q.
    Report solve(const Options &options = {}) const {
        return detail::report(detail::Numbers([&](fsc_result **out) {
            return detail::NativeOptions(options).use([&](auto handle) { return fsc_dda_solve(native(), handle, out); });
        }));
    }

    Maybe<Big> to_solution(const Big &q) const { return map(fsc_dda_to_solution, q); }
    Maybe<Big> to_q(const Big &s) const { return map(fsc_dda_to_q, s); }

private:
    explicit Dda(fsc_dda *handle) : handle_(handle) {}

    template <class Call>
    Maybe<Big> map(Call call, const Big &number) const {
        return detail::Numbers([&](fsc_result **out) { return call(native(), detail::text(number), out); }).first();
    }

    detail::Handle<fsc_dda, fsc_dda_free> handle_;
};

/// s + capacity * x >= demand, with rational data.
struct MixingRow {
    Big capacity, demand;
};

struct MixingSolution {
    Big s;
    std::vector<Big> x;
};

/// The least integer s >= 0 that satisfies all rows, with its x.
inline Result<MixingSolution> minimize_mixing_set(const std::vector<MixingRow> &rows) {
    std::vector<const char *> a, b;
    for (const auto &[capacity, demand] : rows) {
        a.push_back(detail::text(capacity));
        b.push_back(detail::text(demand));
    }
    const auto call = [&](fsc_result **out) { return fsc_minimize_mixing_set(a.data(), b.data(), rows.size(), out); };
    const auto numbers = detail::certain(detail::Numbers(call).all());
    if (!numbers.ok()) return *numbers.error();
    return MixingSolution{numbers->front(), {numbers->begin() + 1, numbers->end()}};
}

}}  // namespace fsc

#endif
